"""Bad data stops at each gate, as a blocking Dagster check, and nothing of it is published."""

from datetime import date

import pytest

from gridtally.assets.shard import Shard
from gridtally.intake.reading import Hints
from gridtally.markets.errors import DataError
from gridtally.orchestration import launch
from gridtally.orchestration.instance import open_instance
from tests.support.harness import Inputs

DAY = ("2025-07-15", "2025-07-16")
EVENT = ("2025-07-15 17:00", "2025-07-15 18:00")


def glr():
    inputs = Inputs("aeso").resource("GLR", "glr").meter("GLR", *DAY, 40)
    inputs.add("obligations", *DAY, resource_id="GLR", obligation_mw=10, price=100)
    inputs.add("given_baselines", *EVENT, resource_id="GLR", baseline_mw=45)
    return inputs.event("performance", *EVENT).event("availability", *EVENT)


def checks(workspace):
    """What Dagster recorded of its last run: each check's verdict, and the assets that were made."""
    with open_instance(workspace) as instance:
        events = [
            log.dagster_event for log in instance.all_logs(instance.get_runs(limit=1)[0].run_id) if log.dagster_event
        ]
    evaluations = [event.event_specific_data for event in events if event.event_type_value == "ASSET_CHECK_EVALUATION"]
    made = {event.asset_key.to_user_string() for event in events if event.is_step_materialization}
    return {(each.asset_key.to_user_string(), each.check_name): each.passed for each in evaluations}, made


def spoil(monkeypatch, stage, statement):
    """Stands in for a faulty model, by changing a table once its stage is built."""
    build = Shard.build

    def faulty(self, built_stage):
        built = build(self, built_stage)
        if built_stage == stage:
            self.calculation.connection.execute(statement)
        return built

    monkeypatch.setattr(Shard, "build", faulty)


def test_the_intake_gate_refuses_a_file_whole_and_lets_the_others_in(site):
    bad = Inputs("aeso").schedule("GLR", "dispatch", *EVENT, 5).schedule("GLR", "tomorrow", *DAY, 5)
    bad.schedule("GLR", "market", *reversed(EVENT), 5)
    workspace = site.ledger.workspace
    launch.ingest(workspace, [site.deliver(glr(), bad)], Hints(), print)
    assert checks(workspace)[0] == {("files", "intake_gate"): False}
    assert site.rows("schedules") == []
    assert len(site.rows("meter")) == 24
    refusals = sorted((row["file"], row["row"]) for row in site.rows("findings", severity="refused"))
    assert refusals == [("1-1-schedules.csv", 3), ("1-1-schedules.csv", 4)]


def test_the_gate_before_settlement_stops_a_missing_number(site, monkeypatch):
    site.ingest(glr())
    spoil(monkeypatch, "assessment", "update aeso_performance set delivered_mw = null")
    with pytest.raises(DataError, match=r"nothing from it was published.\n.*performance: GLR.*delivered_mw"):
        launch.settle(site.ledger.workspace, {("aeso", date(2025, 7, 15)): 1}, print)
    verdicts, made = checks(site.ledger.workspace)
    assert [key for key, passed in verdicts.items() if not passed] == [("performance", "settlement_gate")]
    assert "performance" in made
    assert not made & {"settlement_lines", "published_run"}
    assert site.ledger.days == {}


def test_the_gate_before_publishing_stops_a_line_billed_twice(site, monkeypatch):
    site.ingest(glr())
    spoil(monkeypatch, "settlement", "insert into aeso_performance_charge_lines from aeso_performance_charge_lines")
    with pytest.raises(DataError, match="settlement_lines: More than one row"):
        launch.settle(site.ledger.workspace, {("aeso", date(2025, 7, 15)): 1}, print)
    verdicts, made = checks(site.ledger.workspace)
    assert [key for key, passed in verdicts.items() if not passed] == [("staged_results", "publish_gate")]
    assert "published_run" not in made
    assert site.ledger.days == {}
    assert site.rows("settlement_lines") == []
    assert list((site.root / "scratch").glob("run-*")) == []


def test_each_further_check_of_the_gates_can_fail(site, tmp_path):
    from gridtally.dbt_project.calculation import Calculation

    site.ingest(glr())
    ledger = site.ledger
    with Calculation(
        ledger, ledger.workspace.rules, [("aeso", date(2025, 7, 15))], tmp_path / "scratch"
    ) as calculation:
        calculation.load()
        calculation.try_out("assessment")
        calculation.try_out("settlement")

        def faults_after(statement, name):
            calculation.connection.execute(f"begin; {statement}")
            written = calculation.write(tmp_path / name, "run")
            found = calculation.check_assessment() + calculation.check_results(tmp_path / name, written)
            calculation.connection.execute("rollback")
            return " ".join(map(str, found))

        assert faults_after("select 1", "clean") == ""
        assert "is a float" in faults_after("create table halves as select 1 / 2 as half", "float")
        assert "shortfall_mw is not what" in faults_after("update aeso_availability set shortfall_mw = 3", "sum")
        assert "amount is blank" in faults_after("update aeso_performance_charge_lines set amount = null", "blank")
        assert "rule_status is blank" in faults_after("delete from rules.charges where program = 'glr'", "status")
        assert "is held with no finding" in faults_after("delete from clear_days", "silent")
        thousandths = "alter table aeso_performance_charge_lines alter amount type decimal(18, 3)"
        assert "amount is DECIMAL(19,3), where" in faults_after(thousandths, "places")
        worded = "alter table aeso_performance alter compliant type varchar"
        assert "performance: compliant is VARCHAR, where" in faults_after(worded, "text")
        strangers = "select * replace ('X' as resource_id, line_id || 'x' as line_id)"
        stray = f"insert into added.settlement_lines by name {strangers}"
        assert "has lines but is not settled" in faults_after(f"{stray} from settlement_lines", "stray")


@pytest.mark.parametrize(
    "switch", [{"PANDERA_VALIDATION_ENABLED": "False"}, {"PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"}], ids=str
)
def test_the_environment_cannot_switch_a_gate_off(site, switch):
    negative = Inputs("aeso").add("obligations", *DAY, resource_id="GLR", obligation_mw=-10)
    file = next(site.deliver(negative).iterdir())
    assert "obligation_mw -10 is below 0" in site.run("inspect", file, status=3, env=switch).stderr
