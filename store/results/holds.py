"""What each held resource-day waits for, and whether it once had lines."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from gridtally.quality.results import FINDINGS, RESOURCE_DAYS
from gridtally.store.ledger.day_rows import stored_rows
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import connect, parquet


@dataclass(frozen=True)
class Hold:
    """`settled_in` is the last run that settled the resource-day, if any did. Its amount is now unknown, not zero."""

    market: str
    trade_date: date
    resource_id: str
    code: str
    message: str
    settled_in: str | None


def holds(ledger: Ledger, days: Collection[MarketDay]) -> list[Hold]:
    """One for each held resource-day and reason, in date order."""
    held = {key: ledger.days[key] for key in days if key in ledger.days and ledger.days[key].result.held}
    if not (findings := stored_rows(FINDINGS.name, held.values())):
        return []
    versions = [
        run.path(part, checked=True)
        for run, part in ledger.parts(RESOURCE_DAYS.name, "settle")
        if (part.market, part.trade_date) in held
    ]
    order = {run.id: run.sequence for run in ledger.runs}
    with connect() as connection:
        rows = connection.sql(f"""
            select market, trade_date, resource_id, code, message, run_ids
            from (select * from ({findings}) where severity = 'held') left join (
                select market, trade_date, resource_id, list(run_id) as run_ids
                from {parquet(versions)} where status = 'settled' group by all
            ) using (market, trade_date, resource_id)
            order by trade_date, market, resource_id, code, message
        """).fetchall()
    return [
        Hold(market, day, resource, code, message, max(run_ids, key=order.__getitem__) if run_ids else None)
        for market, day, resource, code, message, run_ids in rows
    ]
