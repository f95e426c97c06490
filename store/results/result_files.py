"""Writes a result table as a file for each market and trade day.

DuckDB can divide rows among files itself, but takes as long over that as over writing them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridtally.quality.overlaps import group_ids
from gridtally.quality.results import RESULTS, RUN_ID
from gridtally.store.ledger.manifest import MarketDay, Part
from gridtally.store.ledger.publish import describe
from gridtally.store.sql import Connection, literal, quoted, scalar

BATCH = 16_384
ROW_GROUP = 120_000
MOST_WAITING = 1_000_000
MOST_OPEN = 100
SELDOM_REPEATED = ("line_id", "terms")


def write_result(connection: Connection, table: str, rows: str, folder: Path, run_id: str) -> list[Part]:
    """Writes a relation as `MARKET/DAY/table.parquet` in a run's folder, with the table's own columns and types."""
    columns = (
        f"{literal(run_id) if column is RUN_ID else quoted(column.name)}::{column.kind.value} as {quoted(column.name)}"
        for column in RESULTS[table].columns
    )
    folder.mkdir(parents=True, exist_ok=True)
    files = _DayFiles(folder, table)
    try:
        for batch in _batches(connection, f"select {', '.join(columns)} from {rows}"):
            for day, own in _by_day(batch):
                files.add(day, own)
        files.write_waiting()
    finally:
        files.close()
    return [
        describe(folder, path, table, rows=files.written[path], market=market, trade_date=day)
        for (market, day), paths in sorted(files.paths.items())
        for path in paths
    ]


def _batches(connection: Connection, query: str) -> Iterator[pa.Table]:
    """Arrow hands on a failed query as an error of the system, which no resource would be held for."""
    scalar(connection, "select 1")  # No stream can start while an earlier answer lies unread.
    try:
        with connection.sql(query).to_arrow_reader(BATCH) as reader:
            for batch in reader:
                yield pa.Table.from_batches([batch])
    except (OSError, pa.ArrowException) as error:
        raise duckdb.Error(str(error)) from error


def _by_day(rows: pa.Table) -> Iterator[tuple[MarketDay, pa.Table]]:
    if not len(rows):
        return
    days = group_ids(rows, ["market", "trade_date"])
    order = np.argsort(days, kind="stable")
    for positions in np.split(order, np.flatnonzero(np.diff(days[order])) + 1):
        own = rows if len(positions) == len(rows) else rows.take(positions)
        market: str = own["market"][0].as_py()
        day: date = own["trade_date"][0].as_py()
        yield (market, day), own


class _DayFiles:
    """Rows wait until they fill a row group. A day whose file had to be closed goes on in `table-1.parquet`."""

    def __init__(self, folder: Path, table: str) -> None:
        self.folder, self.table = folder, table
        self.paths: dict[MarketDay, list[Path]] = defaultdict(list)
        self.written = Counter[Path]()
        self._waiting: dict[MarketDay, list[pa.Table]] = defaultdict(list)
        self._counts = Counter[MarketDay]()
        self._total = 0
        self._open: dict[MarketDay, pq.ParquetWriter] = {}

    def add(self, day: MarketDay, rows: pa.Table) -> None:
        self._waiting[day].append(rows)
        self._counts[day] += len(rows)
        self._total += len(rows)
        if self._counts[day] >= ROW_GROUP:
            self._write(day)
        elif self._total > MOST_WAITING:
            for fullest, _ in self._counts.most_common(len(self._counts) // 2 + 1):
                self._write(fullest)

    def write_waiting(self) -> None:
        for day in sorted(self._waiting, key=lambda day: day not in self._open):
            self._write(day)

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()

    def _write(self, day: MarketDay) -> None:
        rows = pa.concat_tables(self._waiting.pop(day))
        self._total -= self._counts.pop(day)
        if day not in self._open:
            self._start(day, rows.schema)
        self._open[day].write_table(rows)
        self.written[self.paths[day][-1]] += len(rows)

    def _start(self, day: MarketDay, schema: pa.Schema) -> None:
        if len(self._open) >= MOST_OPEN:
            self._open.pop(next(iter(self._open))).close()
        number = f"-{len(self.paths[day])}" if self.paths[day] else ""
        path = self.folder / day[0] / str(day[1]) / f"{self.table}{number}.parquet"
        path.parent.mkdir(parents=True, exist_ok=True)
        self.paths[day].append(path)
        repeated = [name for name in schema.names if name not in SELDOM_REPEATED]
        self._open[day] = pq.ParquetWriter(
            path,
            schema,
            compression="zstd",
            compression_level=1,
            use_dictionary=repeated,
            write_statistics=repeated,
            store_decimal_as_integer=True,
            store_schema=False,
        )
