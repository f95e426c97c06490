"""A full disk, a read-only folder, damage or a newer format: a clear error, and the workspace stays whole."""

import os
import shutil
import subprocess

import duckdb
import pytest

from tests.support.forked import run
from tests.support.full_disks import no_room_for_anything, no_room_for_data, no_room_for_the_warehouse
from tests.support.harness import COMMAND, Inputs, Site
from tests.support.portfolios import load_day_total


def correction(site):
    return site.deliver(Inputs("ieso").meter("PRL", "2025-07-15", "2025-07-16", 13, minutes=5))


def test_a_full_disk(one_day):
    files, head = correction(one_day), one_day.ledger.head
    for limit in (no_room_for_anything, no_room_for_data):
        assert "full" in run(one_day, "ingest", files, status=1, prepare=limit).stderr
        assert one_day.ledger.head == head
    said = run(one_day, "ingest", files, status=1, prepare=no_room_for_the_warehouse).stderr
    assert "The disk is full" in said and f"Run {one_day.ledger.runs[-1].id} was published" in said
    run(one_day, "ingest", files)
    assert {row["mw"] for row in one_day.rows("meter")} == {13}


def test_a_read_only_workspace_can_be_read_and_says_why_it_cannot_be_written(one_day):
    one_day.ingest(correction(one_day))
    command = [COMMAND, "-w", one_day.root]
    if os.geteuid() == 0:  # Root heeds permissions only once it gives up its right to override them.
        if not shutil.which("setpriv"):
            pytest.skip("Running as root, without setpriv.")
        command = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override", *command]
    subprocess.run(["chmod", "-R", "a-w", one_day.root], check=True)
    try:
        status, export, withdraw = (
            subprocess.run([*command, *words], capture_output=True, text=True)
            for words in (["status"], ["export", "settlement_lines"], ["withdraw", "2-0-meter.csv"])
        )
    finally:
        subprocess.run(["chmod", "-R", "u+w", one_day.root], check=True)
    assert (status.returncode, export.returncode) == (0, 0) and "S 1 stale" in status.stdout
    assert withdraw.returncode == 1 and "cannot be written" in withdraw.stderr


def test_a_damaged_input_stops_a_settlement(one_day):
    one_day.ingest(correction(one_day))
    head, stored = one_day.ledger.head, next(one_day.ledger.runs[0].folder.rglob("prices.parquet"))
    stored.write_bytes(stored.read_bytes()[:-20])
    for command, says in ((["settle", "--stale"], "prices.parquet is damaged"), (["rebuild"], "file is damaged")):
        assert says in run(one_day, *command, status=3).stderr
    assert one_day.ledger.head == head and one_day.total() == load_day_total()


@pytest.mark.parametrize("name", ["history/runs.db", "event_log.db", "dagster.yaml"])
def test_damage_to_dagsters_own_storage(one_day, name):
    files, damaged = correction(one_day), one_day.root / "dagster" / name
    damaged.parent.mkdir(parents=True)
    damaged.write_text("{ not what it was" * 200)
    assert "Dagster's own storage" in run(one_day, "ingest", files, status=1).stderr
    assert len(one_day.ledger.runs) == 2


def test_a_newer_format(one_day):
    (one_day.ledger.runs[-1].folder / "manifest.json").write_text('{"format_version": 4}')
    assert "Upgrade gridtally" in run(one_day, "ingest", correction(one_day), status=3).stderr
    (one_day.root / "gridtally.toml").write_text("format_version = 4")
    assert "Upgrade gridtally" in run(one_day, "status", status=3).stderr


def test_a_backup_restored_elsewhere(one_day, tmp_path_factory):
    restored = Site(tmp_path_factory.mktemp("restored"))
    for name in ("runs", "originals"):
        shutil.move(one_day.root / name, restored.root / name)
    run(restored, "rebuild")
    with duckdb.connect(restored.root / "warehouse.duckdb") as connection:
        assert connection.sql("select sum(amount) from settlement_lines").fetchall()[0][0] == load_day_total()
