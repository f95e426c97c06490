"""At ingest: compares the new files with each other and with those in force, once their rows are written."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, time

from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.quality.columns import Table
from gridtally.quality.findings import MOST, Finding
from gridtally.quality.inputs import EVENTS, INPUTS, OFFERS
from gridtally.store.inputs.doubts import disagreements, doubts_in, with_span
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.ingest.resends import Namesakes
from gridtally.store.inputs.supersession import meeting, superseded, with_every_stamp
from gridtally.store.inputs.windows import ALL_TIME, Window, merged
from gridtally.store.ledger.manifest import Source
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection, listed, literal, one_of, records

# The tables in which a row that a revised file drops is likely to have been meant to go.
REVISABLE = ("resources", "sites", "events", "obligations", "schedules")
WHY_NOTHING = {
    EVENTS.name: " An event of the whole market is cancelled only by a row with no resource_id, and one that names a "
    "resource only by a row that names it.",
    OFFERS.name: " Give the curve's own submitted_at, or leave it blank to cancel every curve. A standing bid is "
    "cancelled only by a row with standing true.",
}
Placed = tuple[int, Finding]


def rivals(connection: Connection, alone: Ledger) -> dict[int, set[int]]:
    """For each source, those that it supersedes with other values. `alone` is a ledger of just this ingest."""
    found: dict[int, set[int]] = defaultdict(set)
    for table, own in _by_table(alone.sources).items():
        sources = {source.source_id: source for source in own}
        if windows := _shared_time(own):
            rows = disagreements(with_span(InputReader(alone, checked=False), table, windows), table)
            for winner, loser in connection.sql(f"select distinct source_id, other_id from ({rows})").fetchall():
                one, other = sources[winner], sources[loser]
                if not (one.created_at and other.created_at and one.format == other.format):
                    found[winner].add(loser)
    return found


def revisions(
    connection: Connection, after: Ledger, new: Sequence[Source], homes: Mapping[str, str]
) -> dict[int, tuple[datetime, list[int]]]:
    """For each new source that revises others and drops rows of theirs: the start of its first day, and those."""
    arriving = {source.source_id for source in after.runs[-1].manifest.sources}
    namesakes = Namesakes(source for source in after.sources if source.source_id not in arriving and source.rows)
    reader, found = InputReader(after), {}
    for source in (source for source in new if source.table in REVISABLE and source.rows > source.cancellations):
        table = INPUTS[str(source.table)]
        earlier = [old for old in namesakes.of(source.file, source.place) if old.table == table.name]
        if not earlier:
            continue
        since = _first_day(connection, reader, table, source, homes)
        ids = [old.source_id for old in earlier if (old.end or LATEST) > since]
        if not ids:
            continue
        stored = with_span(reader, table, [(since, LATEST)])
        standing = "not cancelled" if table.cancellable else "true"
        both = "select * replace (0 as precedence) from old union all select * replace (1 as precedence) from new"
        revised = connection.sql(f"""
            with new as materialized (select * from ({stored}) where source_id = {source.source_id}),
            old as materialized (
                select * from ({stored})
                where {one_of("source_id", ids)} and interval_end > {literal(since)} and {standing}
            ),
            met as (select distinct one.source_id, one.row from ({meeting("old", "new", table.key)}))
            select source_id
            from (select source_id, count(*) as had from old group by all)
            join (select source_id, count(*) as repeated from met group by all) using (source_id)
            semi join (from ({superseded(both, table.key)}) where interval_end > {literal(since)}) using (source_id)
            where repeated * 2 >= had
        """).fetchall()
        if revised:
            found[source.source_id] = since, sorted(source_id for (source_id,) in revised)
    return found


def _first_day(
    connection: Connection, reader: InputReader, table: Table, source: Source, homes: Mapping[str, str]
) -> datetime:
    """When the trade day of its earliest row begins."""
    rows = with_span(reader, table, [_span(source)])
    query = f"from ({rows}) where source_id = {source.source_id} order by interval_start, row limit 1"
    (first,) = records(connection, query)
    start = first["interval_start"].astimezone(UTC)
    if table.timed and (market := first.get("market") or homes.get(first["resource_id"])):
        clock = reader.ledger.markets[market].clock
        return clock.day_start(clock.day_of(start))
    return datetime.combine(start.date(), time(), UTC)


def doubts_raised(connection: Connection, after: Ledger, new: Sequence[Source]) -> Iterator[Placed]:
    """A warning for each row that a new file leaves in force, and one for each pair of files that disagree."""
    files = {source.source_id: source.file for source in after.sources}
    for table, own in _by_table([source for source in new if source.revises or source.rivals]).items():
        raised_by = {("files_disagree", source.source_id): source.source_id for source in own}
        raised_by |= {("left_in_force", earlier): source.source_id for source in own for earlier in source.revises}
        windows = merged((source.revised_from, LATEST) if source.revised_from else _span(source) for source in own)
        if rows := doubts_in(InputReader(after), table, windows):
            found = connection.sql(f"""
                select code, source_id, message, min(source_row) from ({rows})
                where {one_of("source_id", {source_id for _, source_id in raised_by})}
                group by code, source_id, message, if(code = 'left_in_force', source_row, 0) order by all limit {MOST}
            """).fetchall()
            for code, source_id, message, row in found:
                if (code, source_id) in raised_by:
                    yield raised_by[code, source_id], Finding("warning", code, message, files[source_id], row)


def idle_cancellations(connection: Connection, ledger: Ledger, new: Sequence[Source]) -> Iterator[Placed]:
    """Cancellations that meet no row of an earlier file. `ledger` still has the files that are being replaced."""
    for table, own in _by_table([source for source in new if source.cancellations]).items():
        stored = InputReader(ledger).stored(table, merged(map(_span, own)))
        cancelling = f"(from rows where cancelled and {one_of('source_id', [source.source_id for source in own])})"
        marks = ["source_id", "row"]
        idle = connection.sql(f"""
            with rows as materialized ({with_every_stamp(stored) if table is OFFERS else stored}),
            effective as (
                select one.source_id, one.row
                from ({meeting(cancelling, "(from rows where not cancelled)", table.key)})
                where other.precedence < one.precedence
            )
            select distinct source_id, file, row from {cancelling} anti join effective using ({listed(marks)})
            order by file, row limit {MOST}
        """).fetchall()
        message = (
            f"This row cancels nothing: no earlier file has a row of {table.name} with the same "
            f"{', '.join(table.key)} in its span. Check them and its times.{WHY_NOTHING.get(table.name, '')}"
        )
        for source_id, file, row in idle:
            yield source_id, Finding("warning", "cancels_nothing", message, file, row)


def is_disputed(connection: Connection, ledger: Ledger, source: Source, rivals: Sequence[Source]) -> bool:
    """Whether a disagreement between a source in force and these others is still open."""
    rows = doubts_in(InputReader(ledger), INPUTS[str(source.table)], [_span(source)] if source.start else ALL_TIME)
    theirs = one_of("source_id", [each.source_id for each in (source, *rivals)])
    return bool(rows and connection.sql(f"from ({rows}) where code = 'files_disagree' and {theirs} limit 1").fetchall())


def _by_table(sources: Sequence[Source]) -> dict[Table, list[Source]]:
    found = defaultdict(list)
    for source in sources:
        if source.table and source.rows:
            found[source.table].append(source)
    return {INPUTS[name]: own for name, own in found.items()}


def _span(source: Source) -> Window:
    return source.start or EARLIEST, source.end or LATEST


def _shared_time(sources: Sequence[Source]) -> list[Window]:
    """From the first moment that two of the files cover to the last."""
    shared, reached = [], EARLIEST
    for start, end in sorted(map(_span, sources)):
        if start < reached:
            shared.append((start, min(end, reached)))
        reached = max(reached, end)
    return [(shared[0][0], max(end for _, end in shared))] if shared else []
