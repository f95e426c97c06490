"""Holds an ingest's accepted rows, and writes them out by table and trade day."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial, reduce
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from gridtally.markets.catalog import Markets
from gridtally.quality.columns import Table
from gridtally.quality.findings import Finding
from gridtally.quality.inputs import CANCELLED, INPUTS, METER, RESOURCES, ROW, SITES
from gridtally.store.inputs.columns import CANCELLED_SQL, FILE, FILE_HASH, SOURCE_ID
from gridtally.store.inputs.meter_hours import METER_HOURS, hourly_sums
from gridtally.store.inputs.registry import markets_of, registrations
from gridtally.store.inputs.supersession import superseded_registrations
from gridtally.store.ledger.manifest import Part, Source
from gridtally.store.ledger.publish import describe
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import connect, listed, parquet_with, quoted, scalar

ROW_GROUP = 250_000
BATCH_ROWS = 2_000_000
FINDING_TYPES = {
    "severity": pa.string(),
    "code": pa.string(),
    "message": pa.string(),
    "file": pa.string(),
    "row": pa.int64(),
    "source_id": pa.int64(),
}


class Staging:
    """Rows wait in memory until there are enough to write, so an ingest of any size takes about the same room."""

    def __init__(self, ledger: Ledger, scratch: Path, catalog: Markets) -> None:
        self.ledger = ledger
        self.catalog = catalog
        self.named: dict[str, set[str]] = {"market": set(), "program": set()}
        self.folder = scratch / "run"
        self.connection = connect(spill=scratch / "spill")
        self.registered = registrations(ledger)
        self.enrolled = registrations(ledger, SITES)
        self.markets = markets_of(self.registered, self.enrolled)
        self.registering: dict[str, list[pa.Table]] = {RESOURCES.name: [], SITES.name: []}
        self.waiting: dict[str, list[tuple[Source, pa.Table]]] = {}
        self.metered: list[Source] = []
        self.parts: list[Part] = []

    def add(self, source: Source, rows: pa.Table) -> None:
        assert source.table
        for column in self.named.keys() & set(rows.column_names):
            self.named[column].update(pc.unique(rows[column]).to_pylist())
        if source.table in self.registering:
            self.registering[source.table].append(rows)
        if source.table == RESOURCES.name:
            self.register(self.laid_over(RESOURCES, self.registered, rows), self.enrolled)
        elif source.table == SITES.name:
            self.enrolled = self.laid_over(SITES, self.enrolled, rows)
            self.markets |= markets_of(self.registered, rows)
        elif source.table == METER.name:
            self.metered.append(source)
        elif source.final is not None:
            # Each version of such a report has the whole year so far. By the day, that is hundreds of files.
            self.parts.append(self._write_whole(source, rows))
            return
        waiting = self.waiting.setdefault(source.table, [])
        waiting.append((source, rows))
        if sum(source.rows for source, _ in waiting) >= BATCH_ROWS:
            self._flush(INPUTS[source.table])

    def register(self, registered: pa.Table, enrolled: pa.Table) -> None:
        self.registered, self.enrolled, self.markets = registered, enrolled, markets_of(registered, enrolled)

    def registered_without(self, withdrawn: Collection[int], table: Table = RESOURCES) -> pa.Table:
        """The registrations that would be in force, this ingest's included, if these sources were withdrawn."""
        remaining = registrations(self.ledger.supposing(self.folder, withdrawn=tuple(withdrawn)), table)
        return reduce(partial(self.laid_over, table), self.registering[table.name], remaining)

    def laid_over(self, table: Table, registered: pa.Table, incoming: pa.Table) -> pa.Table:
        (key,) = table.key
        is_touched = pc.is_in(registered[key], incoming[key])
        untouched, registered = registered.filter(pc.invert(is_touched)), registered.filter(is_touched)
        if not len(registered):
            return pa.concat_tables([untouched, incoming.select(table.names).cast(table.arrow)])
        self.connection.register("registered", registered)
        self.connection.register("incoming", incoming)
        columns = listed(table.names)
        both = f"select {columns}, 0 as precedence from registered union all select {columns}, 1 from incoming"
        in_force = self.connection.sql(f"select {columns} from ({superseded_registrations(both, table)})")
        return pa.concat_tables([untouched, in_force.to_arrow_table().cast(table.arrow)])

    def with_readings(self, withdrawn: Collection[int]) -> Ledger:
        """The ledger with the readings that this ingest has taken so far, and without these sources."""
        if METER.name in self.waiting:
            self._flush(METER)
        facts = {"sources": tuple(self.metered), "parts": tuple(self.parts), "withdrawn": tuple(withdrawn)}
        return self.ledger.supposing(self.folder, **facts)

    def already_stored(self, source: Source, rows: pa.Table) -> bool:
        """Whether a published source has exactly these rows."""
        run = next(run for run in self.ledger.runs if source.source_id in {s.source_id for s in run.manifest.sources})
        paths = [run.path(part, checked=True) for part in run.manifest.parts if part.table == source.table]
        if source.rows != len(rows) or not paths:
            return source.rows == len(rows)
        rows = rows.select([*INPUTS[str(source.table)].names, ROW.name])
        self.connection.register("again", rows)
        columns = (CANCELLED_SQL if name == CANCELLED.name else quoted(name) for name in rows.column_names)
        files = parquet_with(paths, [CANCELLED])
        stored = f"select {', '.join(columns)} from {files} where source_id = {source.source_id}"
        return bool(scalar(self.connection, f"select count(*) = 0 from (select * from again except {stored})"))

    def write_rows(self) -> tuple[Part, ...]:
        for name in list(self.waiting):
            self._flush(INPUTS[name])
        return tuple(self.parts)

    def finish(self, findings: list[tuple[int, Finding]]) -> list[Part]:
        """Writes what still waits, and the findings, each with the id of its source. Gives every part in `folder`."""
        self.write_rows()
        if findings:
            found = [vars(finding) | {"source_id": source_id} for source_id, finding in findings]
            self.parts.append(
                self._write("findings", "findings", pa.Table.from_pylist(found, pa.schema(FINDING_TYPES)))
            )
        return self.parts

    def _flush(self, table: Table) -> None:
        files = [_with_lineage(source, own) for source, own in self.waiting.pop(table.name)]
        rows = pa.concat_tables(files, promote_options="default")
        del files
        batch = f".{len(self.parts)}" if any(part.table == table.name for part in self.parts) else ""
        if not table.timed:
            self.parts.append(self._write(table.name, table.name + batch, rows))
            return
        with ThreadPoolExecutor(1) as beside:
            written = beside.submit(self._write_by_day, table.name, batch, rows)
            if table is METER:
                self.connection.register("readings", rows.drop_columns([FILE.name, FILE_HASH.name]))
                hours = self.connection.sql(hourly_sums("readings", by="source_id")).to_arrow_table()
                self.connection.unregister("readings")
                self.parts += self._write_by_day(METER_HOURS.name, batch, hours.cast(METER_HOURS.arrow))
            self.parts += written.result()

    def _write_whole(self, source: Source, rows: pa.Table) -> Part:
        span = {"start": pc.min(rows["interval_start"]).as_py(), "end": pc.max(rows["interval_end"]).as_py()}
        name = f"{source.table}.{len(self.parts)}"
        return self._write(str(source.table), name, _with_lineage(source, rows), **span)

    def _write_by_day(self, table: str, batch: str, rows: pa.Table) -> list[Part]:
        """A row is filed under the trade day on which it starts; its part's recorded span is what finds it again."""
        days = self._trade_days(rows)
        if days.min() < days.max():
            order = np.argsort(days, kind="stable")
            rows, days = rows.take(order), days[order]
        starts = [0, *(np.flatnonzero(np.diff(days)) + 1), len(days)]
        parts = []
        for first, beyond in pairwise(starts):
            own = rows.slice(first, beyond - first)
            span = {"start": pc.min(own["interval_start"]).as_py(), "end": pc.max(own["interval_end"]).as_py()}
            parts.append(self._write(table, f"{np.datetime64(int(days[first]), 'D')}/{table}{batch}", own, **span))
        return parts

    def _trade_days(self, rows: pa.Table) -> np.ndarray:
        """Days since 1970 on each row's market's clock, or in UTC where it has none."""
        seconds = rows["interval_start"].cast(pa.int64()).to_numpy() // 1_000_000
        name = next((name for name in ("market", "resource_id") if name in rows.column_names), None)
        if name:
            homes = self.markets if name == "resource_id" else dict(zip(self.catalog, self.catalog, strict=True))
            found = pc.index_in(rows[name], pa.array(homes, pa.string())).fill_null(len(homes)).to_numpy()
            for market in set(homes.values()):
                own = np.array([*(home == market for home in homes.values()), False])[found]
                changes, offsets = np.array(self.catalog[market].clock.offsets).T
                seconds[own] += offsets[np.searchsorted(changes, seconds[own], side="right") - 1]
        return seconds // 86400

    def _write(self, table: str, name: str, rows: pa.Table, **span: datetime) -> Part:
        path = self.folder / f"{name}.parquet"
        path.parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(
            rows,
            path,
            compression="zstd",
            row_group_size=ROW_GROUP,
            use_dictionary=[name for name in rows.column_names if name != ROW.name],
            column_encoding={ROW.name: "DELTA_BINARY_PACKED"},
            store_decimal_as_integer=True,
            store_schema=False,
        )
        return describe(self.folder, path, table, rows=len(rows), **span)


def _with_lineage(source: Source, rows: pa.Table) -> pa.Table:
    only = pa.array(np.zeros(len(rows), np.int32))
    for name, text in ((FILE.name, source.file), (FILE_HASH.name, source.file_hash)):
        rows = rows.append_column(name, pa.DictionaryArray.from_arrays(only, [text]))
    return rows.append_column(SOURCE_ID.name, pa.repeat(source.source_id, len(rows)))
