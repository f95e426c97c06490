"""What the files themselves leave in doubt, for the warnings of each resource-day that it bears on.

An ingest notes in its sources which files revise or contradict which. What is still in doubt is worked out from
those notes and the rows in force, so a later file or a withdrawal settles it, and other files cost nothing.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.quality.columns import SPAN, Column, Kind, Table
from gridtally.quality.inputs import EVENTS, INPUTS, METER, OBLIGATIONS, OFFERS
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.netting import netted
from gridtally.store.inputs.supersession import contested, meeting, same, superseded, with_every_stamp
from gridtally.store.inputs.windows import ALL_TIME, Window, merged, overlaps
from gridtally.store.ledger.manifest import Source
from gridtally.store.sql import listed, literal, no_rows, one_of, quoted

# A row is about a resource or an aggregate, else a location, else its whole market.
# A registration holds from `first_day` to `last_day`, on whatever clock; its span is those dates as if in UTC.
COLUMNS = (
    *(Column(name, Kind.TEXT, "") for name in ("market", "resource_id", "location", "input", "code", "message")),
    Column("is_carried", Kind.BOOLEAN, "Whether it is about an event that counts toward later days' charges."),
    *SPAN,
    *(Column(name, Kind.DATE, "") for name in ("first_day", "last_day")),
    *(Column(name, Kind.INTEGER, "") for name in ("source_id", "source_row")),
)
LEFT_REMEDY = (
    "To take it out, ingest the revision again with --replace, or send a row with cancelled true. If it is meant to "
    "stay, set replace = false for the file under [[files]] in gridtally.toml, and ingest it again."
)
DISAGREE_REMEDY = "Withdraw the wrong file, or ingest the right one again by itself."
NO_RECEIVED = (
    " gives the delivered channel, and no file gives the received channel for this time, so nothing is taken off. "
    "Ingest that channel, with zeros if nothing was sent to the grid."
)


def doubts(reader: InputReader, windows: Sequence[Window], carried: Collection[tuple[str, str]] = ()) -> str:
    """A query for the doubts that overlap the windows, and those of any time that a period's charges can rest on.

    `carried` are the markets and kinds of the events that count toward later days' charges.
    """
    queries = [f"({no_rows(COLUMNS)})"]
    is_carried = " or ".join(f"(market = {literal(market)} and kind = {literal(kind)})" for market, kind in carried)
    for table in INPUTS.values():
        if rows := doubts_in(
            reader, table, windows if table.timed and table not in (EVENTS, OBLIGATIONS) else ALL_TIME
        ):
            days = "" if table.timed else ", interval_start::date as first_day, interval_end::date - 1 as last_day"
            named = ", aggregate_id as resource_id" if table.key == ("aggregate_id",) else ""
            facts = f"'{table.name}' as input, {is_carried if table is EVENTS and carried else 'false'} as is_carried"
            queries.append(f"(select *, {facts}{days}{named} from ({rows}))")
    return f"select {listed(column.name for column in COLUMNS)} from ({' union all by name '.join(queries)})"


def doubts_in(reader: InputReader, table: Table, windows: Sequence[Window]) -> str | None:
    """One table's doubts, with the columns that say whom they are about. None if its files have raised none."""
    sources = {source.source_id: source for source in reader.ledger.sources if source.table == table.name}
    found = []
    if left := left_in_force(reader, table, sources, windows):
        said = f" revises an earlier file, and drops or shortens this row of {table.name}, which stays in force. "
        found.append((left, "left_in_force", f"revision || {literal(said + _remedy(table))}"))
    if disputed := _disputed(reader, table, sources, windows):
        said = f" came in one ingest, and give different {table.name} values for the same time. By name order, "
        message = (
            f"other_file || ' and ' || file || {literal(said)} || file || {literal(f' is used. {DISAGREE_REMEDY}')}"
        )
        found.append((disputed, "files_disagree", message))
    if table is METER and (alone := _delivered_alone(reader, sources.values(), windows)):
        found.append((alone, "missing_channel", f"file || {literal(NO_RECEIVED)}"))
    return (
        " union all ".join(
            f"""
            select {listed(_about(table))}, interval_start, interval_end, '{code}' as code, {message} as message,
                source_id, row as source_row
            from ({rows})
            """
            for rows, code, message in found
        )
        or None
    )


def _remedy(table: Table) -> str:
    return LEFT_REMEDY if table.cancellable else LEFT_REMEDY.replace(", or send a row with cancelled true", "")


def left_in_force(
    reader: InputReader, table: Table, sources: dict[int, Source], windows: Sequence[Window]
) -> str | None:
    """What is still in force of the rows that revisions dropped, each with the name of the `revision`."""
    revised: dict[int, tuple[datetime, Source]] = {}
    for revision in sources.values():
        for earlier in sources.keys() & revision.revises:
            since = revision.revised_from or EARLIEST
            if earlier not in revised or since < revised[earlier][0]:
                revised[earlier] = since, revision
    windows = _within(windows, ((since, sources[earlier].end or LATEST) for earlier, (since, _) in revised.items()))
    if not windows:
        return None
    reader.file_hashes.update(revision.file_hash for _, revision in revised.values())
    notes = ", ".join(f"({n}::bigint, {literal(since)}, {literal(by.file)})" for n, (since, by) in revised.items())
    return f"""
        select * replace (greatest(interval_start, since) as interval_start)
        from ({_in_force(with_span(reader, table, windows), table, revised)})
        join (values {notes}) as notes (source_id, since, revision) using (source_id)
        where interval_end > since
    """


