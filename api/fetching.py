"""Prices from the operators' own services."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gridtally.api.arguments import Day, as_period
from gridtally.api.ingesting import Ingested
from gridtally.api.operation import Folder, operation
from gridtally.markets.errors import UsageError
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    from gridtally.quality.findings import Finding


@dataclass(frozen=True)
class Fetched:
    """`ingested` has the files that were new or revised, and `unchanged` counts the rest.

    `warnings` say what could not be had.
    """

    ingested: Ingested
    unchanged: int
    warnings: "list[Finding]"

    @property
    def ok(self) -> bool:
        return self.ingested.ok and not self.warnings


class Fetching(Folder):
    @operation
    def fetch(
        self, first: Day | tuple[Day, Day] | None, last: Day | None = None, *, progress: Progress | None = None
    ) -> Fetched:
        """Downloads and ingests the prices that the registered resources need on these days, from each of `[[feeds]]`.

        A feed that is down raises nothing: the outcome says so.
        """
        from gridtally.intake.feeds.settings import feeds_in
        from gridtally.store.calculation.plan import registered_days

        start, end = as_period(first, last)
        if not start:
            raise UsageError("Say which days to fetch: --from DAY, and --to DAY for more than one.")
        ledger = self._ledger()
        if not (feeds := feeds_in(ledger.workspace.settings)):
            example = 'Add [[feeds]] to gridtally.toml, and under it market = "ieso", "caiso" or "aeso".'
            raise UsageError(f"No feed is configured, so nothing was fetched. {example}")
        if not any(
            market in feeds and count for (market, _), count in registered_days(ledger, start, end or start).items()
        ):
            raise UsageError(
                f"No resource is registered in {' or '.join(feeds)} on those days, so no prices are needed. "
                "Ingest resources first."
            )
        from gridtally.orchestration import launch

        downloads, outcomes = launch.fetch(ledger.workspace, start, end or start, progress or self.progress)
        return Fetched(Ingested(outcomes), downloads.unchanged, downloads.warnings)
