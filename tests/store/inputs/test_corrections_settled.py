"""A portfolio that was replaced, revised, cancelled and netted: settled, explained, replayed and bundled."""

import json
import shutil
from datetime import date

import pytest

from gridtally.audit.verify.bundle.check import check_bundle
from gridtally.audit.verify.bundle.pack import pack
from gridtally.audit.verify.replay import replay
from gridtally.store.inputs.withdrawal import withdraw
from gridtally.store.staleness.stale_days import stale_days
from tests.support.harness import Inputs, Site

DAY, NEXT, AFTER = "2025-07-15", "2025-07-16", "2025-07-17"


def portfolio():
    inputs = Inputs("ieso").resource("NET", "prl").resource("PLAIN", "prl", location="ELSEWHERE")
    inputs.meter("PLAIN", DAY, AFTER, 1)
    for name, location in (("NET", "NODE"), ("PLAIN", "ELSEWHERE")):
        inputs.schedule(name, "day_ahead", DAY, NEXT, 0).schedule(name, "day_ahead", NEXT, AFTER, 0)
        for stage in ("day_ahead", "real_time"):
            inputs.price(stage, DAY, AFTER, 12, location=location)
    return inputs


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("corrections"), '[meters]\n"77" = "NET"')
    first, second = portfolio().write(site.folder / "first"), site.folder / "second"
    Inputs("ieso").price("real_time", DAY, NEXT, 99).write(first, "early-")
    for channel, kw in (("Delivered", 5000), ("Received", 2000)):
        rows = [f"77,2025-07-{day} {hour:02}:00,{kw}" for day in (15, 16) for hour in range(24)]
        (first / f"{channel}.csv").write_text("\n".join([f"Meter Number,Start Time,{channel} kW", *rows]))
    site.ingest(first, Inputs("ieso").event("outage", DAY, NEXT, "NET"))
    Inputs("ieso").schedule("NET", "day_ahead", DAY, AFTER, 0).schedule("PLAIN", "day_ahead", DAY, NEXT, 0).write(
        second
    )
    site.ingest(second, Inputs("ieso").schedule("NET", "day_ahead", f"{DAY} 01:00", f"{DAY} 02:00", 7))
    site.ingest(Inputs("ieso").add("schedules", DAY, f"{DAY} 03:00", resource_id="NET", stage="day_ahead", cancelled=1))
    site.settle(DAY, NEXT)
    return site


def test_each_doubt_is_on_the_days_that_it_bears_on(settled):
    found = [row for row in settled.rows("findings") if row["code"] in ("left_in_force", "files_disagree")]
    assert [(row["code"], row["resource_id"], str(row["trade_date"]), row["file"]) for row in found] == [
        ("files_disagree", "NET", DAY, "prices.csv"),
        ("left_in_force", "PLAIN", NEXT, "schedules.csv"),
    ]


def test_a_netted_line_cites_both_channels(settled):
    assert settled.total(resource_id="NET", charge="real_time_energy") == -(5 - 2) * 12 * 48
    line = settled.rows("settlement_lines", resource_id="NET", charge="real_time_energy")[0]
    explained = json.dumps(json.loads(settled.run("explain", line["line_id"], "--json").stdout))
    assert "Delivered.csv" in explained
    assert "Received.csv" in explained


@pytest.mark.usefixtures("quick_replay")
def test_it_replays_from_the_originals_and_from_a_bundle(settled, tmp_path):
    ledger = settled.ledger.up_to(4)
    assert replay(ledger, ledger.runs[-1]).faults == []
    with (tmp_path / "bundle.zip").open("wb") as out:
        pack(ledger, "ACME", date(2025, 7, 15), date(2025, 7, 16), [], out)
    assert check_bundle(tmp_path / "bundle.zip", None, True, lambda _: None)[1].faults == []


def test_settling_a_doubt_makes_its_day_stale_though_no_row_changes(settled, tmp_path):
    site = Site(shutil.copytree(settled.folder, tmp_path / "copy"), '[meters]\n"77" = "NET"')
    assert stale_days(site.ledger) == {}
    site.ingest(site.folder / "second", replace=False)
    assert list(stale_days(site.ledger)) == [("ieso", date(2025, 7, 16))]
    withdraw(site.ledger, ["early-prices.csv"])
    assert list(stale_days(site.ledger)) == [("ieso", date(2025, 7, 15)), ("ieso", date(2025, 7, 16))]
