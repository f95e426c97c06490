"""Small pieces for writing SQL. Users' text reaches SQL only through `literal` or as a bound value."""

import os
import re
from collections.abc import Iterable
from datetime import date, datetime
from functools import cache
from pathlib import Path
from secrets import token_hex
from tempfile import gettempdir
from typing import Any

import duckdb

from gridtally.quality.columns import Column
from gridtally.quality.results import ADDED

Connection = duckdb.DuckDBPyConnection


def connect(path: Path | None = None, spill: Path | None = None, **config: Any) -> Connection:
    """A connection that never reaches for the network and shows times in UTC.

    Given a folder to `spill` to, it keeps to a memory limit. Otherwise it spills only when memory runs short.
    """
    connection = duckdb.connect(str(path or ":memory:"), config=config)
    connection.execute(
        "set autoinstall_known_extensions = false; set global TimeZone = 'UTC'; set enable_progress_bar = false;"
        f"set temp_directory = {literal(spill or Path(gettempdir(), f'gridtally-spill-{token_hex(8)}'))}"
    )
    if spill:
        connection.execute(f"set memory_limit = {literal(os.environ.get('GRIDTALLY_MEMORY_LIMIT', '2500MB'))}")
    return connection


def lookup() -> Connection:
    """As `connect`, for queries that create and set nothing. They share a database, since one takes 20 ms to start."""
    connection = _shared(os.getpid()).cursor()
    connection.execute("set enable_progress_bar = false")
    return connection


@cache
def _shared(_process: int) -> Connection:
    """It keeps no file's contents from one query to the next."""
    return connect(enable_external_file_cache=False)


def literal(value: str | Path | int | date | datetime | None) -> str:
    if value is None:
        return "null"
    if isinstance(value, datetime):
        return f"timestamptz '{value.isoformat()}'"
    if isinstance(value, date):
        return f"date '{value.isoformat()}'"
    if isinstance(value, int):
        return str(value)
    return "'" + str(value).replace("'", "''") + "'"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def listed(names: Iterable[str]) -> str:
    return ", ".join(map(quoted, names))


def one_of(column: str, values: Iterable[str | int]) -> str:
    """A test that is false for no values."""
    return f"{column} in ({listing})" if (listing := ", ".join(map(literal, sorted(values)))) else "false"


def exact(path: Path) -> str:
    """DuckDB reads every path as a pattern. This one matches only itself."""
    return literal(re.sub(r"[\[*?]", r"[\g<0>]", str(path)))


def parquet(paths: Iterable[Path]) -> str:
    return f"read_parquet([{', '.join(map(exact, paths))}], hive_partitioning = false)"


def parquet_with(paths: Iterable[Path], added: Iterable[Column]) -> str:
    """Files of which some or all lack the `added` columns, as those of workspace format 1 do. There they are null."""
    files = f"read_parquet([{', '.join(map(exact, paths))}], hive_partitioning = false, union_by_name = true)"
    return f"(select * from {files} union all by name ({no_rows(added)}))"


def result_rows(table: str, paths: Iterable[Path]) -> str:
    """A result table's files, whichever release wrote them."""
    return parquet_with(paths, ADDED[table]) if table in ADDED else parquet(paths)


def no_rows(columns: Iterable[Column]) -> str:
    """A query with these columns and no rows."""
    return f"select {', '.join(f'null::{column.kind.value} as {quoted(column.name)}' for column in columns)} limit 0"


def records(connection: Connection, query: str, values: Any = None) -> list[dict[str, Any]]:
    result = connection.execute(query, values)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def scalar(connection: Connection, query: str, values: Any = None) -> Any:
    return connection.execute(query, values).fetchall()[0][0]
