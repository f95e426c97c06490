"""A workspace that release 0.1.0 wrote, which `tests/fixtures/make_release_0_1_0.py` describes."""

import csv
import hashlib
import io
import json
import shutil
from datetime import date
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import duckdb
import pyarrow as pa
import pytest
from typer.testing import CliRunner

from gridtally.audit.verify import originals
from gridtally.audit.verify.earlier_releases import earlier_release
from gridtally.audit.verify.replay import _reread
from gridtally.cli.main import app
from gridtally.dbt_project.project import code_versions
from gridtally.markets import calendars
from gridtally.quality.findings import Finding, Refusal
from gridtally.quality.inputs import INPUTS
from gridtally.quality.results import RESULTS
from gridtally.store.sql import literal, parquet
from gridtally.store.staleness.stale_days import stale_days
from gridtally.store.staleness.unchanged_days import untouched
from tests.support.forked import run
from tests.support.harness import Site

FIXTURE = Path(__file__).parents[2] / "fixtures" / "release_0_1_0.zip"
DAY = date(2025, 7, 15)
PAYMENT = 100 * 200
# 10 MWh at 0.6 x 1.3 x the award / (100 MW x 20 hours), where the award is that of July alone or of the year.
ON_JULY, ON_THE_YEAR = (-10 * Decimal("0.78") * PAYMENT * days / (100 * 20) for days in (31, 365))
ONTARIO = -24 * 10 * 30 - 24 * 2 * 60


def unpacked(folder):
    with ZipFile(FIXTURE) as archive:
        archive.extractall(folder)
    return Site(folder)


@pytest.fixture
def old(tmp_path):
    return unpacked(tmp_path)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    site = unpacked(tmp_path_factory.mktemp("upgraded"))
    run(site, "settle", "--stale")
    return site