def _disputed(reader: InputReader, table: Table, sources: dict[int, Source], windows: Sequence[Window]) -> str | None:
    """The disagreements in which the row that won is still in force."""
    pairs = [(source, sources[rival]) for source in sources.values() for rival in source.rivals if rival in sources]
    shared = ((max(a.start or EARLIEST, b.start or EARLIEST), min(a.end or LATEST, b.end or LATEST)) for a, b in pairs)
    windows = _within(windows, shared)
    if not windows:
        return None
    parties = {source.source_id for pair in pairs for source in pair}
    noted = ", ".join(
        f"({a.source_id}::bigint, {b.source_id}::bigint)" for pair in pairs for a, b in (pair, pair[::-1])
    )
    stored = with_span(reader, table, windows)
    shown = ", ".join(f"one.{quoted(name)}" for name in (*_about(table), "file", "other_file", "source_id", "row"))
    return f"""
        with differing as materialized (
            select * from ({disagreements(f"select * from ({stored}) where {one_of('source_id', parties)}", table)})
            semi join (values {noted}) as noted (source_id, other_id) using (source_id, other_id)
        ),
        concerned as (select * from ({stored}) as rows semi join differing on {same(_key(table), "rows", "differing")}),
        winning as materialized ({_in_force("select * from concerned", table, parties)})
        select {shown}, interval_start, interval_end
        from ({meeting("differing", "winning", [*_key(table), "source_id"])})
    """


def _delivered_alone(reader: InputReader, sources: Iterable[Source], windows: Sequence[Window]) -> str | None:
    """Delivered readings with no received one, from the time when a meter's channels first came in separate files."""
    since: dict[str, datetime] = {}
    for source in sources:
        for name in source.netted:
            since[name] = min(source.start or EARLIEST, since.get(name, LATEST))
    windows = _within(windows, ((start, LATEST) for start in since.values()))
    if not windows:
        return None
    notes = ", ".join(f"({literal(name)}, {literal(start)})" for name, start in since.items())
    return f"""
        select * replace (greatest(interval_start, since) as interval_start)
        from ({netted(reader.stored(METER, windows, one_of("resource_id", since)), reader.loads())})
        join (values {notes}) as notes (resource_id, since) using (resource_id)
        where channel = 'delivered' and less_mw is null and interval_end > since and {overlaps(windows)}
    """


def disagreements(stored: str, table: Table) -> str:
    """Where a row, or a curve, says something other than one that it supersedes. A cancellation that wins is meant."""
    key, span = _key(table), ["interval_start", "interval_end"]
    values = ["mw"] if table is METER else [*table.values, *["cancelled"] * table.cancellable]
    values = [name for name in values if name not in ("valid_from", "valid_to")]
    saying = f"struct_pack({listed(values)})"
    extra = "channel, mw, received_mw," if table is METER else ""
    differs = "one.saying is distinct from other.saying"
    if table is METER:  # Beside both channels, one of them alone is the same if it is what they were netted from.
        differs = """
            if(one.channel = 'received', one.received_mw != other.received_mw, one.mw != other.mw) and not coalesce(
                one.channel || other.channel in ('bothdelivered', 'deliveredboth')
                and one.mw + coalesce(one.received_mw, 0) = other.mw + coalesce(other.received_mw, 0), false
            )
        """
    about = [name for name in _about(table) if name not in key]
    return f"""
        with given as not materialized ({stored}),
        shared as materialized ({contested("given", key)}),
        sayings as materialized (
            select {listed([*key, *about, *span])}, source_id, precedence, file, {extra} min(row) as row,
                {"bool_or(cancelled)" if table.cancellable else "false"} as is_cancelled,
                {f"list_sort(list({saying}))" if table.within else f"min({saying})"} as saying
            from given semi join shared on {same([*key, "precedence"], "given", "shared")}
            group by all
        ),
        -- What a later file repeats to the letter is not in dispute.
        unrepeated as materialized (
            select * from sayings
            qualify precedence = max(precedence) over (partition by {listed([*key, *span])}, saying)
        )
        select {", ".join(f"one.{quoted(name)}" for name in (*key, *about, "file", "source_id", "row"))},
            other.file as other_file, other.source_id as other_id, interval_start, interval_end
        from ({meeting("sayings", "unrepeated", key)})
        where one.precedence > other.precedence and not one.is_cancelled and {differs}
    """


def with_span(reader: InputReader, table: Table, windows: Sequence[Window]) -> str:
    """Stored rows, each with a span even if its table has none, and a reading with the channel that it is in."""
    stored = reader.stored(table, windows)
    if table.timed:
        channel = ", channel is not distinct from 'received' as is_received" if table is METER else ""
        return f"select *{channel} from ({stored})"
    starts, ends = literal(EARLIEST), literal(LATEST)
    if "valid_from" in table.names:
        starts, ends = f"greatest(valid_from::timestamptz, {starts})", f"least((valid_to + 1)::timestamptz, {ends})"
    return f"select *, {starts} as interval_start, {ends} as interval_end from ({stored})"


def _in_force(stored: str, table: Table, source_ids: Iterable[int]) -> str:
    rows = superseded(with_every_stamp(stored) if table is OFFERS else stored, _key(table))
    return f"select * from ({rows}) where {one_of('source_id', source_ids)}" + " and not cancelled" * table.cancellable


def _key(table: Table) -> list[str]:
    return [*table.key, *["is_received"] * (table is METER)]


def _about(table: Table) -> list[str]:
    return [name for name in table.names if name in (*table.key, "market", "resource_id")]


def _within(windows: Sequence[Window], spans: Iterable[Window]) -> list[Window]:
    cuts = ((max(start, first), min(end, last)) for start, end in merged(spans) for first, last in windows)
    return merged((start, end) for start, end in cuts if start < end)
