"""Later files against a minute-by-minute picture of what should be in force."""

import random
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import ALL_TIME
from gridtally.store.sql import connect
from tests.support.harness import Inputs

START = datetime(2025, 7, 15, 5, tzinfo=UTC)


def minute(number):
    return START + timedelta(minutes=number)


def minutes_of(row):
    return range(*((row[edge] - START) // timedelta(minutes=1) for edge in ("interval_start", "interval_end")))


@pytest.mark.parametrize("seed", range(3))
def test_each_minute_has_the_last_files_reading_and_the_hours_sum_them(site, seed):
    generator, expected = random.Random(seed), {}
    site.ingest(Inputs("ieso").resource("A", "prl").resource("B", "prl"))
    for _ in range(3):
        files = [Inputs("ieso"), Inputs("ieso")]
        for file in files:
            for name in generator.sample("AB", generator.randint(1, 2)):
                length = generator.choice([1, 5, 15, 60, 120])
                first = generator.randrange(1200, 1560, generator.choice([1, length]))
                for start in range(first, first + length * generator.randint(1, 12), length):
                    if start == first or generator.random() < 0.8:
                        mw = Decimal(generator.randint(-999, 9999)) / 1000
                        file.add("meter", minute(start), minute(start + length), resource_id=name, mw=mw)
                        expected |= {(name, each): mw for each in range(start, start + length)}
        site.ingest(*files)

    found = [((row["resource_id"], each), row["mw"]) for row in site.rows("meter") for each in minutes_of(row)]
    assert sorted(found) == sorted(expected.items())

    hours = defaultdict(lambda: (0, 0))
    for (name, each), mw in expected.items():
        key = name, minute(each - each % 60)
        hours[key] = (hours[key][0] + mw * 60, hours[key][1] + 60)
    for probe in (None, connect()):
        summed = InputReader(site.ledger, probe=probe).meter_hours(ALL_TIME)
        found = connect().sql(f"select resource_id, interval_start, mw_seconds, seconds from ({summed})").fetchall()
        assert sorted(found) == sorted((*key, *sums) for key, sums in hours.items())


def test_a_later_curve_replaces_the_whole_curve_but_only_for_its_hours(site):
    site.ingest(Inputs("ieso").offer("A", "day_ahead", "2025-07-15", "2025-07-16", [(90, 10), (50, 20)]))
    site.ingest(Inputs("ieso").offer("A", "day_ahead", "2025-07-15 10:00", "2025-07-15 11:00", [(70, 15)]))
    found = sorted((minutes_of(row).start // 60, minutes_of(row).stop // 60, row["mw"]) for row in site.rows("offers"))
    assert found == [(0, 10, 10), (0, 10, 20), (10, 11, 15), (11, 24, 10), (11, 24, 20)]


def test_a_later_registration_takes_over_its_own_days(site):
    site.ingest(Inputs("ieso").resource("A", "non_dispatchable_load"))
    site.ingest(Inputs("ieso").resource("A", "prl", valid_from="2025-08-01", valid_to="2025-08-31"))
    assert {(row["program"], row["valid_from"], row["valid_to"]) for row in site.rows("resources")} == {
        ("non_dispatchable_load", None, date(2025, 7, 31)),
        ("prl", date(2025, 8, 1), date(2025, 8, 31)),
        ("non_dispatchable_load", date(2025, 9, 1), None),
    }


def test_an_operators_reports_are_ordered_by_their_own_stamps(site, tmp_path):
    def report(name, created, price):
        heading = "Delivery Hour,Pricing Location,LMP,Energy Loss Price,Energy Congestion Price"
        (tmp_path / name).write_text(f"CREATED AT 2025/07/14 {created} FOR 2025/07/15\n{heading}\n1,NODE,{price},0,0\n")
        return tmp_path / name

    site.ingest(report("a.csv", "14:00:00", 31))
    site.ingest(report("b.csv", "13:00:00", 29))
    assert [row["price"] for row in site.rows("prices")] == [31]
    site.ingest(report("c.csv", "15:00:00", 33))
    assert [(row["price"], row["file"], row["row"]) for row in site.rows("prices")] == [(33, "c.csv", 3)]


def test_a_file_given_again_does_not_undo_its_correction(site):
    first = site.deliver(Inputs("ieso").meter("A", "2025-07-15 00:00", "2025-07-15 01:00", 5))
    site.ingest(first)
    site.ingest(Inputs("ieso").meter("A", "2025-07-15 00:00", "2025-07-15 01:00", 6))
    site.configure('[meters]\n"123" = "OTHER"')
    site.ingest(first)
    assert [row["mw"] for row in site.rows("meter")] == [6]
    assert len(site.ledger.runs) == 2


def test_an_ingest_too_large_for_one_batch_keeps_every_row(site, monkeypatch):
    monkeypatch.setattr("gridtally.store.inputs.ingest.staging.BATCH_ROWS", 30)
    site.ingest(*(Inputs("ieso").meter(name, "2025-07-15", "2025-07-16", mw) for mw, name in enumerate("ABCDE")))
    assert sum(row["mw"] for row in site.rows("meter")) == 24 * (0 + 1 + 2 + 3 + 4)
