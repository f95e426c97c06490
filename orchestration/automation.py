"""What Dagster's daemon runs: the nightly schedule, the inbox sensor, and a watch for killed runs."""

import hashlib
import time
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg

from gridtally.intake.reading import Member
from gridtally.markets.errors import UsageError
from gridtally.orchestration.failures import explained
from gridtally.orchestration.killed_runs import UNFINISHED, fail_killed_runs
from gridtally.orchestration.nightly import run_nightly
from gridtally.orchestration.notifications.webhook import notify
from gridtally.orchestration.own_runs import WORKSPACE_TAG, last_run, own_runs
from gridtally.orchestration.settings import Nightly, section
from gridtally.quality.wording import counted
from gridtally.store.inputs.ingest.inbox import Inbox
from gridtally.store.ledger.runs import Ledger
from gridtally.store.workspace import SETTINGS, Workspace

HASHING_SECONDS = 20
WATCH_SECONDS = 60
SENSOR_TAG = "dagster/sensor_name"


def automation(root: Path) -> dg.Definitions:
    """Each run and tick opens the workspace anew. Only the schedule's own times are fixed when this is loaded."""
    root = root.resolve()
    settings = section(Workspace.open(root), Nightly)
    job = _nightly_job(root)

    @dg.sensor(job=job, minimum_interval_seconds=settings.poll_seconds, default_status=dg.DefaultSensorStatus.RUNNING)
    def inbox_sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts the nightly job when a file in the inbox is new and has been written to its end."""
        workspace = Workspace.open(root)
        if own_runs(context.instance, workspace, [dg.DagsterRunStatus.QUEUED, *UNFINISHED], job.name):
            return dg.SkipReason("The nightly job is already under way.")
        inbox = Inbox(Ledger.load(workspace))
        files = inbox.finished(inbox.unseen(), section(workspace, Nightly).quiet_seconds, wait=False)
        last = last_run(context.instance, workspace, job.name)
        was_cut_short = last and last.status == dg.DagsterRunStatus.FAILURE
        if not files or not (was_cut_short or _any_new(inbox, files)):
            return dg.SkipReason("Nothing in the inbox is new and finished.")
        state = f"{root} {inbox.ledger.head} {inbox.settings} {[(file.name, inbox.marks[file]) for file in files]}"
        # If that run fails, the same files are tried again in the next hour and not at every tick.
        key = f"{hashlib.sha256(state.encode()).hexdigest()[:16]}-{datetime.now(UTC):%Y%m%dT%H}"
        return dg.RunRequest(run_key=key)

    @dg.sensor(minimum_interval_seconds=WATCH_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
    def killed_run_sensor(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Marks as failed any run of this workspace whose process has gone, so that it does not block the queue."""
        workspace = Workspace.open(root)
        items = [{"job": run.job_name, "run": run.run_id} for run in fail_killed_runs(context.instance, workspace)]
        text = f"Found {counted(len(items), 'killed run')}."
        if items:
            notify(workspace, "failure", f"{text} Whatever was published is intact.", items, context.log.warning)
        return dg.SkipReason(text)

    return dg.Definitions(jobs=[job], schedules=[schedule(settings, job)], sensors=[inbox_sensor, killed_run_sensor])


def _any_new(inbox: Inbox, files: list[Member]) -> bool:
    """Files that were ingested by hand start nothing. A tick must be short, so many are hashed over several."""
    deadline, known = time.monotonic() + HASHING_SECONDS, []
    for file in files:
        if inbox.new([file]):
            return True
        known.append(file)
        if time.monotonic() > deadline:
            break
    inbox.remember(known, inbox.ledger)
    return False


def schedule(settings: Nightly, job: dg.JobDefinition) -> dg.ScheduleDefinition:
    try:
        return dg.ScheduleDefinition(
            name="nightly_schedule",
            description="Runs the nightly job. Set its time under [nightly] in gridtally.toml.",
            job=job,
            cron_schedule=settings.cron,
            execution_timezone=settings.timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
        )
    except dg.DagsterInvalidDefinitionError:
        raise UsageError(
            f"{SETTINGS}, [nightly]: {settings.cron!r} in {settings.timezone!r} is not a schedule. "
            'Write it as cron = "30 4 * * *" and timezone = "America/Toronto".'
        ) from None


def _nightly_job(root: Path) -> dg.JobDefinition:
    @dg.op
    def ingest_and_settle(context: dg.OpExecutionContext) -> None:
        """Launches the `fetch` job, the `ingest` job for what is new, and then the `settle` job for what is due."""
        try:
            workspace = Workspace.open(root)
            with workspace.alive(context.run.run_id):
                # Files may arrive all day, and each is no reason to download the last week's reports again.
                revisit = SENSOR_TAG not in context.run.tags
                night = run_nightly(workspace, datetime.now(UTC), context.log.info, parent=context, revisit=revisit)
        except Exception as error:
            raise dg.Failure(explained(error)[0], allow_retries=False) from error
        for outcome in night.outcomes:
            if outcome.refused:
                context.log.warning(f"Refused: {outcome.findings[0]}")
        results = [night.after.days[key].result for key in night.due.counts if key in night.after.days]
        held = sum(result.held for result in results)
        summary = f"{counted(sum(result.settled for result in results), 'resource-day')} settled, {held:,} held."
        (context.log.warning if held else context.log.info)(summary)

    @dg.job(
        executor_def=dg.in_process_executor,
        resource_defs={"io_manager": dg.mem_io_manager},
        run_tags={WORKSPACE_TAG: str(root)},
    )
    def nightly() -> None:
        """Fetches prices, ingests what is new, then settles yesterday, the nights missed and what was corrected."""
        ingest_and_settle()

    return nightly
