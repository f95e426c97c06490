"""The gates before settlement and before publishing. Each gives its faults, and passes if there are none."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from gridtally.quality.columns import Kind, Table
from gridtally.quality.findings import SHOWN
from gridtally.quality.payout_gate import payout_faults
from gridtally.quality.results import (
    AVAILABILITY,
    BASELINES,
    COMPLIANCE,
    DISPATCH,
    PAYOUTS,
    PERFORMANCE,
    RESOURCE_DAYS,
    RESULTS,
    RUN_ID,
    SETTLEMENT_LINES,
)
from gridtally.quality.schemas import faults, rule

ASSESSMENTS = (BASELINES, AVAILABILITY, PERFORMANCE, DISPATCH, COMPLIANCE)
BATCH = 500_000


class Fault(NamedTuple):
    table: str
    cause: str

    def __str__(self) -> str:
        return f"{self.table}: {self.cause}"


def _short_unless_compliant(shortfall: pa.Array, compliant: pa.Array) -> pa.Array:
    return pc.or_(compliant, pc.greater(shortfall, 0))


IDENTITIES = {
    AVAILABILITY.name: [
        rule(
            "shortfall_mw is not what available_mw leaves of obligation_mw.",
            lambda owed, available, short: pc.if_else(
                pc.less(available, owed), pc.equal(pc.add(available, short), owed), pc.equal(short, 0)
            ),
            "obligation_mw",
            "available_mw",
            "shortfall_mw",
        ),
        rule("It fails with no shortfall.", _short_unless_compliant, "shortfall_mw", "compliant"),
    ],
    COMPLIANCE.name: [
        rule(
            "compliant disagrees with the deadband.",
            lambda target, actual, band, met: pc.equal(pc.less_equal(pc.abs(pc.subtract(actual, target)), band), met),
            "target_mw",
            "actual_mw",
            "deadband_mw",
            "compliant",
        )
    ],
}


def check_assessment(connection: DuckDBPyConnection) -> list[Fault]:
    """Each assessment is whole and consistent, and no model holds a float."""
    found = list(_floats(connection))
    for table in ASSESSMENTS:
        unpublished = replace(table, columns=tuple(column for column in table.columns if column is not RUN_ID))
        found += _table_faults(connection, unpublished, table.name)
    return found


def check_results(connection: DuckDBPyConnection, relations: Mapping[str, str]) -> list[Fault]:
    """Every result meets its schema, no held day has a line, every held day says why, and payouts add up."""
    found = list(_floats(connection))
    for name, relation in relations.items():
        found += _table_faults(connection, RESULTS[name], relation)
    days = relations.get(RESOURCE_DAYS.name, f"shapes.{RESOURCE_DAYS.name}")
    lines = relations.get(SETTLEMENT_LINES.name, f"shapes.{SETTLEMENT_LINES.name}")
    holds = f"(select * from {relations.get('findings', 'shapes.findings')} where severity = 'held')"
    settled, held = (f"(select * from {days} where status = '{status}')" for status in ("settled", "held"))
    for cause, rows, others in (
        ("has lines but is not settled", lines, settled),
        ("is held with no finding", held, holds),
    ):
        strays = (
            f"(select distinct resource_id, trade_date from {rows}) anti join {others} using (resource_id, trade_date)"
        )
        found += [
            Fault(RESOURCE_DAYS.name, f"{name} on {day} {cause}.")
            for name, day in connection.sql(f"from {strays} limit {SHOWN}").fetchall()
        ]
    payouts = relations.get(PAYOUTS.name, f"shapes.{PAYOUTS.name}")
    return found + [Fault(PAYOUTS.name, cause) for cause in payout_faults(connection, payouts, lines)]


def _floats(connection: DuckDBPyConnection) -> Iterator[Fault]:
    inexact = connection.sql("""
        select table_name, column_name from duckdb_columns()
        where not internal and regexp_matches(data_type, '\\b(DOUBLE|FLOAT)\\b')
    """)
    return (
        Fault(table, f"{column} is a float, where every number must be exact.") for table, column in inexact.fetchall()
    )


def check_types(connection: DuckDBPyConnection, table: Table, relation: str) -> list[Fault]:
    """Each column can be cast to its own type with nothing lost. A cast would round 0.005, and read '1' as a number."""
    rows = connection.sql(f"from {relation} limit 0")
    types = dict(zip(rows.columns, map(str, rows.types), strict=True))
    return [
        Fault(table.name, f"{column.name} is {types.get(column.name, 'absent')}, where it must be {column.kind.value}.")
        for column in table.columns
        if column is not RUN_ID and not _fits(types.get(column.name, ""), column.kind)
    ]


def _fits(given: str, kind: Kind) -> bool:
    if given.endswith(("INT", "INTEGER")):
        return kind is Kind.INTEGER or kind.places is not None
    if decimal := re.fullmatch(r"DECIMAL\(\d+,(\d+)\)", given):
        return kind.places is not None and int(decimal[1]) <= kind.places
    return given.replace(" WITH TIME ZONE", "TZ") == kind.value


def _table_faults(connection: DuckDBPyConnection, table: Table, relation: str) -> list[Fault]:
    if mistyped := check_types(connection, table, relation):
        return mistyped
    columns = ", ".join(f'"{column.name}"::{column.kind.value} as "{column.name}"' for column in table.columns)
    key = "line_id" if table is SETTLEMENT_LINES else ", ".join(table.key)
    found: list[Fault] = []
    hashes = [np.zeros(0, np.uint64)]
    for batch in connection.sql(f"select {columns}, hash({key or 0}) from {relation}").to_arrow_reader(BATCH):
        hashes.append(batch.columns[-1].to_numpy().copy())
        rows = pa.Table.from_batches([batch]).select(table.names)
        frame = rows.cast(table.arrow).to_pandas(types_mapper=pd.ArrowDtype)
        for position, cause in faults(table, frame, IDENTITIES.get(table.name, ()))[: SHOWN - len(found)]:
            row = "" if position is None else f"{frame.resource_id[position]} at {frame.interval_start[position]}: "
            found.append(Fault(table.name, row + cause))
    # Equal keys have equal hashes, so the slower search is needed only where two hashes meet.
    if key and not np.diff(np.sort(np.concatenate(hashes))).all():
        repeated = connection.sql(f"select {key} from {relation} group by all having count(*) > 1 limit {SHOWN}")
        found += [
            Fault(table.name, f"More than one row for {', '.join(map(str, row))}.") for row in repeated.fetchall()
        ]
    return found
