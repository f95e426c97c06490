"""The days that replacing files leaves with no rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta

from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.quality.columns import Table
from gridtally.quality.findings import SHOWN
from gridtally.quality.inputs import INPUTS, METER
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import Window
from gridtally.store.ledger.manifest import Source
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection

DAY = timedelta(days=1)
Days = tuple[date, date]


def days_left_empty(
    connection: Connection, before: Ledger, after: Ledger, withdrawn: Sequence[Source], homes: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """For each table, and each run of days on which someone had rows and has none: the table and a sentence."""
    for name in sorted({source.table for source in withdrawn if source.table and source.rows}):
        own = [source for source in withdrawn if source.table == name and source.rows]
        start, end = min(source.start or EARLIEST for source in own), max(source.end or LATEST for source in own)
        had, has = (
            _days(connection, InputReader(side), INPUTS[name], (start - margin, end + margin), homes)
            for side, margin in ((before, 0 * DAY), (after, 2 * DAY))
        )
        whose = defaultdict(list)
        for owner, runs in sorted(had.items()):
            if empty := _without(runs, has.get(owner, [])):
                whose[", ".join(map(_said, empty))].append(owner)
        for days, owners in whose.items():
            more = f" and {len(owners) - SHOWN:,} more" if owners[SHOWN:] else ""
            yield name, f"Left empty: {name} has no rows for {', '.join(owners[:SHOWN])}{more} {days}."


def _days(
    connection: Connection, reader: InputReader, table: Table, window: Window, homes: Mapping[str, str]
) -> dict[str, list[Days]]:
    """Each resource's, location's or market's trade days with rows, as runs in order that do not touch."""
    rows = reader.meter_hours([window]) if table is METER else reader.rows(table.name, [window])
    owners = ", ".join(
        name for name in ("site_id", "resource_id", "aggregate_id", "location", "market") if name in table.key
    )
    starts, ends = "interval_start", "interval_end"
    if not table.timed:
        starts, ends = ("valid_from", "valid_to + 1") if "valid_from" in table.names else ("null", "null")
    first, last = (int(edge.timestamp()) for edge in window) if table.timed else (0, int(LATEST.timestamp()))
    stretches = connection.sql(f"""
        select owner, market, min(starts), max(ends)
        from (
            select *, count(*) filter (after_gap) over (partition by owner, market order by starts) as stretch
            from (
                select *, starts > max(ends) over (
                    partition by owner, market order by starts rows between unbounded preceding and 1 preceding
                ) as after_gap
                from (
                    select coalesce({owners}) as owner, {"market" if "market" in table.key else "null"} as market,
                        greatest(epoch_us(({starts})::timestamptz) // 1000000, {first}) as starts,
                        least(epoch_us(({ends})::timestamptz) // 1000000, {last}) as ends
                    from ({rows})
                )
            )
        )
        group by owner, market, stretch order by 3
    """).fetchall()
    found: dict[str, list[Days]] = defaultdict(list)
    for owner, market, start, end in stretches:
        home = (market or homes.get(owner, "")) if table.timed else ""
        day_of = reader.ledger.markets[home].clock.day_of if home in reader.ledger.markets else datetime.date
        low, high = (day_of(datetime.fromtimestamp(second, UTC)) for second in (start, end - 1))
        runs = found[owner]
        if runs and low <= runs[-1][1] + DAY:
            low, high = runs[-1][0], max(high, runs.pop()[1])
        runs.append((low, high))
    return found


def _without(runs: list[Days], others: list[Days]) -> list[Days]:
    for first, last in others:
        pieces = (
            piece for low, high in runs for piece in ((low, min(high, first - DAY)), (max(low, last + DAY), high))
        )
        runs = [(low, high) for low, high in pieces if low <= high]
    return runs


def _said(days: Days) -> str:
    first, last = days
    begins, ends = first > EARLIEST.date(), last < LATEST.date() - DAY
    if begins and ends:
        return f"on {first}" if first == last else f"from {first} to {last}"
    return f"from {first} on" if begins else f"up to {last}" if ends else "on any day"
