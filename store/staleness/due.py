"""The market-days that an unattended run settles."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from gridtally.markets.clocks import days_between
from gridtally.quality.inputs import METER
from gridtally.store.calculation.plan import registered_days
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.small_tables import fill
from gridtally.store.sql import connect
from gridtally.store.staleness.releases import UPGRADE, only_upgraded
from gridtally.store.staleness.stale_days import stale_days
from gridtally.store.staleness.waiting import Waiting, waiting_by_market


@dataclass(frozen=True)
class Due:
    """`counts` has every day that is due, with its number of resources. `left` were missed too long ago.

    `restated` are those of the `stale` that an upgrade bears on. The `waiting` are stale for nothing else, and not due.
    """

    yesterday: frozenset[MarketDay]
    missed: frozenset[MarketDay]
    stale: frozenset[MarketDay]
    left: frozenset[MarketDay]
    counts: dict[MarketDay, int]
    restated: frozenset[MarketDay] = frozenset()
    waiting: tuple[Waiting, ...] = ()


def with_counts(ledger: Ledger, days: Collection[MarketDay]) -> dict[MarketDay, int]:
    """Those of the days that have a resource or a result, each with its number of resources."""
    if not days:
        return {}
    dates = [day for _, day in days]
    return {key: count for key, count in registered_days(ledger, min(dates), max(dates)).items() if key in days}


def due_days(
    ledger: Ledger,
    now: datetime,
    versions: Mapping[str, str],
    catch_up_days: int,
    since: date | None,
    restate: bool = False,
) -> Due:
    """Yesterday on each market's clock, the nights missed, and what is stale: for an upgrade alone, only to `restate`.

    With `since`, every day from then on that has never been run was missed. Otherwise a day was if its data has come,
    or if it follows, within the last `catch_up_days`, a day that has been run or has its data.
    """
    ends = {name: market.clock.day_of(now) - timedelta(days=1) for name, market in ledger.markets.items()}
    metered = [source.start.date() for source in ledger.sources if source.table == METER.name and source.start]
    first = since or min([*ends.values(), *metered, *(day for _, day in ledger.days)]) - timedelta(days=1)
    registered = {key for key in registered_days(ledger, first, max(ends.values())) if key[1] <= ends[key[0]]}
    unrun = registered - ledger.days.keys()
    missed = set(unrun) if since else _delivered(ledger, unrun)
    left: set[MarketDay] = set()
    for market, end in ends.items():
        begun = [day for home, day in (*ledger.days, *missed) if home == market and day <= end]
        recent = [day for day in begun if (end - day).days <= catch_up_days]
        if recent:
            missed |= unrun & {(market, day) for day in days_between(min(recent), end)}
        elif begun:
            left |= unrun & {(market, day) for day in days_between(max(begun), end)}
    yesterday = frozenset(registered & set(ends.items()))
    reasons = stale_days(ledger, versions=versions, to_settle=True)
    counts = with_counts(ledger, {*yesterday, *missed, *reasons})
    waiting = {key: why for key, why in reasons.items() if only_upgraded(why) and key in counts and not restate}
    stale = frozenset(reasons.keys() - waiting.keys())
    return Due(
        yesterday,
        frozenset(missed - yesterday),
        stale,
        frozenset(left - missed - yesterday),
        {key: count for key, count in counts.items() if key in yesterday or key not in waiting},
        frozenset(key for key in stale if any(why.startswith(UPGRADE) for why in reasons[key])),
        tuple(waiting_by_market(waiting)),
    )


def _delivered(ledger: Ledger, days: Collection[MarketDay]) -> set[MarketDay]:
    """Those with meter data and something to settle it by. Readings alone are a baseline's history."""
    spans = [(source.start, source.end) for source in ledger.sources if source.table == METER.name and source.rows]
    first, last = (pick((edge for span in spans for edge in span if edge), default=None) for pick in (min, max))
    bounds = [
        (*key, clock.day_start(key[1]), clock.day_end(key[1]))
        for key in days
        for clock in [ledger.markets[key[0]].clock]
    ]
    bounds = [row for row in bounds if first and last and row[2] < last and first < row[3]]
    if not bounds:
        return set()
    windows: list[tuple[datetime, datetime]] = []
    for start, end in sorted(row[2:] for row in bounds):
        joins = windows and start <= windows[-1][1]
        windows.append((windows.pop()[0] if joins else start, end))
    reader = InputReader(ledger)
    homes = f"""(
        with own as (select resource_id, market from ({reader.rows("resources")}))
        from own union select site_id, market from ({reader.rows("sites")}) join own using (resource_id)
    )"""

    def days_with(rows: str, *, by_resource: bool) -> str:
        rows = f"({rows}) join {homes} using (resource_id)" if by_resource else f"({rows})"
        return f"""
            select market, day from days
            semi join (select distinct market, interval_start, interval_end from {rows}) as rows
                on days.market = rows.market and rows.interval_start < day_end and day_start < rows.interval_end
        """

    grounds = " union ".join(
        days_with(reader.rows(table, windows), by_resource=table in ("schedules", "obligations"))
        for table in ("prices", "events", "schedules", "obligations")
    )
    with connect() as connection:
        fill(connection, "days", "market varchar, day date, day_start timestamptz, day_end timestamptz", bounds)
        query = f"({days_with(reader.meter_hours(windows), by_resource=True)}) intersect ({grounds})"
        return set(connection.sql(query).fetchall())
