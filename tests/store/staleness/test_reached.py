"""Whom a change reaches. The portfolios are settled from 7 to 18 July; each case names the days of July."""

import pytest

from gridtally.dbt_project.project import code_versions
from gridtally.store.calculation.database import load_scratch
from gridtally.store.inputs.withdrawal import withdraw
from gridtally.store.sql import connect, scalar
from gridtally.store.staleness.reached import reached_resources
from gridtally.store.staleness.stale_days import stale_days
from gridtally.store.staleness.unchanged_days import unreached
from tests.store.staleness.in_part import reached, settle_in_part
from tests.support.harness import Inputs, day
from tests.support.portfolios import END, FIRST, next_day

WHOLE = "whole"
EVERY = range(7, 19)


def whom(site):
    """Ontario has PRL, HDR and NDL, and on the 7th the two units of PLANT. The other markets have one resource."""
    only = reached(site)
    found = {key: sorted(only[key]) if key in only else WHOLE for key in site.ledger.days}
    assert all(found[key] for key in stale_days(site.ledger))
    return {(market, when.day): names for (market, when), names in found.items() if names}


def on(text):
    return f"2025-{text}", next_day(f"2025-{text}")


def ieso():
    return Inputs("ieso")


CASES = {
    "later days, strangers and a future registration": (
        ieso().meter("PRL", *on("07-19"), 1).meter("STRANGER", *on("07-10"), 1).resource("NEW", "prl", valid_from=END),
        {},
    ),
    "readings, one of them in a look-back": (
        ieso().meter("PRL", *on("07-08"), 1).meter("HDR", *on("07-03"), 1),
        {("ieso", 8): ["PRL"], ("ieso", 10): ["HDR"]},
    ),
    "a node's price, and the zone's": (
        ieso()
        .price("day_ahead", *on("07-08"), 1, location="ELSEWHERE")
        .price("day_ahead", *on("07-09"), 2, "lfda", "ONTARIO"),
        {("ieso", 8): ["NDL"], ("ieso", 9): WHOLE},
    ),
    "a newcomer": (
        ieso().resource("NEW", "prl", valid_from="2025-07-08", valid_to="2025-07-08"),
        {("ieso", 8): ["NEW"]},
    ),
    "most of a market": (ieso().meter("G1", *on("07-07"), 1), {("ieso", 7): WHOLE}),
    "equal readings that a warning cites": (
        ieso().meter("NDL", *on("07-12"), 3).schedule("PRL", "day_ahead", *on("07-13"), 10),
        {("ieso", 12): ["NDL"]},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_an_ingest_reaches_some_resources_of_some_days(three_markets, case):
    inputs, expected = CASES[case]
    three_markets.ingest(inputs)
    assert whom(three_markets) == expected


def test_a_file_sent_again_makes_stale_only_what_differs(three_markets):
    """Two readings change places, which leaves every sum as it was."""
    swapped = {3: 4, 4: 3}
    for minutes in (lambda hour: hour, lambda hour: swapped.get(hour, hour)):
        again = ieso().meter("NDL", *on("07-12"), 3).meter("PRL", *on("07-12"), lambda t, at=minutes: 12 + at(t.hour))
        three_markets.ingest(again)
    assert stale_days(three_markets.ledger) == {
        ("ieso", day("2025-07-12")): [
            f"meter changed for PRL ({n}-0-meter.csv, ingested in run {n + 1})." for n in (2, 3)
        ]
    }


def test_an_offer_sent_again_can_replace_a_later_one(three_markets):
    """A curve with no stamp replaces those of earlier files, so another curve applies, from the same rows."""
    span = on("07-14")
    three_markets.ingest(ieso().offer("HDR", "real_time", *span, [(100, 5)]))
    three_markets.ingest(ieso().offer("HDR", "real_time", *span, [(200, 5)], submitted_at="2025-07-13T10:00-05:00"))
    three_markets.ingest(ieso().offer("HDR", "real_time", *span, [("100.0", 5)]))
    assert len(stale_days(three_markets.ledger)["ieso", day("2025-07-14")]) == 3


def test_an_event_after_midnight_reaches_the_hdr_whose_event_ends_there(three_markets):
    three_markets.ingest(ieso().event("test", "2025-07-18 23:30", END, "HDR"))
    three_markets.ingest(ieso().event("test", END, "2025-07-19 01:00"))
    three_markets.ingest(ieso().event("activation", END, "2025-07-19 01:00"))
    assert whom(three_markets) == {("ieso", 18): ["HDR"]}
    assert len(stale_days(three_markets.ledger)["ieso", day("2025-07-18")]) == 2


def test_an_aggregate_that_every_member_has_left_loses_its_rows(three_markets):
    site, days = three_markets, [("ieso", day(FIRST))]
    crowd = ieso().schedule("G1", "dispatch", f"{FIRST} 03:00", f"{FIRST} 04:00", 50)
    crowd.add("aggregates", aggregate_id="RENAMED", meter_disaggregation=False)
    for n in range(3):
        crowd.resource(f"IDLE_{n}", "hdr")
    site.ingest(crowd)
    site.settle_days(days)
    assert {row["resource_id"] for row in site.rows("compliance")} == {"PLANT"}
    site.ingest(*(ieso().resource(unit, "generator", aggregate_id="RENAMED", valid_to=FIRST) for unit in ("G1", "G2")))
    assert settle_in_part(site, days) == {days[0]: {"G1", "G2", "PLANT", "RENAMED"}}
    assert {row["resource_id"] for row in site.rows("compliance")} == {"RENAMED"}


def test_a_stale_day_is_not_skipped_though_it_has_nobody_to_calculate(three_markets):
    site, days = three_markets, [("ieso", day("2025-07-08")), ("ieso", day("2025-07-09"))]
    site.ingest(ieso().resource("MISTAKE", "prl", valid_from="2025-07-08", valid_to="2025-07-08"))
    withdraw(site.ledger, ["2-0-resources.csv"])
    assert list(stale_days(site.ledger)) == days[:1]
    assert unreached(site.ledger, code_versions(), days) == {days[1]}
    assert settle_in_part(site, days[:1]) == {days[0]: set()}
    assert stale_days(site.ledger) == {}


def test_what_is_remembered_follows_the_inputs_the_rules_and_the_code(three_markets):
    site = three_markets
    assert whom(site) == {}
    site.ingest(ieso().meter("PRL", *on("07-08"), 1))
    stale_days(site.ledger, versions=code_versions(), to_settle=True)
    assert whom(site) == {("ieso", 8): ["PRL"]}
    withdraw(site.ledger, ["1-2-resources.csv"])
    site.configure("[parameters.aeso.over_performance_rate]\n2025-07-16 = 50")
    assert whom(site) == {("ieso", 8): ["PRL"]} | {(market, n): WHOLE for market in ("aeso", "caiso") for n in EVERY}
    days = [("ieso", day(FIRST)), ("ieso", day(END))]
    assert reached_resources(site.ledger, days, code_versions()) == {days[0]: frozenset()}
    assert reached_resources(site.ledger, days, dict.fromkeys(code_versions(), "other")) == {}


def test_a_market_s_first_contract_changes_what_its_events_mean_to_any_shard(three_markets):
    """No programme of Alberta's own knows an activation."""
    site, days = three_markets, [("aeso", day("2025-07-18"))]

    def misfits():
        with connect() as connection:
            load_scratch(connection, site.ledger, site.ledger.workspace.rules, days, {"GLR"})
            return scalar(connection, "select count(*) from inputs.misfits")

    site.configure("[contracts.relief]\nenergy_price = 1000\n")
    site.ingest(Inputs("aeso").event("activation", *on("07-18")))
    site.settle_days(days)
    assert misfits() == 1
    site.ingest(Inputs("aeso").resource("DEAL", "relief", valid_from=END))
    assert misfits() == 0
    assert reached(site, days) == {}
