"""The obligations in force, each with its obligation period."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta

from gridtally.markets.clocks import EARLIEST, clock
from gridtally.quality.inputs import OBLIGATIONS, RESOURCES
from gridtally.store.inputs.period_rules import Span, Stretch, timeline
from gridtally.store.inputs.supersession import superseded
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection, literal, lookup, parquet

MICROSECOND = timedelta(microseconds=1)


def obligations_in_force(stored: str, ledger: Ledger) -> str:
    """`stored` is every row of the files in force, before supersession, with `precedence` and `cancelled`.

    It is read here, in a connection of its own. A row that runs through several periods is cut at their edges.
    `named_start` and `named_end` are the period as the row's file gave it.
    """
    rows = _as_named(stored, ledger)
    with lookup() as connection:
        stretches = _stretches(connection, rows)
        homes = _markets(connection, ledger) if stretches else {}
    alike: dict[tuple[str, tuple[Stretch, ...]], list[str]] = defaultdict(list)
    for name, own in stretches.items():
        alike[homes.get(name, ""), tuple(own)].append(name)
    holders: dict[tuple[Span, Span], list[str]] = defaultdict(list)
    for (market, shape), names in alike.items():
        for part in timeline(shape, ledger.markets[market].clock if market in ledger.markets else clock("UTC")):
            holders[part] += names
    return f"""
        select in_force.* exclude (cancelled) replace (
            greatest(interval_start, part_start) as interval_start, least(interval_end, part_end) as interval_end,
            found_start as period_start, found_end as period_end
        )
        from ({superseded(rows, OBLIGATIONS.key)}) as in_force
        join ({_parts(holders)}) as parts on resource_id = holder
            and interval_start < part_end and part_start < interval_end
            and coalesce(named_start >= found_start, true) and coalesce(named_end <= found_end, true)
        where not cancelled
    """


def _as_named(stored: str, ledger: Ledger) -> str:
    """Format 1 stored a row's own span in place of a blank period."""
    first_format = [
        str(source.source_id)
        for run in ledger.runs
        for source in run.manifest.sources
        if run.manifest.format_version == 1 and source.table == OBLIGATIONS.name
    ]
    filled_in = f"""
        source_id in ({", ".join(first_format) or "null"})
        and period_start = interval_start and period_end = interval_end
    """
    return f"""
        select *, case when {filled_in} then null else period_start end as named_start,
            case when {filled_in} then null else period_end end as named_end
        from ({stored})
    """


def _stretches(connection: Connection, rows: str) -> dict[str, list[Stretch]]:
    """Each file's unbroken stretches. A period that is named by one edge alone has the row's own for the other."""
    found = connection.sql(f"""
        with spans as (
            select resource_id, precedence, epoch_us(interval_start) as starts, epoch_us(interval_end) as ends,
                epoch_us(coalesce(named_start, if(named_end is null, null, interval_start))) as opens,
                epoch_us(coalesce(named_end, if(named_start is null, null, interval_end))) as closes
            from ({rows}) where not cancelled
        ),
        marked as (
            select *, starts > lag(ends) over (partition by resource_id, precedence, opens, closes order by starts)
                as after_gap
            from spans
        ),
        numbered as (
            select *,
                count(*) filter (after_gap) over (partition by resource_id, precedence, opens, closes order by starts)
                    as n
            from marked
        )
        select resource_id, precedence, min(starts), max(ends), opens, closes
        from numbered group by resource_id, precedence, opens, closes, n order by all
    """).fetchall()
    stretches = defaultdict(list)
    for name, precedence, start, end, opens, closes in found:
        period = None if opens is None else (_moment(opens), _moment(closes))
        stretches[name].append(Stretch(precedence, (_moment(start), _moment(end)), period))
    return stretches


def _markets(connection: Connection, ledger: Ledger) -> dict[str, str]:
    """The market of each resource's latest registration, on whose clock a year is counted."""
    sources = [str(source.source_id) for source in ledger.sources if source.table == RESOURCES.name and source.rows]
    if not sources:
        return {}
    paths = [run.path(part) for run, part in ledger.parts(RESOURCES.name, "ingest")]
    latest = f"""
        select resource_id, arg_max(market, (list_position([{", ".join(sources)}], source_id), row))
        from {parquet(paths)}
        where source_id in ({", ".join(sources)}) and market is not null group by all
    """
    return dict(connection.sql(latest).fetchall())


def _parts(holders: Mapping[tuple[Span, Span], list[str]]) -> str:
    """A query for each resource's spans and their periods. Most resources share theirs, so each is written once."""
    rows = [
        f"([{', '.join(map(literal, names))}], {', '.join(map(literal, (*span, *period)))})"
        for (span, period), names in holders.items()
    ]
    return f"""
        select unnest(names) as holder, * exclude (names)
        from (values {", ".join(rows) or "([]::varchar[]" + ", null::timestamptz" * 4 + ")"})
            as found (names, part_start, part_end, found_start, found_end)
    """


def _moment(microseconds: int) -> datetime:
    return EARLIEST + microseconds * MICROSECOND
