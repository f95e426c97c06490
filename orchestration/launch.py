"""Launches the jobs in this process, for the command line and the nightly run.

They go to the workspace's own Dagster instance or, given the `parent` step that launches them, in that step's.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import date
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dagster as dg

from gridtally.assets.run_state import Progress, RunResources, RunState
from gridtally.intake.reading import Hints
from gridtally.markets.errors import DataError, GridtallyError
from gridtally.orchestration import jobs
from gridtally.orchestration.instance import EVENT_BATCHES, open_instance
from gridtally.orchestration.own_runs import LOCATION_TAG
from gridtally.orchestration.runs_progress import RunsProgress
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.workspace import Workspace

if TYPE_CHECKING:
    from gridtally.assets.shard import Work
    from gridtally.store.inputs.fetch.run import Downloads
    from gridtally.store.inputs.ingest.run import Outcome

SILENT = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
RANGE_START, RANGE_END = "dagster/asset_partition_range_start", "dagster/asset_partition_range_end"
NIGHTLY_TAG = "gridtally/nightly_run"


def fetch(
    workspace: Workspace,
    first: date,
    last: date,
    progress: Progress,
    parent: dg.OpExecutionContext | None = None,
    **options: Any,
) -> "tuple[Downloads, list[Outcome]]":
    """`options` are the rest of the config of `fetch_reports`."""
    resources = RunResources(workspace.root, progress)
    config = {"fetch_reports": {"config": {"first": str(first), "last": str(last), **options}}}
    with _instance(workspace, parent) as instance:
        state = _execute(jobs.fetch_job(resources), resources, instance, config, tags=_tags(parent))
    return state.take("feeds"), list(state.take("files").outcomes)


def ingest(
    workspace: Workspace,
    paths: Sequence[Path],
    hints: Hints,
    progress: Progress,
    only: Sequence[str] = (),
    replace: bool | None = None,
    parent: dg.OpExecutionContext | None = None,
) -> "list[Outcome]":
    resources = RunResources(workspace.root, progress)
    job = jobs.ingest_job(resources)
    reading = {"paths": [str(path.absolute()) for path in paths], "only": list(only), "hints": hints.recorded()}
    config = {"read_files": {"config": reading | {"replace": replace}}}
    with _instance(workspace, parent) as instance:
        return list(_execute(job, resources, instance, config, tags=_tags(parent)).take("files").outcomes)


def settle(
    workspace: Workspace,
    days: Mapping[MarketDay, int],
    progress: Progress,
    scheduler: str = "",
    parent: dg.OpExecutionContext | None = None,
    force: bool = False,
) -> None:
    """A run for each chunk of days. Each is published as it ends, so an interruption loses only those under way."""
    from gridtally.assets.backlog import Backlog

    with workspace.scratch() as scratch, ExitStack() as open_now:
        backlog = Backlog(Ledger.load(workspace), days, scratch, force, scheduler, progress)
        open_now.callback(backlog.close)
        runs = open_now.enter_context(closing(backlog.begun()))
        told = RunsProgress(backlog.runs, backlog.sizes, days, backlog.only, progress)
        told.begin_run()
        first = next(runs)  # Workers are calculating while Dagster gets ready.
        resources = RunResources(workspace.root, told.within_run)
        job = jobs.settle_job(resources, jobs.settling_assets(jobs.just(day for _, day in days)))
        instance = open_now.enter_context(_instance(workspace, parent))
        for steps in chain([first], runs):
            resources.begun = steps
            _settle_run(job, resources, instance, steps.work, scheduler, parent)
            told.end_run()


def _settle_run(
    job: dg.JobDefinition,
    resources: RunResources,
    instance: dg.DagsterInstance,
    work: "Work",
    scheduler: str,
    parent: dg.OpExecutionContext | None,
) -> None:
    from gridtally.dbt_project.files import model_folders
    from gridtally.dbt_project.project import models

    present = {None, *model_folders((market for market, _ in work.days), work.rules)}
    absent = {name for name, model in models().items() if model.market not in present}
    only = [f"{market} {day}" for market, day in work.days]
    config = {"only": only, "scheduler": scheduler, "report_skipped": False, "force": not work.reuse}
    _execute(
        job,
        resources,
        instance,
        {"run_inputs": {"config": config}},
        tags={RANGE_START: str(work.days[0][1]), RANGE_END: str(work.days[-1][1]), **_tags(parent)},
        asset_selection=[key for key in job.asset_layer.executable_asset_keys if key.to_user_string() not in absent],
    )


@contextmanager
def _instance(workspace: Workspace, parent: dg.OpExecutionContext | None) -> Iterator[dg.DagsterInstance]:
    if parent:
        yield parent.instance
        return
    with open_instance(workspace) as instance, _events_in_batches():
        yield instance


def _tags(parent: dg.OpExecutionContext | None) -> dict[str, str]:
    """These list the run under its parent's code location. An instance may retry the parent, but cannot launch this."""
    tags = {"dagster/max_retries": "0"}
    if parent:
        tags[NIGHTLY_TAG] = parent.run.run_id
        if location := parent.run.tags_for_storage().get(LOCATION_TAG):
            tags[LOCATION_TAG] = location
    return tags


@contextmanager
def _events_in_batches() -> Iterator[None]:
    """Dagster takes this setting from the environment alone, so it is there for as long as the runs last."""
    added = {name: value for name, value in EVENT_BATCHES.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


def _execute(
    job: dg.JobDefinition,
    resources: RunResources,
    instance: dg.DagsterInstance,
    config: Mapping[str, Any],
    **options: Any,
) -> RunState:
    try:
        job.execute_in_process({"ops": config, **SILENT}, instance, **options)
    except dg.DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except dg.DagsterError as error:
        if resources.last and resources.last.faults:
            listed = "\n".join(f"  {fault}" for fault in resources.last.faults)
            raise DataError(f"A gate stopped the run, and nothing from it was published.\n{listed}") from None
        raise error.__cause__ or GridtallyError(str(error)) from None
    except dg.Failure as failure:
        raise DataError(str(failure.description)) from None
    assert resources.last
    return resources.last
