"""Worker processes give one process's results and errors, and never outlive the command."""

import os
import pickle
import subprocess
import sys
from contextlib import closing
from datetime import date

import dagster as dg
import duckdb
import psutil
import pytest

from gridtally.assets.parcel import Parcel
from gridtally.assets.shard import Work
from gridtally.assets.workers.pool import Pool, Worker, standby, worker_count
from gridtally.dbt_project.user_cache import cache_root
from gridtally.markets.errors import GridtallyError, UsageError
from gridtally.orchestration import launch
from gridtally.orchestration.failures import explained
from gridtally.orchestration.instance import open_instance
from gridtally.quality.progress import Step
from tests.support.harness import Inputs
from tests.support.portfolios import load_day, load_day_total, one_load

SCATTERED = {3: 11, 4: 12, 10: 13, 20: 14, 21: 15}


def workers():
    return [child for child in psutil.Process().children() if "gridtally.assets.workers.process" in child.cmdline()]


def test_scattered_days_go_side_by_side_and_only_they_are_recorded(site, monkeypatch):
    alberta = Inputs("aeso").resource("GLR", "glr")
    alberta.add("obligations", "2025-07-01", "2025-08-01", resource_id="GLR", obligation_mw=10, price=100)
    site.ingest(one_load(), alberta, *(load_day(f"2025-07-{day:02}", mw) for day, mw in SCATTERED.items()))
    monkeypatch.setenv("GRIDTALLY_WORKERS", "2")
    monkeypatch.setenv("GRIDTALLY_CHUNK", "6")
    told, most = [], set()

    def listen(message):
        told.append(message)
        most.add(len(workers()))

    days = {(market, date(2025, 7, day)): 1 for day in SCATTERED for market in ("aeso", "ieso")}
    launch.settle(site.ledger.workspace, days, listen)

    assert (max(most), workers()) == (2, [])
    assert [sorted({day.trade_date.day for day in run.manifest.days}) for run in site.ledger.runs[1:]] == [
        [3, 4, 10],
        [20, 21],
    ]
    assert [site.total(market="ieso", trade_date=date(2025, 7, day)) for day in SCATTERED] == [
        load_day_total(mw) for mw in SCATTERED.values()
    ]
    assert site.total(market="aeso") == 5 * 10 * 100
    with open_instance(site.ledger.workspace) as instance:
        recorded = instance.get_materialized_partitions(dg.AssetKey("published_run"))
    assert recorded == {str(day) for _, day in days}
    assert [message for message in told if message] == [
        "Settling 3 days from 2025-07-03 to 2025-07-10: 6 resource-days (run 1 of 2)",
        "Settling 2025-07-20 to 2025-07-21: 4 resource-days (run 2 of 2)",
    ]
    shares = [step.done / step.total for step in told if isinstance(step, Step)]
    assert (shares[0], shares[-1], sorted(shares)) == (0, 1, shares)
    assert list((site.root / "scratch").glob("run-*")) == []


def test_a_worker_passes_on_its_error_and_its_own_end(site):
    ledger = site.ledger
    nowhere = Work(ledger, ledger.workspace.rules, (), "run", site.root / "absent" / "run")
    with closing(Pool(1)) as pool, pytest.raises(UsageError, match="A worker cannot see"):
        list(pool.submit(Parcel.of(nowhere)))

    class Fatal:
        def __reduce__(self):
            return os._exit, (9,)

    with closing(Pool(1)) as pool:
        with pytest.raises(pickle.PicklingError):
            list(pool.submit(type("Unnamed", (), {})))
        with pytest.raises(GridtallyError, match=r"ended with status 9.*Nothing from its run was published"):
            list(pool.submit(Fatal()))
    assert workers() == []


def test_a_worker_ends_when_its_parent_is_killed():
    script = "from gridtally.assets.workers.pool import Worker\nw = Worker()\nprint(w.process.pid, flush=True)\ninput()"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        assert psutil.Process(int(parent.stdout.readline())).is_running()
        parent.kill()
        # The worker shares its parent's standard error, which therefore ends only when the worker has.
        assert parent.communicate(timeout=60)[1] == b""


def test_the_number_of_workers_can_be_set_and_a_loaded_process_starts_none_ahead(monkeypatch):
    monkeypatch.setenv("GRIDTALLY_WORKERS", "3")
    with standby():
        assert (worker_count(), workers()) == (3, [])
    monkeypatch.setenv("GRIDTALLY_WORKERS", "two")
    with pytest.raises(UsageError, match="GRIDTALLY_WORKERS is 'two'"):
        worker_count()


def test_a_worker_starts_with_a_path_object_on_sys_path_and_shares_a_temporary_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("GRIDTALLY_CACHE", str(tmp_path / "file" / "cannot be made"))
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    with closing(Worker()) as worker:
        assert psutil.Process(worker.process.pid).environ()["GRIDTALLY_CACHE"] == str(cache_root())


def test_a_lack_of_memory_names_the_settings():
    with duckdb.connect(config={"memory_limit": "1MB"}) as connection, pytest.raises(duckdb.Error) as raised:
        connection.sql("select list(range) from range(10000000)").fetchall()
    assert "Raise GRIDTALLY_MEMORY_LIMIT" in explained(raised.value)[0]
