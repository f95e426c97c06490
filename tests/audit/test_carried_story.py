"""One story of corrections, published in part and published whole. Every reader must say the same of both."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace
from zipfile import ZipFile

import duckdb
import pytest

import gridtally
from gridtally.assets.shard import Shard, Work
from gridtally.quality.issued import ISSUED
from gridtally.quality.results import RESULTS
from gridtally.store.ledger.publish import new_run_id
from gridtally.store.results.catalog import Catalog
from gridtally.store.results.holds import holds
from gridtally.store.results.money_in_doubt import money_in_doubt
from gridtally.store.staleness.stale_days import stale_days
from tests.store.results.test_sql_clients import OLD_CLIENT, READER
from tests.support.aggregator import portfolio
from tests.support.harness import Inputs, Site, day
from tests.support.portfolios import copied

D14, D15, D16, END = (f"2025-07-{n}" for n in (14, 15, 16, 17))
DAYS = tuple(("ieso", day(each)) for each in (D14, D15, D16))
STAMPS = re.compile(r"\d{8}T\d{6}Z-[0-9a-f]{6}|\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d[.\d]*)?( UTC|Z)|\b[0-9a-f]{64}\b")
NUMBERS = re.compile(r"\(number \d+\)")


def others():
    rows = Inputs("ieso").add("aggregates", aggregate_id="PLANT", meter_disaggregation=False)
    for unit in ("G1", "G2"):
        rows.resource(unit, "generator", aggregate_id="PLANT").meter(unit, D14, END, 50, minutes=5)
        rows.schedule(unit, "day_ahead", D14, END, 50).schedule(unit, "dispatch", D14, END, 50)
    for name, owner in (("GONE", "ACME"), ("MOVER", "ACME"), ("DARK", "ACME"), ("THEIRS", "OTHER")):
        rows.resource(name, "prl", participant_id=owner, valid_to=D14 if name == "GONE" else None)
        rows.schedule(name, "day_ahead", D14, END, 10)
        rows.meter(name, D14, D15 if name == "DARK" else END, 11)
    return rows


def corrections():
    """Each with whom it is calculated for: more than it reaches."""
    hour = (f"{D14} 09:00", f"{D14} 10:00")
    first = Inputs("ieso").meter("O4", *hour, 30).meter("O2", f"{D16} 15:00", f"{D16} 16:00", 1)
    yield first, {"HDR", "PRL", "PRL_HDR", "GONE"}
    second = Inputs("ieso").meter("G1", f"{D15} 09:00", f"{D15} 10:00", 90, minutes=5).meter("DARK", D15, D16, 12)
    yield second, {"G1", "G2", "PLANT", "DARK", "GONE"}
    third = Inputs("ieso").meter("O4", *hour, 31).resource("MOVER", "prl", valid_to=D14)
    yield third.resource("MOVER", "prl", location="UNPRICED", valid_from=D15), {"HDR", "PRL", "PRL_HDR", "MOVER"}


def settle(whole, layered, only=None):
    """One calculation, published in both workspaces under one id."""
    with whole.ledger.workspace.scratch() as scratch, layered.ledger.workspace.scratch() as other:
        work = Work(whole.ledger, whole.ledger.workspace.rules, DAYS, new_run_id(), scratch / "run")
        with closing(Shard(work, scratch)) as shard:
            hashes = shard.load()
            shard.calculation.try_out("assessment")
            shard.calculation.try_out("settlement")
            parts = shard.write()
        twin = replace(work, ledger=layered.ledger, folder=shutil.copytree(work.folder, other / "run"))
        work.publish(parts, hashes)
        # In part it names no file, since a replay must not depend on which of them the run happened to read.
        return replace(twin, only=dict.fromkeys(DAYS, frozenset(only)) if only else {}).publish(
            parts, () if only else hashes
        )


@pytest.fixture(scope="module")
def told(tmp_path_factory):
    sites = whole, layered = [Site(tmp_path_factory.mktemp("carried") / "it's [odd]") for _ in range(2)]
    runs = []
    for n, (rows, only) in enumerate([((portfolio()[1], others()), None), *(((r,), o) for r, o in corrections())]):
        for site in sites:
            site.ingest(*rows)
            if n == 0:
                site.ingest(Inputs("ieso").resource("GONE", "prl", valid_from=D15).write(site.folder / "late", "late-"))
            elif n == 2:
                gridtally.open(site.root).withdraw("late-resources.csv")
        runs.append(settle(whole, layered, only))
        for site in sites if n in (0, 2) else ():
            kind = "final" if n else "preliminary"
            gridtally.open(site.root).issue("ACME", D14, D15, kind=kind, allow_incomplete=True)
    return SimpleNamespace(whole=whole, layered=layered, runs=runs)


def alike(told, read):
    """What `read` gives of each workspace, which must be the same but for which runs it names, and their times."""
    whole, layered = (NUMBERS.sub("", STAMPS.sub("", str(read(site)))) for site in (told.whole, told.layered))
    assert layered == whole
    return whole


def test_each_run_holds_only_the_families_that_changed(told):
    assert [[each.resources for each in run.manifest.days] for run in told.runs[1:]] == [
        [("PRL", "PRL_HDR"), None, ("HDR",)],
        [None, ("DARK", "G1", "G2", "GONE", "PLANT"), ("GONE",)],
        [("PRL", "PRL_HDR"), ("MOVER",), ("MOVER",)],
    ]
    alike(told, lambda site: [(d.settled, d.held, d.changed) for run in site.ledger.runs for d in run.manifest.days])
    summary = gridtally.open(told.layered.root).runs()[-1]["summary"]
    assert summary.endswith("3 new versions, with other resources' rows carried")


def test_every_table_as_of_earlier_runs_and_in_the_warehouse(told):
    def digests(connection):
        for name in RESULTS | ISSUED:
            rows = f"select columns(lambda c: c not in ('run_id', 'statement_id', 'issued_at')) from {name}"
            yield name, *connection.sql(f"select count(*), sum(hash(rows)) from ({rows}) as rows").fetchall()

    def catalogued(site):
        for run in told.runs[1:3]:
            with Catalog(site.ledger.up_to(run.sequence)).connect(RESULTS | ISSUED) as connection:
                yield from digests(connection)

    def viewed(site):
        with duckdb.connect(site.root / "warehouse.duckdb", read_only=True) as client:
            return list(digests(client))

    alike(told, lambda site: list(catalogued(site)))
    alike(told, viewed)
    assert {row["change"] for row in told.layered.rows("adjustments")} == {"changed", "pending"}


@pytest.mark.skipif(not OLD_CLIENT.is_dir(), reason="`make setup` installs the old client")
def test_duckdb_1_reads_the_layers(told):
    def read(**env):
        command = [sys.executable, "-c", READER, told.layered.root / "warehouse.duckdb"]
        done = subprocess.run(command, env=os.environ | env, capture_output=True, text=True, check=True, timeout=120)
        return done.stdout.splitlines()

    old, new = read(PYTHONPATH=str(OLD_CLIENT)), read()
    assert old[0].startswith("1") and old[1:] == new[1:]


def test_holds_doubts_and_stale_days(told, tmp_path_factory):
    assert "MOVER" in alike(told, lambda site: holds(site.ledger, DAYS))
    assert "last_charges=Decimal('-8640.00')" in alike(told, lambda site: money_in_doubt(site.ledger, DAYS, most=None))
    settled_in = {hold.settled_in for hold in holds(told.layered.ledger, DAYS) if hold.resource_id == "MOVER"}
    assert settled_in == {told.runs[0].id}

    def stale(site):
        assert stale_days(site.ledger) == {}
        site = copied(site, tmp_path_factory.mktemp("stale"))
        site.ingest(Inputs("ieso").meter("THEIRS", D15, D16, 9).meter("GONE", D16, END, 9))
        return [[key[1].day for key in stale_days(site.ledger, participant=who)] for who in ("OTHER", "ACME")]

    assert alike(told, stale) == "[[15], []]"


@pytest.mark.parametrize(
    "arguments",
    [
        ("status", "--all", "--json"),
        ("statement", "--participant", "ACME"),
        ("payouts", "--participant", "ACME"),
        ("diff", "--limit", "30"),
        ("diff", "3", "--limit", "30"),
        ("diff", "--run", "9", "--limit", "30"),
        ("explain", "--resource", "PLANT", "--day", D15, "--hour", "10", "--interval", "1"),
        ("explain", "--site", "O2", "--day", D16),
        ("explain", "--resource", "PRL", "--day", D14, "--hour", "10", "--run", "6"),
    ],
    ids=" ".join,
)
def test_commands(told, command, arguments):
    status = 3 if arguments[0] == "statement" else 0  # Some days are held.
    assert len(alike(told, lambda site: command(*arguments, "-w", site.root, status=status))) > 200


def test_the_report_and_a_reconciliation(told, tmp_path):
    def report(site):
        gridtally.open(site.root).report("ACME", output=(page := io.BytesIO()))
        return re.findall(r"<t[dh].*", page.getvalue().decode())

    assert "MOVER" in alike(told, report)
    theirs = tmp_path / "theirs.csv"
    gridtally.open(told.whole.root).statement("ACME", output=theirs, run=told.runs[0].id, current=True)
    found = alike(told, lambda site: gridtally.open(site.root).reconcile(theirs, "ACME").differences)
    assert "GONE" in found and "G1" in found


def test_a_carried_line_is_explained_by_the_run_that_calculated_it(told):
    workspace = gridtally.open(told.layered.root)
    for resource, when, run in (("THEIRS", D15, 0), ("G2", D15, 2), ("G2", D16, 0), ("PRL", D14, 3)):
        line = told.layered.rows("settlement_lines", resource_id=resource, trade_date=day(when))[0]
        explained = workspace.explain(line["line_id"]).as_json()
        assert line["run_id"] == explained["run_id"] == told.runs[run].id and explained["notes"] == []


@pytest.mark.usefixtures("quick_replay")
def test_a_replay_proves_what_was_carried(told, tmp_path):
    """A run wrongly finds that nothing reaches a day of three layers. Only the hour that it missed differs."""
    site = copied(told.layered, tmp_path)
    site.ingest(Inputs("ieso").meter("THEIRS", f"{D15} 09:00", f"{D15} 10:00", 9))
    ledger = site.ledger
    with ledger.workspace.scratch() as scratch:
        work = Work(ledger, ledger.workspace.rules, DAYS[1:2], new_run_id(), scratch / "run")
        replace(work, only={DAYS[1]: frozenset()}).publish([], [])
    faults = gridtally.open(site.root).verify(replay=True).faults
    assert len(faults) == 12 and all("amount is -5.00, and replays as 5.00" in fault.detail for fault in faults)


@pytest.mark.usefixtures("quick_replay")
def test_a_bundle_that_spans_layers_replays(told, tmp_path):
    bundle = gridtally.open(told.layered.root).bundle("ACME", output=tmp_path)
    assert bundle.totals == {"CAD": told.whole.total(participant_id="ACME")}
    assert gridtally.verify_bundle(bundle.path, replay=True).faults == []
    with ZipFile(bundle.path) as archive:
        (settlement,) = json.loads(archive.read("bundle.json"))["settlements"]
    assert settlement["run_id"] == told.runs[3].id
    assert settlement["carried_from"] == {run.id: run.hash for run in told.runs[:3]}
