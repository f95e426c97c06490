"""Which days a change marks. The portfolios are settled from 7 to 18 July; each case names the days of July."""

from datetime import date

import pytest

from gridtally.dbt_project.project import code_versions
from gridtally.store.inputs.withdrawal import withdraw
from gridtally.store.staleness.stale_days import stale_days
from tests.support.harness import Inputs
from tests.support.portfolios import END, alberta, next_day, ontario

EVERY = list(range(7, 19))


def marked(site, **filters):
    days = {}
    for market, day in stale_days(site.ledger, **filters):
        days.setdefault(market, []).append(day.day)
    return days


def on(text):
    return f"2025-{text}", next_day(f"2025-{text}")


def aeso():
    return Inputs("aeso")


def ieso():
    return Inputs("ieso")


def caiso():
    return Inputs("caiso")


CASES = {
    "what the rules cannot reach": (
        [
            ieso().meter("PRL", *on("07-19"), 1).price("real_time", *on("07-19"), 1).meter("STRANGER", *on("07-10"), 1),
            ieso().price("real_time", *on("07-10"), 1, location="UNUSED").resource("NEW", "prl", valid_from=END),
            aeso().meter("GLR", *on("05-21"), 1).event("performance", *on("07-20")),
        ],
        {},
    ),
    "the same rows in other files": (
        [alberta().meter("GLR", *on("07-19"), 1), ontario().resource("X", "prl", valid_from=END)],
        {},
    ),
    # 5 June is in the 35 days before the 9th alone, but the caps of the period's later event days rest on that day.
    "a reading in a look-back": ([aeso().meter("GLR", *on("06-05"), 1)], {"aeso": [9, 11, 15, 17]}),
    "a reading between two events": ([aeso().meter("GLR", *on("07-12"), 1)], {"aeso": [12, 15, 17]}),
    "an hour at each clock's midnight": (
        [
            ieso().meter("PRL", "2025-07-12 23:00", "2025-07-13", 1),
            caiso().meter("PUMP", "2025-07-08", "2025-07-08 01:00", 1),
        ],
        {"ieso": [12], "caiso": [8]},
    ),
    "prices at a node, a region and the zone": (
        [
            caiso()
            .price("real_time", *on("07-08"), 1, location="N2")
            .price("day_ahead", *on("07-14"), 1, "spin", "NORTH"),
            ieso().price("day_ahead", *on("07-09"), 2, "lfda", "ONTARIO"),
        ],
        {"caiso": [8, 14], "ieso": [9]},
    ),
    "the pool's marginal price, and a LAP's factors": (
        [
            aeso().price("real_time", *on("07-14"), 950, "smp", "AESO"),
            caiso().add("lap_factors", *on("07-16"), location="LAP", node="N1", factor=1),
        ],
        {"aeso": [14, 15, 17], "caiso": [16]},
    ),
    "an aggregate": ([ieso().add("aggregates", aggregate_id="PLANT", meter_disaggregation=True)], {"ieso": [7]}),
    "a market-wide event": ([aeso().event("outage", *on("07-14"))], {"aeso": [14, 15, 17]}),
    "an obligation later in a tested month": (
        [ieso().add("obligations", *on("07-29"), resource_id="HDR", obligation_mw=1, price=200)],
        {"ieso": [10]},
    ),
    # The seller's hours fall due on the day before the sale.
    "a sale": (
        [aeso().resource("GLR", "glr", participant_id="BUYER", valid_from="2025-07-14")],
        {"aeso": [13, 14, 15, 16, 17, 18]},
    ),
    "a later row that joins the period": (
        [aeso().add("obligations", "2025-07-18", "2025-09-01", resource_id="GLR", obligation_mw=10, price=100)],
        {"aeso": EVERY},
    ),
    "an amendment before the settled days": (
        [aeso().add("obligations", *on("07-02"), resource_id="GLR", obligation_mw=5, price=100)],
        {"aeso": [9, 11, 15, 17]},
    ),
    "a row elsewhere whose period takes this one in": (
        [
            aeso().add(
                "obligations",
                *on("06-10"),
                resource_id="GLR",
                obligation_mw=5,
                period_start="2025-06-01",
                period_end="2025-07-20",
            )
        ],
        {"aeso": EVERY[:-1]},
    ),
    "a registration that is added, and one that moves": (
        [
            ieso().resource("NEW", "prl", valid_from="2025-07-08", valid_to="2025-07-09"),
            caiso().resource("PUMP", "participating_load", location="N1", valid_from="2025-07-17"),
        ],
        {"ieso": [8, 9], "caiso": [17, 18]},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_an_ingest_marks_the_days_that_it_reaches(three_markets, case):
    inputs, expected = CASES[case]
    three_markets.ingest(*inputs)
    assert marked(three_markets) == expected


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("[parameters.aeso.over_performance_rate]\n2025-07-16 = 50", {"aeso": [16, 17, 18]}),
        ("[parameters.aeso.over_performance_rate]\n2025-07-19 = 50\n[baseline_methods.unused]\nbusiness_days = 6", {}),
        (
            "[holidays.ieso]\nadd = [2025-07-28]\n[holidays.aeso]\nadd = [2025-07-14]",
            {"ieso": [10], "aeso": [14, 15, 17]},
        ),
        ("[parameters.aeso_10_day.business_days]\n2025-01-01 = 8", {"aeso": EVERY}),
    ],
)
def test_a_changed_rule_marks_the_days_that_it_reaches(three_markets, settings, expected):
    three_markets.configure(settings)
    assert marked(three_markets) == expected


def test_withdrawing_a_registration_marks_the_days_that_had_its_resources(three_markets):
    withdraw(three_markets.ledger, ["1-2-resources.csv"])
    assert marked(three_markets) == {"caiso": EVERY}


def test_a_market_that_gains_its_first_resource_is_stale_on_the_days_already_settled(one_day):
    one_day.ingest(aeso().resource("GLR", "glr"))
    assert marked(one_day) == {"aeso": [15]}


def test_other_models_mark_only_whoever_has_a_resource_that_day(one_day):
    assert marked(one_day, versions=code_versions()) == {}
    for part in ("models/shared", "models/ieso"):
        assert marked(one_day, versions=code_versions() | {part: "other"}) == {"ieso": [15]}
        assert marked(one_day, versions=code_versions() | {part: "other"}, participant="NOBODY") == {}


def test_filters_and_reasons(three_markets):
    three_markets.ingest(ieso().meter("NDL", *on("07-08"), 4).meter("PRL", *on("07-09"), 4))
    assert marked(three_markets, participant="OTHER") == {"ieso": [8]}
    assert marked(three_markets, participant="ACME") == {"ieso": [9]}
    assert stale_days(three_markets.ledger, last=date(2025, 7, 8)) == {
        ("ieso", date(2025, 7, 8)): ["meter changed for NDL (2-0-meter.csv, ingested in run 3)."]
    }
    for memo in (three_markets.root / "scratch").glob("changes-*/*"):
        memo.write_bytes(b"damaged")
    assert marked(three_markets, first=date(2025, 7, 9)) == {"ieso": [9]}
