"""Settling: some days, what is stale, or what is due tonight."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gridtally.api.arguments import Day, Moment, as_day, as_moment, as_period
from gridtally.api.fetching import Fetched
from gridtally.api.ingesting import Ingested
from gridtally.api.operation import Folder, operation
from gridtally.markets.errors import UsageError
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    from gridtally.markets.catalog import Markets
    from gridtally.store.ledger.manifest import MarketDay
    from gridtally.store.ledger.runs import Ledger
    from gridtally.store.results.holds import Hold
    from gridtally.store.results.money_in_doubt import MoneyInDoubt
    from gridtally.store.staleness.waiting import Waiting


class Settlement:
    """How the market-days asked for stood when it ended.

    `settled` and `held` count resource-days. `changed` are those of the `days` that have a new version.
    `run_ids` hold their rows: first the runs that made the versions, then any whose rows those carry.
    """

    def __init__(self, before: "Ledger", after: "Ledger", days: "Collection[MarketDay]") -> None:
        versions = {key: after.days[key] for key in sorted(days) if key in after.days}
        self._ledger = after
        self.markets: Markets = after.markets
        self.days: list[MarketDay] = sorted(days)
        self.settled: int = sum(version.result.settled for version in versions.values())
        self.held: int = sum(version.result.held for version in versions.values())
        self.changed: list[MarketDay] = [key for key, each in versions.items() if each.run.sequence > len(before.runs)]
        carried = (layer.run.id for version in versions.values() for layer in version.layers)
        self.run_ids: list[str] = list(dict.fromkeys([*(version.run.id for version in versions.values()), *carried]))

    def __repr__(self) -> str:
        return f"Settlement(settled={self.settled}, held={self.held}, changed={len(self.changed)})"

    @property
    def ok(self) -> bool:
        return not self.held

    @cached_property
    @operation
    def holds(self) -> "list[Hold]":
        """What each held resource-day waits for."""
        from gridtally.store.results.holds import holds

        return holds(self._ledger, set(self.days))

    @cached_property
    def money_in_doubt(self) -> "MoneyInDoubt":
        """Every resource-day whose amount a finding puts in doubt, largest first. It is false if there is none."""
        return self.largest_doubts(None)

    @operation
    def largest_doubts(self, most: int | None) -> "MoneyInDoubt":
        """The same totals, with a list that is cut short."""
        from gridtally.store.results.money_in_doubt import money_in_doubt

        return money_in_doubt(self._ledger, set(self.days), most=most)

    @cached_property
    def totals(self) -> list[dict[str, Any]]:
        """A row for each participant, market and charge."""
        return self._summed(
            "settlement_lines",
            "participant_id, market, currency, charge, count(*) as lines, sum(amount) as amount, "
            "min(rule_status) as rule_status",
        )

    @cached_property
    def findings(self) -> list[dict[str, Any]]:
        """A row for each severity and code, with the first few messages. The table `findings` has them all."""
        from gridtally.quality.findings import SHOWN

        return self._summed("findings", f"severity, code, count(*) as count, min(message, {SHOWN}) as messages")

    @operation
    def _summed(self, table: str, columns: str) -> list[dict[str, Any]]:
        from gridtally.store.results.catalog import Catalog
        from gridtally.store.small_tables import fill
        from gridtally.store.sql import records

        if not (dates := [day for _, day in self.days]):
            return []
        with Catalog(self._ledger, min(dates), max(dates)).connect([table]) as rows:
            fill(rows, "asked", "market varchar, trade_date date", self.days)
            asked = f"{table} semi join asked using (market, trade_date)"
            return records(rows, f"select {columns} from {asked} group by all order by all")


@dataclass(frozen=True)
class Night:
    """A feed's trouble is in `fetched`, and counts against `ok` only by the days that it holds.

    `waiting` sums up, by market, the days that it left because they are stale only for an upgrade.
    """

    ingested: Ingested
    settlement: Settlement
    fetched: Fetched = field(default_factory=lambda: Fetched(Ingested([]), 0, []))
    waiting: "list[Waiting]" = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return self.ingested.ok and self.settlement.ok


class Settling(Folder):
    @operation
    def settle(
        self,
        first: Day | tuple[Day, Day] | None = None,
        last: Day | None = None,
        *,
        stale: bool = False,
        force: bool = False,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> Settlement:
        """Settles a day, or the days from `first` to `last`. A held resource-day raises nothing: the outcome names it.

        `stale` takes only the days that a correction can reach. Either way only the resources that it can reach are
        calculated, unless `force` has them all calculated.
        `scheduler` is the address of a Dask cluster.
        """
        first, last = as_period(first, last)
        if not first and not stale:
            raise UsageError("Say which days to settle: --from DAY, and --to DAY for more than one; or --stale.")
        ledger = self._ledger()
        if first and not stale:
            days = _registered(ledger, first, last or first)
        elif not (days := stale_to_settle(ledger, first, last)):
            return Settlement(ledger, ledger, ())
        return settle_market_days(ledger, days, force, scheduler or "", progress or self.progress)

    @operation
    def nightly(
        self,
        now: Moment | date | None = None,
        *,
        restate: bool | None = None,
        on_ingest: Callable[[Ingested], object] = bool,
        progress: Progress | None = None,
    ) -> Night:
        """Fetches prices, ingests what is new in the inbox, then settles yesterday, any nights missed and corrections.

        Days that are stale only for an upgrade wait, unless `restate` or the setting of that name says otherwise.
        `on_ingest` hears of the files as soon as they are in, in case the settlement then fails.
        """
        from gridtally.orchestration.nightly import run_nightly

        moment = datetime.now(UTC) if now is None else as_now(now)
        night = run_nightly(
            self._stored(), moment, progress or self.progress, lambda files: on_ingest(Ingested(files)), restate=restate
        )
        fetched = Fetched(Ingested(night.fetch.outcomes), night.fetch.unchanged, night.fetch.warnings)
        settlement = Settlement(night.before, night.after, night.due.counts)
        return Night(Ingested(night.outcomes), settlement, fetched, list(night.due.waiting))

    @operation
    def dbt(
        self,
        arguments: str | Sequence[str],
        first: Day | tuple[Day, Day],
        last: Day | None = None,
        *,
        progress: Progress | None = None,
    ) -> int:
        """Runs plain dbt, with its own output, on a database loaded for those days, and gives dbt's exit status."""
        import shlex

        start, end = as_period(first, last)
        words = shlex.split(arguments) if isinstance(arguments, str) else list(arguments)
        if not start:
            raise UsageError("Say which days to load: --from DAY, and --to DAY for more than one.")
        if not words:
            raise UsageError("Say what dbt is to do, such as: gridtally dbt --from DAY -- build")
        ledger = self._ledger()
        from gridtally.dbt_project.plain import run_dbt

        return run_dbt(ledger, start, end or start, words, progress or self.progress)


