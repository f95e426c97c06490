"""What must hold of any portfolio, checked on the first seed."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction
from random import Random

import pytest

from gridtally.quality.results import RESULTS
from tests.dbt_project.reference.ontario_hdr import bid_mw
from tests.dbt_project.reference.spans import fives, minute
from tests.dbt_project.seeded import SEEDS
from tests.support.harness import Inputs

FIRST_NIGHTS = {"aeso": date(2025, 11, 2), "ieso": date(2025, 4, 30), "caiso": date(2025, 11, 1)}
OF_SITES_AND_GAPS = ("site_performance", "payouts", "estimates")  # These portfolios have none.


@pytest.fixture(scope="module")
def run(seeded):
    return seeded(0)


def lines(run, charge):
    return [line for line in run.rows("settlement_lines") if line["charge"] == charge and line["market"] == "ieso"]


def test_settling_day_by_day_gives_the_rows_of_a_backfill(run, tmp_path):
    nights = [[(market, first + timedelta(days=n)) for market, first in FIRST_NIGHTS.items()] for n in range(3)]
    assert_as_backfilled(run, run.afresh(tmp_path), nights)


@pytest.mark.parametrize("seed", SEEDS)
def test_scattered_days_in_one_run_give_the_rows_of_a_backfill(run, tmp_path, seed):
    every = sorted(run.site.ledger.days)
    assert_as_backfilled(
        run, run.afresh(tmp_path), [every[seed % 2 :: 2] if seed < 2 else Random(seed).sample(every, 9)]
    )


def assert_as_backfilled(run, site, runs):
    days = {key for own in runs for key in own}
    for own in runs:
        site.settle_days(sorted(own, key=lambda key: key[::-1]))

    def of_those_days(rows):
        kept = (row for row in rows if (row["market"], row["trade_date"]) in days)
        return Counter(tuple(value for name, value in row.items() if name != "run_id") for row in kept)

    for table in RESULTS:
        nightly, backfilled = of_those_days(site.rows(table)), of_those_days(run.rows(table))
        assert backfilled or table in OF_SITES_AND_GAPS, table
        assert (list(nightly - backfilled)[:3], list(backfilled - nightly)[:3]) == ([], []), table


def test_disaggregation_conserves_the_metered_total_exactly(run):
    book, billed = run.portfolios["ieso"].book(), defaultdict(dict)
    for line in lines(run, "real_time_energy"):
        if line["resource_id"].startswith("RIVER") and line["trade_date"] < date(2025, 5, 1):
            billed[minute(line["interval_start"])][line["resource_id"]] = Fraction(line["quantity_mw"])
    read = {t: {name: book.metered(name, t) for name in shares} for t, shares in billed.items()}
    assert sum(billed[t] != read[t] for t in billed) > 200
    assert [t for t in billed if sum(billed[t].values()) != sum(read[t].values())] == []


def test_following_the_market_schedule_earns_no_cmsc(run):
    book = run.portfolios["ieso"].book()

    def follows(name, t):
        return book.schedule(name, "market").value(t) in (None, book.schedule(name, "dispatch").value(t))

    credits = {(line["resource_id"], minute(line["interval_start"])): line["amount"] for line in lines(run, "cmsc")}
    following = [
        amount for (name, hour), amount in credits.items() if all(follows(name, t) for t in fives(hour, hour + 60))
    ]
    assert len(following) > 20
    assert set(following) == {0}


def test_make_whole_is_never_negative(run):
    amounts = [line["amount"] for line in lines(run, "day_ahead_make_whole")]
    assert len(amounts) > 100
    assert min(amounts) >= 0


def test_hdrs_on_one_meter_deliver_its_reduction_once(run):
    book, hours = run.portfolios["ieso"].book(), defaultdict(list)
    for row in run.rows("performance"):
        if row["resource_id"].startswith("PLANT_"):
            hours[minute(row["interval_start"])].append(row)
    whole = {hour: rows for hour, rows in hours.items() if all(row["event_minutes"] == 60 for row in rows)}
    assert sum(len(rows) > 1 for rows in whole.values()) > 3
    for hour, rows in whole.items():
        bids = sum(bid_mw(book, name, hour) for name in ("PLANT", "PLANT_A", "PLANT_B", "PLANT_C"))
        delivered = Fraction(sum(row["delivered_mw"] for row in rows))
        assert abs(delivered - (bids - book.metered("PLANT", hour, 60))) <= Fraction(len(rows), 10**6)


def test_each_optimum_fed_back_as_the_schedule_keeps_every_limit(run, tmp_path):
    days = [
        date(2025, 3, 8),
        date(2025, 3, 10),
        date(2025, 11, 2),
    ]  # No two adjoin: an optimum rests on the day before.
    optima, fed = [row for row in run.rows("optimal_schedules") if row["trade_date"] in days], Inputs("caiso")
    solved = {(row["resource_id"], row["trade_date"]) for row in optima}
    for row in optima:
        fed.schedule(row["resource_id"], "day_ahead", row["interval_start"], row["interval_end"], row["optimal_mw"])
    site = run.afresh(tmp_path)
    site.ingest(fed)
    site.settle_days([("caiso", day) for day in days])

    def breaches(findings):
        own = (row for row in findings if (row["resource_id"], row["trade_date"]) in solved)
        return [row["message"] for row in own if row["code"].startswith("limit_") and "day-ahead" in row["message"]]

    assert len(solved) > 5
    assert len(breaches(run.rows("findings"))) > 10
    assert breaches(site.rows("findings")) == []
    assert [row["amount"] for row in site.rows("figures", figure="schedule_cost") if row["amount"]] == []
