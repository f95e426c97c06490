"""SIGKILL at each stage: the workspace shows the old state or the new, and the same command then completes."""

import signal
import sqlite3
from contextlib import closing

import duckdb

from gridtally.store.staleness.stale_days import stale_days
from tests.support.forked import KillAt, run
from tests.support.harness import Inputs
from tests.support.portfolios import load_day_total

KILLED = -signal.SIGKILL
PUBLISH = "gridtally.store.ledger.publish"
# Each stage of publishing, and whether the run is in the ledger by then.
PUBLISHING = [
    (KillAt(PUBLISH, "seal_text"), False),
    (KillAt(PUBLISH, "move_into_place"), False),
    (KillAt(PUBLISH, "refresh_warehouse"), True),
    (KillAt("gridtally.store.results.warehouse", "move_into_place"), True),
]
READING = [
    (KillAt("gridtally.store.workspace", "move_into_place"), False),
    (KillAt("gridtally.store.staging:Staging", "add"), False),
    (KillAt("gridtally.store.inputs.ingest.staging", "describe"), False),
]


def correction(site, mw):
    return site.deliver(Inputs("ieso").meter("PRL", "2025-07-15", "2025-07-16", mw))


def from_warehouse(site, query):
    with duckdb.connect(site.root / "warehouse.duckdb", read_only=True) as connection:
        return connection.sql(query).fetchall()[0][0]


def assert_tidy(site):
    assert list((site.root / "scratch").glob("run-*")) == []
    with closing(sqlite3.connect(site.root / "dagster/history/runs.db")) as history:
        assert set(history.execute("select status from runs")) == {("SUCCESS",), ("FAILURE",)}


def test_an_ingest_killed_at_each_stage(one_day_with_warehouse):
    site, old = one_day_with_warehouse, 12
    for new, (kill, published) in enumerate(READING + PUBLISHING, start=13):
        files, runs = correction(site, new), len(site.ledger.runs)
        run(site, "ingest", files, status=KILLED, prepare=kill)
        assert [row["mw"] for row in site.rows("meter")] == [new if published else old] * 24, kill
        assert from_warehouse(site, "select sum(mw) from meter") == old * 24
        run(site, "ingest", files)
        assert from_warehouse(site, "select sum(mw) from meter") == new * 24
        assert len(site.ledger.runs) == runs + 1
        old = new
    assert_tidy(site)


def test_a_settlement_killed_on_each_side_of_the_rename(one_day_with_warehouse):
    """The other stages of publishing are an ingest's too."""
    site, total = one_day_with_warehouse, "select sum(amount) from settlement_lines"
    site.ingest(correction(site, 13))
    for kill, published in PUBLISHING[1:3]:
        run(site, "settle", "--stale", status=KILLED, prepare=kill)
        assert site.total() == load_day_total(13 if published else 12), kill
        assert bool(stale_days(site.ledger)) != published
        assert from_warehouse(site, total) == load_day_total(12)
    run(site, "settle", "--stale")
    assert from_warehouse(site, total) == site.total() == load_day_total(13)
    assert len(site.ledger.runs) == 4
    run(site, "ingest", correction(site, 13))
    assert_tidy(site)
