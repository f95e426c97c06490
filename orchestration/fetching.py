"""A night's fetching: before the inbox is read, and again for whatever the inbox then turns out to need."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from gridtally.dbt_project.project import code_versions
from gridtally.intake.feeds.settings import feeds_in
from gridtally.orchestration.settings import Nightly, section
from gridtally.quality.findings import Finding
from gridtally.store.ledger.runs import Ledger
from gridtally.store.staleness.due import due_days
from gridtally.store.workspace import Workspace

if TYPE_CHECKING:
    from dagster import OpExecutionContext

    from gridtally.store.inputs.ingest.run import Outcome


@dataclass
class NightlyFetch:
    """No address is asked twice, and each feed has one deadline for the night. `revisit` looks for revisions."""

    workspace: Workspace
    now: datetime
    progress: Callable[[str], None]
    parent: "OpExecutionContext | None"
    revisit: bool
    restate: bool = False
    outcomes: "list[Outcome]" = field(default_factory=list)
    unchanged: int = 0
    warnings: list[Finding] = field(default_factory=list)
    _asked: set[str] = field(default_factory=set)
    _down: set[str] = field(default_factory=set)
    _spent: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    def run(self) -> None:
        feeds = {market: feed for market, feed in feeds_in(self.workspace.settings).items() if market not in self._down}
        if not feeds:
            return
        from gridtally.store.inputs.fetch.plan import for_night

        ledger, settings = Ledger.load(self.workspace), section(self.workspace, Nightly)
        due = due_days(ledger, self.now, code_versions(), settings.catch_up_days, settings.since, self.restate)
        requests = for_night(ledger, feeds, due.counts, self.now, settings.catch_up_days, self.revisit)
        addresses = {each: feeds[each.market].address(each) for each in requests}
        if not (new := [each for each in requests if addresses[each] not in self._asked]):
            return
        from gridtally.orchestration import launch

        downloads, outcomes = launch.fetch(
            self.workspace,
            min(each.day for each in new),
            max(each.day for each in new),
            self.progress,
            self.parent,
            only=list(dict.fromkeys(addresses[each] for each in new)),
            seconds={market: feed.deadline_seconds - self._spent[market] for market, feed in feeds.items()},
            now=self.now.isoformat(),
        )
        self._asked |= set(addresses.values())
        self._down |= downloads.down
        for market, seconds in downloads.seconds.items():
            self._spent[market] += seconds
        self.outcomes += outcomes
        self.unchanged += downloads.unchanged
        self.warnings += downloads.warnings
