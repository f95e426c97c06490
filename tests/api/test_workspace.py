"""The workspace object, on one settled day of one load."""

import io
import pickle
import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal

import pandas as pd
import pytest

import gridtally
from tests.support.portfolios import load_day, load_day_total
from tests.support.steps import Steps

DAY = date(2025, 7, 15)
FRAME = pd.DataFrame({"mw": [1]})


@pytest.fixture
def workspace(one_day):
    return gridtally.open(one_day.root)


def test_sums_are_decimals_however_the_rows_are_chosen(workspace):
    lines = workspace.table("settlement_lines")
    sums = [
        (lines.amount.sum(), load_day_total()),
        (lines[lines.amount < -100].amount.sum(), -24 * 10 * 30),
        (lines[lines.amount > 0].amount.sum(), 0),
        (lines.groupby("charge").amount.sum()["real_time_energy"], -24 * 2 * 60),
        (lines.groupby(["trade_date", "resource_id"])[["amount"]].sum().amount.iloc[0], load_day_total()),
        (workspace.table("settlement_lines", "2025-07-16").amount.sum(), 0),
        (workspace.query("select sum(amount) as total from settlement_lines").total[0], load_day_total()),
        (workspace.query("select amount from settlement_lines where false").amount.sum(), 0),
        (lines[lines.trade_date == DAY].amount.sum(), load_day_total()),
        (
            lines[lines.amount < 0].sort_values("amount").query("trade_date == '2025-07-15'").amount.sum(),
            load_day_total(),
        ),
        (lines[lines.trade_date.between("2025-07-01", pd.Timestamp(DAY))].amount.sum(), load_day_total()),
        (pd.concat([lines, lines.copy()]).loc[lambda both: both.trade_date != "2025-07-15"].amount.sum(), 0),
        (lines[lines.interval_start >= "2025-07-15T12:00-05:00"].amount.sum(), load_day_total() // 2),
        ((workspace.query("select sum(amount) as total from settlement_lines").total * 2)[0], 2 * load_day_total()),
        (workspace.statement().entries.amount.sum(), load_day_total()),
    ]
    assert [(type(found), found) for found, _ in sums] == [(Decimal, expected) for _, expected in sums]
    assert lines.interval_start[0] == datetime(2025, 7, 15, 5, tzinfo=UTC)


@pytest.mark.parametrize("days", [["2025-07-15"], [DAY, "2025-07-15"], [(DAY, DAY)], [pd.Timestamp(DAY)]])
def test_days_are_taken_in_any_form_and_the_outcome_says_how_they_stand(workspace, days, capfd):
    heard = []
    outcome = workspace.settle(*days, progress=heard.append)
    assert (outcome.days, outcome.settled, outcome.holds, outcome.changed) == ([("ieso", DAY)], 1, [], [])
    # Its meter reads the same all day, which is doubted and holds nothing.
    assert outcome.ok and [day.charges for day in outcome.money_in_doubt.days] == [load_day_total()]
    assert sum(row["amount"] for row in outcome.totals) == load_day_total()
    assert heard[0].startswith("Skipping 1 market-day")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda w: w.settle(), "which days"),
        (lambda w: w.settle("15/07/2025"), "not a date"),
        (lambda w: w.settle(20250715), "not a date"),
        (lambda w: w.settle(pd.NaT), "not a date"),
        (lambda w: w.settle(datetime(2025, 7, 15, tzinfo=UTC)), "not a date"),
        (lambda w: w.settle((DAY, DAY, DAY)), "the first and the last"),
        (lambda w: w.settle((DAY, "2025-07-01")), "is before"),
        (lambda w: w.table("lines"), "settlement_lines"),
        (lambda w: w.table("meter", as_of="noon"), "not a time"),
        (lambda w: w.query("drop view meter"), "one SELECT"),
        (lambda w: w.export("meter", io.StringIO()), "opened for bytes"),
        (lambda w: w.export("meter", io.BytesIO(), format="pdf"), "Choose from"),
        (lambda w: w.ingest(FRAME), "which table"),
        (lambda w: w.ingest(FRAME, "inbox", table="meter"), "one DataFrame"),
        (lambda w: w.ingest(FRAME, table="meter", name="../x"), "plain file name"),
        (lambda w: w.ingest("inbox", replace="no"), "True or False"),
        (lambda w: w.ingest(5), "not a path"),
        (lambda w: w.explain(["a"]), "one line's id"),
        (lambda w: w.dbt([], DAY), "what dbt is to do"),
        (lambda w: gridtally.open(w.inbox), "not a workspace"),
    ],
)
def test_a_mistake_is_a_usage_error(workspace, call, message):
    with pytest.raises(gridtally.UsageError, match=message):
        call(workspace)


