"""What a site's rows and enrolments make stale. GRIDTALLY_SEEDS=1,2,3 runs other random sequences."""

import os
import random
from datetime import UTC, date, datetime, timedelta

import pytest

from gridtally.api.settling import stale_to_settle
from gridtally.quality.results import RESULTS
from gridtally.store.inputs.withdrawal import withdraw
from gridtally.store.staleness.due import due_days
from gridtally.store.staleness.stale_days import stale_days
from tests.store.staleness.in_part import settle_in_part, settle_whole
from tests.store.staleness.test_stale_days import EVERY, marked, on
from tests.support.aggregator import FILL, POOLS, SETTINGS, enrolment, portfolio
from tests.support.harness import Inputs
from tests.support.portfolios import FIRST, LAST, results

HOMES = {site: (market, resource) for resource, (market, sites) in POOLS.items() for site in sites}


def reading(site, day):
    return Inputs(HOMES[site][0]).meter(site, f"2025-{day} 15:00", f"2025-{day} 16:00", 1)


def enrolled(site, first, last=None, resource=None, **columns):
    dates = {"valid_from": f"2025-{first}", "valid_to": last and f"2025-{last}"}
    return Inputs(HOMES[site][0]).add("sites", **enrolment(site, resource or HOMES[site][1], **dates, **columns))


