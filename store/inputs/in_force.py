"""Reads stored inputs: the rows in force, as SQL over the ledger's Parquet files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.quality.columns import Column, Table
from gridtally.quality.inputs import (
    AGGREGATES,
    CANCELLED,
    INPUTS,
    METER,
    METER_LABELS,
    OBLIGATIONS,
    OFFERS,
    PRICES,
    RESOURCES,
    SITES,
)
from gridtally.quality.nodes import node_columns, plain_node_sql
from gridtally.store.inputs.columns import (
    CANCELLED_SQL,
    FILE,
    FILE_HASH,
    LINEAGE,
    PRECEDENCE,
    SOURCE_ID,
    stored_columns,
)
from gridtally.store.inputs.final_prices import still_standing
from gridtally.store.inputs.meter_hours import IS_COARSE, METER_HOURS, hourly_sums
from gridtally.store.inputs.netting import netted
from gridtally.store.inputs.periods import obligations_in_force
from gridtally.store.inputs.supersession import contested, same, superseded, superseded_registrations, with_every_stamp
from gridtally.store.inputs.windows import ALL_TIME, Window, meets, overlaps
from gridtally.store.ledger.manifest import Source
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import (
    Connection,
    listed,
    lookup,
    no_rows,
    one_of,
    parquet,
    parquet_with,
    quoted,
    scalar,
)


@dataclass
class InputReader:
    """Builds queries for the rows in force, and remembers which original files they draw on.

    With `checked`, each Parquet file is compared with its recorded hash before a query names it. Given a
    connection to `probe` with, it looks first for files that overlap, and leaves supersession out if none do.
    """

    ledger: Ledger
    checked: bool = True
    probe: Connection | None = None
    file_hashes: set[str] = field(default_factory=set)
    _verified: set[str] = field(default_factory=set)

    def rows(
        self, name: str, windows: Sequence[Window] = ALL_TIME, where: str = "true", *, with_spans: bool = False
    ) -> str:
        """A table's rows that overlap the windows, with lineage and `precedence`. `where` may test only its key.

        A row that a later file partly supersedes is cut short. What is said of time outside the windows is not
        to be relied on. `with_spans` adds the uncut `span_start` and `span_end`. For `sites`, `where` may test any
        column.
        """
        table = INPUTS[name]
        if table is not METER or not (two_way := self.two_way(windows)):
            return self._in_force(table, windows, where, with_spans)
        labels = listed(label.name for label in METER_LABELS)
        stored = self.stored(METER, windows, f"{where} and {one_of('resource_id', two_way)}")
        both = self._netted(_with_spans(stored))
        rows = f"""
            select * from ({self._in_force(table, windows, f"{where} and not {one_of('resource_id', two_way)}", True)})
            union all by name
            select * exclude ({labels}) from ({both}) where {overlaps(windows)}
        """
        plain = listed(column.name for column in (*METER.columns, *LINEAGE, PRECEDENCE))
        return f"select {'*' if with_spans else plain} from ({rows})"

    def stored(self, table: Table, windows: Sequence[Window] = ALL_TIME, where: str = "true") -> str:
        """The rows of the files in force as they gave them, cancellations included, with lineage and `precedence`."""
        return self._stored(table, table.name, [*stored_columns(table), *LINEAGE], windows, where)[0]

    def two_way(self, windows: Sequence[Window]) -> set[str]:
        """The resources whose channels may lie in separate files, or were netted as a load's though they generate."""
        sources = (source for source in self.ledger.sources if source.netted or source.signed_as_load)
        meeting = [source for source in sources if meets(source.start, source.end, windows)]
        names = {name for source in meeting for name in source.netted}
        return names | self._generators if any(source.signed_as_load for source in meeting) else names

    @cached_property
    def _generators(self) -> set[str]:
        query = f"select distinct resource_id from ({self.rows(RESOURCES.name)}) where program = 'generator'"
        with lookup() as connection:
            return {name for (name,) in connection.sql(query).fetchall()}

    def _netted(self, stored: str) -> str:
        as_load = [source.source_id for source in self.ledger.sources if source.signed_as_load]
        generators = one_of("resource_id", self._generators)
        return netted(stored, self.loads(), generators, one_of("source_id", as_load if self._generators else []))

    def loads(self) -> str:
        """A query for the resources that are registered, and never as generators, and for their sites."""
        return f"""
            with programs as (select resource_id, program from ({self.rows(RESOURCES.name)}))
            select resource_id
            from (
                from programs
                union all select site_id, program from ({self.rows(SITES.name)}) join programs using (resource_id)
            )
            group by all having bool_and(program != 'generator')
        """

    def _in_force(self, table: Table, windows: Sequence[Window], where: str, with_spans: bool) -> str:
        if table is SITES:  # A site can move, so its resource is known only after supersession.
            stored, sources = self._stored(table, table.name, [*table.columns, *LINEAGE], windows, "true")
            enrolled = superseded_registrations(stored, SITES) if len(sources) > 1 else stored
            return f"select * from ({enrolled}) where {where}"
        # An obligation's period can rest on rows from any time.
        read = ALL_TIME if table is OBLIGATIONS else windows
        stored, sources = self._stored(table, table.name, [*table.columns, *LINEAGE], read, where)
        if table is AGGREGATES:
            return f"select * from ({stored}) qualify precedence = max(precedence) over (partition by aggregate_id)"
        if table is RESOURCES:
            return superseded_registrations(stored) if len(sources) > 1 else stored
        if table is OFFERS or with_spans:
            # A curve is known by its first row, and by its span before anything cuts it.
            stored = _with_spans(stored)
        if table is OBLIGATIONS:
            in_force = obligations_in_force(stored, self.ledger)
            return f"select *, false as cancelled from ({in_force}) where {overlaps(windows)}"
        if any(source.cancellations for source in sources):
            stored = with_every_stamp(stored) if table is OFFERS else stored
            return f"select * from ({superseded(stored, table.key)}) where {overlaps(windows)} and not cancelled"
        if _any_overlap(sources) and self._any_contested(table, stored, windows, where):
            return f"select * from ({superseded(stored, table.key)}) where {overlaps(windows)}"
        return stored

    def meter_hours(self, windows: Sequence[Window], where: str = "true") -> str:
        """Hourly sums of the readings in force. Only an hour that two files share is summed again from readings."""
        if not (two_way := self.two_way(windows)):
            return self._meter_hours(windows, where)
        theirs = one_of("resource_id", two_way)
        readings = self._netted(self.stored(METER, windows, f"{where} and {theirs}"))
        return f"""
            select * from ({self._meter_hours(windows, f"{where} and not {theirs}")})
            union all
            select * from ({hourly_sums(f"({readings})", by="max(source_id)")}) where {overlaps(windows)}
        """

    def _meter_hours(self, windows: Sequence[Window], where: str) -> str:
        stored, sources = self._stored(METER, METER_HOURS.name, METER_HOURS.columns, windows, where)
        columns = listed(METER_HOURS.names)
        if not (_any_overlap(sources) and self._any_contested(METER_HOURS, stored, windows, where)):
            return f"select {columns} from ({stored})"
        readings, _ = self._stored(METER, METER.name, [*METER.columns, *LINEAGE], windows, where)
        marks = ["resource_id", "precedence"]
        mixed_readings = f"""
            select * from ({readings}) as readings semi join mixed on readings.resource_id = mixed.resource_id
                and readings.interval_start < mixed.interval_end and mixed.interval_start < readings.interval_end
        """
        return f"""
            with hours as not materialized ({stored}),
            shared as materialized ({contested("hours", ["resource_id"])}),
            latest as materialized (
                select *, seconds < 3600 and count(*) over rivals > 1 as is_mixed
                from hours semi join shared on {same(marks, "hours", "shared")}
                window rivals as (partition by resource_id, interval_start)
                qualify precedence = max(precedence) over rivals
            ),
            mixed as materialized (select * from latest where is_mixed)
            select {columns} from hours anti join shared on {same(marks, "hours", "shared")}
            union all
            select {columns} from latest where not is_mixed
            union all
            select * from ({hourly_sums(f"({superseded(mixed_readings, METER.key)})", by="max(source_id)")})
            semi join mixed using (resource_id, interval_start)
        """

    def _any_contested(self, table: Table, stored: str, windows: Sequence[Window], where: str) -> bool:
        """Readings can overlap only where their hours do, and those are far fewer."""
        if self.probe is None:
            return True
        if table is METER:
            stored, _ = self._stored(METER, METER_HOURS.name, METER_HOURS.columns, windows, where)
        return bool(scalar(self.probe, f"select exists ({contested(f'({stored})', table.key)})"))

    def _stored(
        self,
        table: Table,
        part_name: str,
        columns: Sequence[Column],
        windows: Sequence[Window],
        where: str,
    ) -> tuple[str, list[Source]]:
        """Stored rows with their precedence, before supersession; and the sources that they can come from."""
        ranked = {
            source.source_id: (rank, source)
            for rank, source in enumerate(self.ledger.sources)
            if source.table == table.name and source.rows and meets(source.start, source.end, windows)
        }
        paths, has_format_1 = [], False
        for run, part in self.ledger.parts(part_name, "ingest"):
            if meets(part.start, part.end, windows) and any(s.source_id in ranked for s in run.manifest.sources):
                paths.append(run.path(part, checked=self.checked and part.sha256 not in self._verified))
                self._verified.add(part.sha256)
                has_format_1 |= run.manifest.format_version == 1
        if not paths:
            return no_rows([*columns, PRECEDENCE]), []
        sources = [source for _, source in ranked.values()]
        self.file_hashes.update(source.file_hash for source in sources)
        ranks = ", ".join(f"({source_id}::bigint, {rank}::bigint)" for source_id, (rank, _) in ranked.items())
        cancels = any(source.cancellations for source in sources)
        flag = CANCELLED_SQL if cancels else "false as cancelled"
        added = [column for column in columns if column in METER_LABELS or (column is CANCELLED and cancels)]
        added += [IS_COARSE] * (has_format_1 and IS_COARSE in columns)
        files = parquet_with(paths, added) if added else parquet(paths)
        files = _with_plain_nodes(files, table, has_format_1)
        return (
            f"""
            select {", ".join(flag if column is CANCELLED else quoted(column.name) for column in columns)}, precedence
            from {files} join (values {ranks}) as ranks (source_id, precedence) using (source_id)
            where {overlaps(windows) if table.timed else "true"} and {where} and {still_standing(sources)}
            """,
            sources,
        )


def _with_plain_nodes(files: str, table: Table, has_format_1: bool) -> str:
    """Format 1 kept a node's name as it was written, so one file may even give a price under both spellings."""
    if not (names := node_columns(table)):
        return files
    rows = f"select * replace ({', '.join(f'{plain_node_sql(name)} as {name}' for name in names)}) from {files}"
    if table is PRICES and has_format_1:
        alike = listed([*table.names, FILE.name, FILE_HASH.name, SOURCE_ID.name])
        return f"(select {alike}, min(row) as row from ({rows}) group by all)"
    return f"({rows})"


def _with_spans(stored: str) -> str:
    return f"select *, interval_start as span_start, interval_end as span_end from ({stored})"


def _any_overlap(sources: Sequence[Source]) -> bool:
    reached = EARLIEST
    for start, end in sorted((source.start or EARLIEST, source.end or LATEST) for source in sources):
        if start < reached:
            return True
        reached = max(reached, end)
    return False