def test_other_errors_have_their_kinds_too(workspace, monkeypatch):
    with pytest.raises(TypeError, match="colour"):
        workspace.status(colour="red")
    with pytest.raises(gridtally.StorageError):
        gridtally.init(workspace.root / "gridtally.toml" / "below")
    monkeypatch.setattr("gridtally.api.history.run_records", lambda _: 1 // 0)
    with pytest.raises(gridtally.InternalError, match="fault of ours") as raised:
        workspace.runs()
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    next(workspace.root.glob("runs/*/ieso/*/settlement_lines.parquet")).write_bytes(b"spoiled")
    with pytest.raises(gridtally.DataError):
        workspace.table("settlement_lines")
    assert not workspace.verify()


def test_a_refusal_is_raised_once_the_other_files_are_in(workspace):
    head = "resource_id,interval_start,interval_end,mw\nPRL,2025-07-15T00:00,2025-07-15T01:00,"
    (workspace.inbox / "bad.csv").write_text(head + "plenty\n")
    (workspace.inbox / "good.csv").write_text(head + "7\n")
    with pytest.raises(gridtally.DataError, match=r"bad\.csv, row 2") as raised:
        workspace.ingest(workspace.inbox)
    assert [source.file for source in pickle.loads(pickle.dumps(raised.value)).outcome.stored] == ["good.csv"]
    assert (workspace.table("meter").mw[0], workspace.status().counts["stale"]) == (7, 1)
    assert workspace.withdraw(workspace.inbox / "good.csv", "bad.csv").files == ["bad.csv", "good.csv"]
    assert workspace.table("meter").mw[0] == 12


def test_changed_settings_are_seen_by_an_open_workspace(one_day, workspace):
    one_day.configure("[parameters.aeso.availability_share]\n2025-01-01 = 0.8\n")
    values = {row["name"]: row["value"] for row in workspace.parameters("aeso", DAY)}
    assert values["aeso.availability_share"] == Decimal("0.8")


def test_a_bundle_verifies_with_no_workspace(workspace, tmp_path):
    bundle = workspace.bundle(output=tmp_path)
    assert bundle.totals == {"CAD": load_day_total()}
    assert gridtally.verify_bundle(bundle.path).ok


def test_long_work_is_told_in_steps_that_reach_their_end(one_day, tmp_path):
    steps, heard = Steps(), []
    workspace = gridtally.open(one_day.root, progress=steps)
    workspace.ingest(one_day.deliver(load_day("2025-07-16")))
    assert workspace.verify(replay=True).ok
    workspace.bundle(output=tmp_path)
    workspace.settle("2025-07-16")
    assert steps.whole_tasks() == ["Ingesting", "Checking hashes", "Replaying", "Packing", "Settling"]
    workspace.ingest(one_day.deliver(load_day("2025-07-17")), progress=heard.append)
    workspace.verify(progress=heard.append)
    assert len(heard) == 3 and all(message.startswith("Reading ") for message in heard)


def test_the_import_is_light():
    program = "import sys, gridtally; print(gridtally.__version__, *sys.modules)"
    version, *modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert version == gridtally.__version__
    assert not {"dagster", "dbt", "pandera", "pandas", "pyarrow", "duckdb", "pydantic", "typer"} & set(modules)
