"""What is settled, held or stale, and the runs that made it so."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridtally.api.arguments import Day, as_period
from gridtally.api.operation import Folder, operation

if TYPE_CHECKING:
    from gridtally.store.results.money_in_doubt import MoneyInDoubt
    from gridtally.store.results.status import DayStatus, RefusedFile
    from gridtally.store.staleness.waiting import Waiting


@dataclass(frozen=True)
class Status:
    """`counts` has the number of market-days in each state. `waiting` sums up those stale only for an upgrade."""

    days: "list[DayStatus]"
    counts: dict[str, int]
    refused: "list[RefusedFile]"
    money_in_doubt: "MoneyInDoubt"
    waiting: "list[Waiting]" = field(default_factory=list)


class Monitoring(Folder):
    @operation
    def status(
        self, first: Day | tuple[Day, Day] | None = None, last: Day | None = None, *, most_doubts: int | None = None
    ) -> Status:
        """Each market-day's state, the files that stand refused, and the money in doubt."""
        from gridtally.dbt_project.project import code_versions
        from gridtally.store.results.money_in_doubt import money_in_doubt
        from gridtally.store.results.status import STATES, day_statuses, refused_files
        from gridtally.store.staleness.waiting import waiting_by_market

        start, end = as_period(first, last)
        ledger = self._ledger()
        days = day_statuses(ledger, start, end, code_versions())
        counts = {state: sum(day.status == state for day in days) for state in STATES}
        reasons = {(day.market, day.trade_date): day.stale for day in days}
        doubt = money_in_doubt(ledger, list(reasons), most=most_doubts)
        return Status(days, counts, refused_files(ledger), doubt, waiting_by_market(reasons))

    @operation
    def runs(self) -> list[dict[str, Any]]:
        """The published runs, oldest first: ingests, withdrawals, settlements and issued statements."""
        from gridtally.api.history import run_records

        return list(run_records(self._ledger()))
