"""Writes a result table as a file for each market and trade day."""

import shutil
from datetime import date
from pathlib import Path

from gridtally.quality.results import RESULTS, RUN_ID
from gridtally.store.ledger.manifest import Part
from gridtally.store.ledger.parts import OPTIONS
from gridtally.store.ledger.publish import describe
from gridtally.store.sql import Connection, literal, parquet, quoted, scalar


def write_result(connection: Connection, table: str, rows: str, folder: Path, run_id: str) -> list[Part]:
    """Writes a relation as `MARKET/DAY/table.parquet` in a run's folder, with the table's own columns and types."""
    columns = (
        f"{literal(run_id) if column is RUN_ID else quoted(column.name)}::{column.kind.value} as {quoted(column.name)}"
        for column in RESULTS[table].columns
    )
    query = f"select {', '.join(columns)}, market as filed_in, trade_date as filed_under from {rows}"
    staging = folder / f"splitting-{table}"
    folder.mkdir(parents=True, exist_ok=True)
    connection.execute(f"copy ({query}) to {literal(staging)} ({OPTIONS}, partition_by (filed_in, filed_under))")
    parts = []
    for leaf in sorted(staging.glob("*/*")):
        market, day = (name.partition("=")[2] for name in leaf.relative_to(staging).parts)
        (folder / market / day).mkdir(parents=True, exist_ok=True)
        for n, written in enumerate(sorted(leaf.iterdir())):
            path = written.rename(folder / market / day / (f"{table}-{n}.parquet" if n else f"{table}.parquet"))
            count = scalar(connection, f"select count(*) from {parquet([path])}")
            parts.append(describe(folder, path, table, rows=count, market=market, trade_date=date.fromisoformat(day)))
    shutil.rmtree(staging, ignore_errors=True)
    return parts
