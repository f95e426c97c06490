"""A real Dask scheduler and two worker processes, all on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from datetime import date
from pathlib import Path

import pytest

from gridtally.cli.demo import portfolio
from gridtally.quality.results import RESULTS
from gridtally.store.calculation.shards import split
from tests.support.harness import COMMAND, Inputs, Site

DASK = Path(sys.executable).with_name("dask")
DAYS = ["--from", str(portfolio.FIRST_DAY), "--to", str(portfolio.LAST_DAY)]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    from distributed import Client

    address = f"tcp://127.0.0.1:{free_port()}"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    local = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    started = [subprocess.Popen([DASK, "scheduler", "--host", address, *local], **quiet)]
    worker = [DASK, "worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", *local]
    started += [subprocess.Popen(worker, **quiet) for _ in range(2)]
    try:
        with Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def results(site):
    return {table: sorted(str(row | {"run_id": None}) for row in site.rows(table)) for table in RESULTS}


@pytest.mark.deployed
def test_a_cluster_gives_a_single_process_results_even_when_a_worker_is_killed(cluster, demo_site, tmp_path):
    address, workers = cluster
    site = Site(tmp_path)
    shutil.copy(demo_site.root / "gridtally.toml", site.root)
    site.ingest(demo_site.root / "inbox")

    site.run("settle", *DAYS, "--scheduler", address)
    assert results(site) == results(demo_site)
    _, run = site.ledger.runs
    assert {part.path.split(".")[-2] for part in run.manifest.parts if ".shard" in part.path} == {"shard0", "shard1"}

    command = [COMMAND, "settle", *DAYS, "--force", "--scheduler", address, "-w", site.root]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as settling:
        wait_for(lambda: len(list(site.root.glob("scratch/run-*/chunk-*/shard-*"))) == 2 or settling.poll() is not None)
        assert settling.poll() is None
        os.kill(workers[0].pid, signal.SIGKILL)
        _, messages = settling.communicate(timeout=240)
    assert settling.returncode == 0, messages
    # The run calculated every day again, and found each one's rows the same.
    assert [day.changed for day in site.ledger.runs[2].manifest.days] == [False] * len(run.manifest.days)


def test_an_unreachable_scheduler_is_a_clear_error(site, monkeypatch):
    from gridtally.assets.cluster import connect
    from gridtally.markets.errors import UsageError

    monkeypatch.setattr("gridtally.assets.cluster.CONNECT_SECONDS", 0.5)
    for address in (f"tcp://127.0.0.1:{free_port()}", "nonsense://127.0.0.1:1"):
        with pytest.raises(UsageError, match="No Dask scheduler answers"):
            connect(address)


def test_families_stay_together_in_every_period(site):
    inputs = Inputs("ieso").resource("PRL", "prl").resource("HDR", "hdr", parent_id="PRL").resource("ALONE", "prl")
    inputs.resource("A", "generator", aggregate_id="EAST").resource("C", "generator", aggregate_id="WEST")
    inputs.resource("B", "generator", aggregate_id="EAST", valid_to="2025-07-15")
    inputs.resource("B", "generator", aggregate_id="WEST", valid_from="2025-07-16")
    site.ingest(inputs)
    days = [("ieso", date(2025, 7, 15)), ("ieso", date(2025, 7, 16))]
    shards = split(site.ledger, days, at_least=6)
    families = [{"A", "B", "C", "EAST", "WEST"}, {"ALONE"}, {"HDR", "PRL"}]
    assert shards == [((day,), family) for day in days for family in families]