CASES = {
    "a reading, and the baselines that look back at it": ([reading("O1", "07-08")], {"ieso": [8, 10, 16]}),
    "a reading from before the site joined": ([reading("O3", "07-08")], {"ieso": [16]}),
    "one that a period's later charges rest on": (
        [reading("A3", "07-08"), reading("C3", "07-07")],
        {"aeso": [15, 17], "caiso": [14, 18]},
    ),
    "a site's given baseline": (
        [Inputs("caiso").add("given_baselines", *on("07-14"), resource_id="C2", baseline_mw=9)],
        {"caiso": [14, 18]},
    ),
    "a share for one day, on each clock": (
        [enrolled(site, "07-13", "07-13", customer_share=1) for site in ("A1", "O1", "C1")],
        {"aeso": [13, 17], "ieso": [13], "caiso": [13, 18]},
    ),
    "a nomination before the settled days": (
        [enrolled(site, "07-02", "07-03", nominated_mw=9) for site in ("A1", "O1", "C1")],
        {"aeso": [17], "caiso": [18]},
    ),
    "a loss factor on a day that later caps count": (
        [enrolled("A2", "07-09", "07-09", loss_factor=2)],
        {"aeso": [9, 11, 15, 17]},
    ),
    "a move": ([enrolled("O2", "07-17", resource="PRL")], {"ieso": [17, 18]}),
    "the same enrolment, a later one, and one from before the period": (
        [enrolled("A1", "07-10"), enrolled("C1", "07-19", customer_share=1), enrolled("A2", "06-01", "06-30", "GLR_2")],
        {},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_an_ingest_marks_the_days_that_it_reaches(with_sites, case):
    inputs, expected = CASES[case]
    with_sites.ingest(*inputs)
    assert marked(with_sites) == expected


def test_the_reason_names_the_site_and_many_alike_are_one(with_sites):
    with_sites.ingest(reading("O1", "07-18"))
    with_sites.ingest(reading("O4", "07-17"), reading("O5", "07-17"))
    assert [reasons for _, reasons in stale_days(with_sites.ledger).items()] == [
        ["meter changed for sites of PRL (2 files, ingested in run 4)."],
        ["meter changed for O1 (2-0-meter.csv, ingested in run 3)."],
    ]


def test_the_payouts_setting_marks_only_markets_with_sites(three_markets):
    spared = "[payouts]\ncustomers_share_charges = false\n"
    three_markets.configure(spared)
    assert marked(three_markets) == {}


def test_the_settings_mark_the_days_of_sites(with_sites):
    for setting in ("[payouts]\ncustomers_share_charges = false\n", FILL):
        with_sites.configure(SETTINGS + setting)
        assert marked(with_sites) == dict.fromkeys(("aeso", "caiso", "ieso"), EVERY)


def test_a_day_whose_sites_have_readings_is_due(site):
    site.configure(SETTINGS)
    site.ingest(portfolio()[2])
    assert ("caiso", date(2025, 7, 8)) in due_days(site.ledger, datetime(2026, 1, 1, tzinfo=UTC), {}, 1, None).missed


def change(dice, market):
    """A reading, a given baseline or an enrolment of one site, over a day or two."""
    site = dice.choice([name for name, (home, _) in HOMES.items() if home == market])
    first = date(2025, 7, 1) + timedelta(days=dice.randrange(18))
    days = f"{first:%m-%d}", f"{first + timedelta(days=dice.randrange(2)):%m-%d}"
    span = (f"{first} {dice.randrange(11, 16)}:00", f"{first} 17:00")
    number = dice.randrange(1, 10)
    values = {"customer_share": f"0.{number}", "customer_id": "BUYER", "loss_factor": f"1.{number}", "nominated_mw": 20}
    column = dice.choice(list(values))
    other = next(name for name, (home, _) in POOLS.items() if home == market and name != HOMES[site][1])
    return dice.choice(
        [
            Inputs(market).meter(site, *span, number),
            Inputs(market).meter(site, *span, number),
            Inputs(market).add("given_baselines", *span, resource_id=site, baseline_mw=number),
            enrolled(site, *days, **{column: values[column]}),
            enrolled(site, *days, **{column: values[column]}),
            enrolled(site, *days, resource=other),
        ]
    )


def outside(found, days):
    """The rows of every table on the other market-days."""
    keys = {(market, str(day)) for market, day in days}
    kept = {}
    for table, rows in found.items():
        names = [name for name in RESULTS[table].names if name not in ("run_id", "file", "row")]
        kept[table] = [row for row in rows if (row[names.index("market")], row[names.index("trade_date")]) not in keys]
    return kept


@pytest.mark.parametrize("seed", os.environ.get("GRIDTALLY_SEEDS", "7").split(","))
def test_stale_runs_end_where_a_fresh_settlement_does(with_sites, seed):
    """Settling every day is a fresh settlement, since no day reads an earlier result."""
    site, dice, markets = with_sites, random.Random(seed), ("aeso", "ieso", "caiso")

    def settle_all():
        stale, before = stale_days(site.ledger), results(site)
        settle_whole(site, list(site.ledger.days))
        assert stale and outside(results(site), stale) == outside(before, stale)

    mistakes = site.deliver(*(change(dice, market) for market in markets))
    site.ingest(mistakes)
    settle_all()

    # Each meter file is replaced by one that lacks some readings of each site, short or long, in or out of events.
    site.configure(SETTINGS + FILL)
    late = []
    for n, whole in enumerate(portfolio()):
        rows, gapped = whole.tables["meter"], Inputs(whole.market)
        starts = [dice.randrange(24 * 30, 24 * 47) + first for first in range(0, len(rows), 24 * 48)]
        gaps = [range(start, start + dice.choice([1, 2, 9])) for start in starts]
        gapped.tables["meter"] = [row for at, row in enumerate(rows) if not any(at in gap for gap in gaps)]
        site.ingest(gapped.write(site.folder / f"gapped-{n}", f"1-{n}-"), replace=True)
        late.append(Inputs(whole.market))
        late[-1].tables["meter"] = [rows[at] for at in dice.choice(gaps)]
    settle_all()
    assert site.rows("estimates")

    site.ingest(*late)
    settle_all()

    withdraw(site.ledger, [str(dice.choice(sorted(mistakes.iterdir())))], "a mistake")
    site.ingest(*(change(dice, market) for market in markets))
    settle_in_part(site, stale_to_settle(site.ledger, None, None))
    assert stale_days(site.ledger) == {}
    settled = results(site)
    site.settle(FIRST, LAST)
    assert results(site) == settled
