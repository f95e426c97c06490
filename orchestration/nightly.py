"""The unattended run, for cron and Dagster's daemon alike: fetch, ingest what is new, then settle what is due."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from gridtally.dbt_project.project import code_versions
from gridtally.intake.reading import Hints, Member
from gridtally.orchestration.failures import explained
from gridtally.orchestration.fetching import NightlyFetch
from gridtally.orchestration.notifications.notices import (
    tell_of_days,
    tell_of_doubtful_files,
    tell_of_refusals,
    tell_of_upgrade,
)
from gridtally.orchestration.notifications.webhook import notify
from gridtally.orchestration.settings import Nightly, Notify, section
from gridtally.quality.inputs import REGISTRATION
from gridtally.quality.progress import Progress, for_listener
from gridtally.quality.wording import counted
from gridtally.store.inputs.ingest.inbox import Inbox
from gridtally.store.ledger.publish import turn
from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.warehouse import refresh_warehouse
from gridtally.store.staleness.due import Due, due_days
from gridtally.store.staleness.waiting import waiting_sentence
from gridtally.store.workspace import Workspace

if TYPE_CHECKING:
    from dagster import OpExecutionContext

    from gridtally.store.inputs.ingest.run import Outcome


@dataclass(frozen=True)
class Night:
    """`before` is the ledger between the ingest and the settlement."""

    outcomes: "list[Outcome]"
    due: Due
    before: Ledger
    after: Ledger
    fetch: NightlyFetch


def run_nightly(
    workspace: Workspace,
    now: datetime,
    progress: Progress,
    ingested: "Callable[[list[Outcome]], object]" = len,
    parent: "OpExecutionContext | None" = None,
    revisit: bool = True,
    restate: bool | None = None,
) -> Night:
    """`ingested` hears of the files as soon as they are in, in case the settlement then fails.

    `parent` is the Dagster step that this is called from, if any. The runs then go to its instance.
    Without `revisit`, the feeds are asked only for what is missing. `restate` overrules the setting of that name.
    """
    progress = for_listener(progress)
    section(workspace, Notify)  # A mistake here must show now, and not on the night that it is needed.
    try:
        with workspace.lock("nightly"):
            return _run(workspace, now, progress, ingested, parent, revisit, restate)
    except Exception as error:
        notify(workspace, "failure", f"The nightly run failed. {explained(error)[0]}", [], progress)
        raise


def _run(
    workspace: Workspace,
    now: datetime,
    progress: Progress,
    ingested: "Callable[[list[Outcome]], object]",
    parent: "OpExecutionContext | None",
    revisit: bool,
    restate: bool | None,
) -> Night:
    settings = section(workspace, Nightly)
    restate = settings.restate if restate is None else restate
    fetch = NightlyFetch(workspace, now, progress, parent, revisit, restate)
    fetch.run()
    inbox = Inbox(Ledger.load(workspace))
    unseen = inbox.unseen()
    finished = inbox.finished(unseen, settings.quiet_seconds, wait=True)
    for file in sorted(set(unseen) - set(finished), key=lambda file: file.name):
        progress(f"{file.name} is still being written, and is left for the next run.")
    outcomes = _ingest(inbox, finished, progress, parent)
    if any(source.table in REGISTRATION for outcome in outcomes for source in outcome.sources):
        # The new registrations may cure files that were refused on earlier nights.
        again = Inbox(inbox.ledger.caught_up())
        earlier = [file for file in again.unseen() if file not in unseen and again.marks[file] == inbox.marks.get(file)]
        outcomes += _ingest(again, earlier, progress, parent)
        finished += earlier
    if outcomes:
        ingested(outcomes)
        tell_of_doubtful_files(workspace, outcomes, progress)
        tell_of_refusals(workspace, outcomes, progress)
        fetch.run()
    for warning in fetch.warnings:
        (parent.log.warning if parent else progress)(f"Warning: {warning}")

    before = inbox.ledger.caught_up()
    due = due_days(before, now, code_versions(), settings.catch_up_days, settings.since, restate)
    _announce(due, progress)
    if due.waiting:
        (parent.log.warning if parent else progress)(waiting_sentence(due.waiting))
    wanted = {key: count for key, count in due.counts.items() if key in due.stale or key not in before.days}
    try:
        if wanted:
            from gridtally.orchestration import launch

            launch.settle(workspace, wanted, progress, parent=parent)
    finally:  # The chunks before a failure are published, and no later run would mention their findings.
        tell_of_days(before, progress)
    tell_of_upgrade(workspace, due.waiting, progress)
    with turn(before) as after:
        refresh_warehouse(after)
    # Only now, so that the sensor starts again a run that was cut short.
    inbox.remember(finished, after)
    return Night(outcomes, due, before, after, fetch)


def _ingest(
    inbox: Inbox, files: list[Member], progress: Progress, parent: "OpExecutionContext | None"
) -> "list[Outcome]":
    names = [file.name for file in inbox.new(files)]
    if not names:
        return []
    from gridtally.orchestration import launch

    workspace = inbox.ledger.workspace
    return launch.ingest(workspace, [workspace.inbox], Hints(), progress, only=names, parent=parent)


def _announce(due: Due, progress: Progress) -> None:
    kinds = {"for yesterday": due.yesterday, "missed": due.missed, "stale": due.stale}
    if due.counts:
        progress(f"Market-days due: {', '.join(f'{len(days):,} {kind}' for kind, days in kinds.items() if days)}.")
    if due.restated:
        progress(
            f"Restating {counted(len(due.restated), 'market-day')} settled before an upgrade: any resource's amounts "
            "there can change, corrected or not."
        )
    if dates := [day for _, day in due.left]:
        progress(
            f"Left alone: {counted(len(dates), 'market-day')} with no data, after a long gap. "
            f"`gridtally settle --from {min(dates)} --to {max(dates)}` settles them."
        )