def as_now(given: Moment | date) -> datetime:
    """A plain date means 10:00 UTC, when it is that date everywhere from Hawaii to New Zealand."""
    text = given if isinstance(given, str) else given.isoformat() if isinstance(given, date) else repr(given)
    moment = as_moment(text)
    as_day(moment.date())
    return moment.replace(hour=10) if len(text) <= len("2025-07-16") else moment


def _registered(ledger: "Ledger", first: date, last: date) -> "dict[MarketDay, int]":
    from gridtally.store.calculation.plan import registered_days

    if days := registered_days(ledger, first, last):
        return days
    raise UsageError(
        f"No resource is registered from {first} to {last}, so there is nothing to settle. "
        "Ingest a resources table, or check its valid_from and valid_to."
    )


def stale_to_settle(ledger: "Ledger", first: date | None, last: date | None) -> "dict[MarketDay, int]":
    """With none, it still brings `warehouse.duckdb` up to date, which a run killed just after publishing has not."""
    from gridtally.dbt_project.project import code_versions
    from gridtally.store.ledger.publish import turn
    from gridtally.store.results.warehouse import refresh_warehouse
    from gridtally.store.staleness.due import with_counts
    from gridtally.store.staleness.stale_days import stale_days

    days = with_counts(ledger, stale_days(ledger, first, last, versions=code_versions(), to_settle=True))
    if not days:
        with turn(ledger) as now:
            refresh_warehouse(now)
    return days


def settle_market_days(
    ledger: "Ledger", days: "Mapping[MarketDay, int]", force: bool, scheduler: str, progress: Progress
) -> Settlement:
    """`days` gives each one's count of resources."""
    from gridtally.dbt_project.project import code_versions
    from gridtally.quality.progress import for_listener
    from gridtally.quality.wording import counted
    from gridtally.store.ledger.own_markets import check_unchanged
    from gridtally.store.ledger.publish import turn
    from gridtally.store.results.warehouse import refresh_warehouse
    from gridtally.store.staleness.unchanged_days import unreached, untouched

    workspace = ledger.workspace
    check_unchanged(ledger, workspace.rules.own_markets)
    done = set() if force else untouched(ledger, workspace.rules, code_versions(), days)
    idle = set() if force else unreached(ledger, code_versions(), days.keys() - done)
    if scheduler:
        from gridtally.assets.cluster import connect

        connect(scheduler).close()
    if done:
        progress(f"Skipping {counted(len(done), 'market-day')} already settled from the same inputs and rules.")
    if idle:
        progress(f"Skipping {counted(len(idle), 'market-day')} that no later change to the inputs can reach.")
    if wanted := {key: count for key, count in days.items() if key not in done and key not in idle}:
        from gridtally.orchestration import launch

        launch.settle(workspace, wanted, for_listener(progress), scheduler, force=force)
    with turn(ledger) as now:
        refresh_warehouse(now)
    return Settlement(ledger, now, days)
