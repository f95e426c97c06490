"""The processes of `gridtally ui`, with a team's own instance and a second code location beside ours."""

import json
import socket
import time
from contextlib import closing
from http.client import HTTPConnection
from uuid import uuid4

import dagster as dg
import psutil
import pytest

from gridtally.orchestration.own_runs import WORKSPACE_TAG
from gridtally.orchestration.ui.processes import running_dagster
from tests.support.forked import run
from tests.support.portfolios import load_day, load_day_total, one_load

OURS = """
from pathlib import Path

from gridtally.orchestration import automation, killed_runs
from gridtally.orchestration.definitions import workspace_definitions

killed_runs.SILENCE_SECONDS = automation.WATCH_SECONDS = 2
defs = workspace_definitions(Path({root!r}))
"""
THEIRS = """
import time
from pathlib import Path

import dagster as dg

@dg.op
def think():
    Path({home!r}, "thinking").touch()
    while Path({home!r}, "thinking").exists():
        time.sleep(0.2)

@dg.job(executor_def=dg.in_process_executor)
def nightly():
    think()

@dg.asset(deps=["published_run"])
def invoices(): ...

defs = dg.Definitions(assets=[invoices], jobs=[nightly])
"""
LAUNCH = """mutation { launchRun(executionParams: {
    selector: {repositoryLocationName: "theirs", repositoryName: "__repository__", jobName: "nightly"}
}) { ... on LaunchRunSuccess { run { id } } ... on Error { message } } }"""
LOCATION = """{
    repositoryOrError(repositorySelector: {repositoryLocationName: "gridtally", repositoryName: "__repository__"}) {
        ... on Repository {
            schedules { name state: scheduleState { id status } }
            sensors { name state: sensorState { id status } }
            jobs { name runs { status } }
        }
    }
}"""
ASSET = """{ assetNodeOrError(assetKey: {path: ["NAME"]}) { ... on AssetNode {
    dependedByKeys { path }
    assetMaterializations { partition }
    assetChecksOrError { ... on AssetChecks { checks { name executionForLatestMaterialization { status } } } }
} } }"""


def ask(port, query):
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("POST", "/graphql", json.dumps({"query": query}), {"Content-Type": "application/json"})
        (answer,) = json.load(connection.getresponse())["data"].values()
        return answer


def wait_until(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.5)


@pytest.mark.deployed
def test_a_file_in_the_inbox_is_settled_in_a_shared_instance_and_their_quiet_run_is_left_alone(site):
    site.configure("[nightly]\nquiet_seconds = 1\npoll_seconds = 1")
    site.ingest(one_load(valid_from="2025-07-15", valid_to="2025-07-15"))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "Choose another with --port" in run(site, "ui", "--port", port, status=2).stderr
    home = site.folder / "team"
    home.mkdir()
    (home / "dagster.yaml").write_text("telemetry: {enabled: false}")
    (home / "ours.py").write_text(OURS.format(root=str(site.root)))
    (home / "theirs.py").write_text(THEIRS.format(home=str(home)))
    beside = [{"python_file": {"relative_path": "theirs.py", "location_name": "theirs"}}]

    with dg.DagsterInstance.from_config(str(home)) as instance:
        _ = instance.run_storage, instance.event_log_storage, instance.schedule_storage
        with running_dagster(site.root, home, port, "ours", beside) as dagster:
            found = ask(port, LOCATION)
            states = {each["name"]: each["state"] for each in found["schedules"] + found["sensors"]}
            running = {name for name, state in states.items() if state["status"] == "RUNNING"}
            assert running == {"nightly_schedule", "inbox_sensor", "killed_run_sensor"}

            # Their run falls silent before ours does, so the tick that fails ours has passed over theirs.
            launched = ask(port, LAUNCH)
            assert "run" in launched, launched
            quiet = launched["run"]["id"]
            wait_until((home / "thinking").exists)
            tags, status = {WORKSPACE_TAG: str(site.root)}, dg.DagsterRunStatus.STARTED
            killed = instance.add_run(dg.DagsterRun("settle", str(uuid4()), status=status, tags=tags)).run_id
            wait_until(lambda: instance.get_run_by_id(killed).is_failure)
            # With so little patience, it would take a run that is only starting for a killed one.
            ask(port, f'mutation {{ stopSensor(id: "{states["killed_run_sensor"]["id"]}") {{ __typename }} }}')

            load_day("2025-07-15").write(site.root / "inbox")
            nightly = dg.RunsFilter(job_name="nightly", tags=tags)
            wait_until(lambda: any(each.is_finished for each in instance.get_runs(nightly)))
            assert instance.get_run_by_id(quiet).status == dg.DagsterRunStatus.STARTED
            (home / "thinking").unlink()

            runs = {job["name"]: {each["status"] for each in job["runs"]} for job in ask(port, LOCATION)["jobs"]}
            assert runs["nightly"] == runs["ingest"] == runs["settle"] == {"SUCCESS"}
            published = ask(port, ASSET.replace("NAME", "published_run"))
            assert published["assetMaterializations"] == [{"partition": "2025-07-15"}]
            assert published["dependedByKeys"] == [{"path": ["invoices"]}]
            gates = {"files": "intake_gate", "performance": "settlement_gate", "staged_results": "publish_gate"}
            for asset, gate in gates.items():
                checks = ask(port, ASSET.replace("NAME", asset))["assetChecksOrError"]["checks"]
                assert checks == [{"name": gate, "executionForLatestMaterialization": {"status": "SUCCEEDED"}}]
            wait_until(lambda: instance.get_run_by_id(quiet).is_success)

            leaders = [psutil.Process(each.pid) for each in dagster.started]
            everything = leaders + [child for each in leaders for child in each.children(recursive=True)]
            for each in dagster.started:  # All that they would see of `gridtally ui` being killed.
                each.stdin.close()
            wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in everything), 60)
    assert site.total() == load_day_total()
    assert not (site.root / "dagster").exists()