def command(site, *arguments, status=0):
    done = CliRunner().invoke(app, [*map(str, arguments), "-w", str(site.root)], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.stdout


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def check_what_was_said(site):
    """The issued statements and the explanations read as that release gave them."""
    said = site.folder / "said"
    for participant in ("ACME", "MILL"):
        then = table((said / f"{participant}.csv").read_text())
        now = table(command(site, "statement", participant, "--issued"))
        names = [name for name in then[0] if name != "note"]
        assert [[row[name] for name in names] for row in now] == [[row[name] for name in names] for row in then]
    explanations = [json.loads(path.read_text()) for path in said.glob("*.json")]
    assert len(explanations) == 4
    for then in explanations:
        now = json.loads(command(site, "explain", then["line_id"], "--json", "--run", then["run_id"]))
        for name in ("amount", "formula", "terms", "calculation", "parameters", "rule_status"):
            assert now[name] == then[name]
        cited = [{(row["file"], row["row"], row["sha256"]) for row in side["inputs"]} for side in (now, then)]
        assert cited[0] == cited[1]


def test_it_opens_whole(old):
    rows = {name: table(command(old, "export", name)) for name in (*INPUTS, *RESULTS, "statements", "issued_lines")}
    assert (len(rows["obligations"]), len(rows["statements"]), len(rows["performance"])) == (13, 2, 2)
    for name in ("settlement_lines", "issued_lines"):
        assert sum(Decimal(row["amount"]) for row in rows[name]) == 2 * PAYMENT + ON_JULY + ON_THE_YEAR + ONTARIO
    assert old.rows("adjustments") == []
    check_what_was_said(old)
    command(old, "bundle", "ACME", "-o", old.folder / "new.zip")
    for bundle in ("said/ACME.zip", "said/MILL.zip", "new.zip"):
        assert "nothing has changed" in command(old, "verify", old.folder / bundle)
    assert "nothing has changed" in command(old, "verify")


def test_issued_statements_show_the_corrections_as_adjustments(upgraded):
    rows = table(command(upgraded, "statement", "ACME"))
    assert [(row["resource_id"], row["charge"], Decimal(row["amount"])) for row in rows if row["record"] != "line"] == [
        ("MONTHS", "performance_charge", ON_THE_YEAR - ON_JULY)
    ]
    assert upgraded.rows("adjustments", participant_id="MILL") == []
    check_what_was_said(upgraded)


@pytest.mark.parametrize("target", [None, "said/ACME.zip"])
def test_a_replay_that_differs_names_the_release_and_is_no_fault(old, target):
    found = json.loads(command(old, "verify", *([old.folder / target] if target else []), "--replay", "--json"))
    (line,) = old.rows("settlement_lines", resource_id="MONTHS", charge="performance_charge")
    (amount,) = (each for each in found["corrected"] if "amount is" in each["detail"])
    assert (found["faults"], amount["place"]) == ([], f"settlement_lines {line['line_id']}")
    assert f"amount is {ON_JULY:.2f}, and replays as {ON_THE_YEAR:.2f}" in amount["detail"]
    assert any("rules were corrected since" in note and "Release 0.1.0 reproduces" in note for note in found["notes"])


@pytest.mark.usefixtures("quick_replay")
def test_an_altered_amount_in_an_old_run_is_still_a_fault(old):
    """Every hash is made to agree, so only the replay can tell."""
    *_, settled, issued = sorted((old.root / "runs").iterdir())
    shutil.rmtree(issued)
    shutil.rmtree(old.root / "scratch", ignore_errors=True)
    name = f"aeso/{DAY}/settlement_lines.parquet"
    amount = "if(resource_id = 'YEAR' and amount < 0, -1, amount)::decimal(18, 2) as amount"
    altered = old.folder / "altered"
    duckdb.execute(
        f"copy (select * replace ({amount}) from {parquet([settled / name])}) to {literal(altered)} (format parquet)"
    )
    before, after = (hashlib.sha256(path.read_bytes()).hexdigest() for path in (settled / name, altered))
    altered.replace(settled / name)
    assert "changed: " in command(old, "verify", status=3)
    manifest = (settled / "manifest.json").read_bytes().replace(before.encode(), after.encode())
    (settled / "manifest.json").write_bytes(manifest)
    (settled / "manifest.sha256").write_text(f"{hashlib.sha256(manifest).hexdigest()}  manifest.json\n")
    (fault,) = json.loads(command(old, "verify", "--replay", "--json", status=3))["faults"]
    assert f"its amount is -1.00, and its formula gives {ON_THE_YEAR:.2f}" in fault["detail"]


def test_a_file_that_is_now_refused_gives_the_rows_stored_then_even_to_a_new_run(upgraded, monkeypatch):
    usual, ledger = originals.reader.read, upgraded.ledger

    def stricter(member, *arguments, **options):
        if member.name.endswith("ieso-meter.csv"):
            raise Refusal(Finding("refused", "cut_short", "It was cut off.", member.name))
        return usual(member, *arguments, **options)

    monkeypatch.setattr(originals.reader, "read", stricter)
    faults, corrected = [], []
    read = {source.file: rows for source, rows in _reread(ledger, ledger.runs[-1], faults, corrected)}
    assert (faults, [each.problem for each in corrected]) == ([], ["corrected"])
    assert read[corrected[0].place]["mw"].to_pylist() == [12] * 24


@pytest.mark.parametrize(("format", "is_excused"), [("Green Button XML", True), ("meter table", False)])
def test_another_value_is_excused_only_where_the_reader_was_corrected(old, format, is_excused):
    source = next(each for each in old.ledger.sources if each.table == "meter").model_copy(update={"format": format})
    then, now = (pa.table({"quality": [quality], "row": [2]}) for quality in ("actual", "estimated"))
    assert bool(originals.read_otherwise(source, then, now)) == is_excused
    assert originals.read_otherwise(source, then, then) is None


def test_only_a_run_before_any_of_this_release_is_excused():
    then, now = {"gridtally": "0.1.0"}, code_versions()
    assert earlier_release(then, [then]) == "0.1.0"
    assert [earlier_release(each) for each in (now, {}, {"gridtally": "10.0.0"})] == [None] * 3
    assert earlier_release(then, [now]) is None


def test_a_day_is_stale_only_once_the_librarys_holidays_move(upgraded, monkeypatch):
    ledger = upgraded.ledger
    assert stale_days(ledger) == {}
    assert untouched(ledger, ledger.workspace.rules, code_versions(), ledger.days) == set(ledger.days)
    usual = calendars._weekdays_off
    moved = {date(2025, 12, 29)}
    monkeypatch.setattr(
        calendars, "_weekdays_off", lambda spec, year: usual(spec, year) | (set() if spec.recorded else moved)
    )
    assert ("ieso", date(2025, 7, 16)) not in stale_days(ledger)
    moved.add(DAY)
    assert stale_days(ledger)["aeso", DAY] == ["An upgrade changed the holidays."]
    assert untouched(ledger, ledger.workspace.rules, code_versions(), ledger.days) == set()
