"""A result table's rows in given versions of market-days. Every reader of results gets its SQL here.

A run that replaces only some resources' rows lists the rows that it supersedes, in `superseded.parquet`. So the SQL
grows with the files that it reads and never with the names, and a day of one layer is read with no join.
"""

from collections.abc import Iterable
from pathlib import Path

from gridtally.quality.results import RESULTS
from gridtally.store.ledger.runs import DayVersion, Run
from gridtally.store.sql import listed, no_rows, parquet, result_rows

SUPERSEDED = "superseded"
SUPERSEDED_KEY = "market, trade_date, resource_id, run_id"


def day_rows(table: str, versions: Iterable[DayVersion], *, checked: bool = True) -> str:
    """A query with the table's own columns. With `checked`, each file is first compared with its recorded hash."""
    return stored_rows(table, versions, checked=checked) or no_rows(RESULTS[table].columns)


def stored_rows(table: str, versions: Iterable[DayVersion], *, checked: bool = True) -> str | None:
    """The same, or None where no file could have a row. It uses only what DuckDB 1.0 has."""
    intact: list[Path] = []
    overlaid: list[Path] = []
    later: dict[str, Run] = {}
    for version in versions:
        for layer in version.layers:
            paths = [layer.run.path(part, checked=checked) for part in layer.run.filed(table, version.result.key)]
            if layer is version.layers[-1]:
                intact += paths
            elif paths:
                overlaid += paths
                later |= {each.run.id: each.run for each in version.layers[1:]}
    select = f"select {listed(RESULTS[table].names)} from"
    queries = [f"{select} {result_rows(table, intact)}"] if intact else []
    if overlaid:
        gone = parquet(run.path(part, checked=checked) for run in later.values() for part in run.filed(SUPERSEDED))
        queries.append(f"{select} {result_rows(table, overlaid)} as kept anti join {gone} using ({SUPERSEDED_KEY})")
    if len(queries) > 1:
        return f"select * from ({' union all '.join(queries)})"
    return queries[0] if queries else None
