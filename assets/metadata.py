"""Asset keys, and what Dagster shows beside an asset."""

from collections.abc import Iterable, Sequence

import dagster as dg

from gridtally.quality.columns import Column
from gridtally.quality.findings import SHOWN

FEEDS = dg.AssetKey("feeds")
FILES = dg.AssetKey("files")
RUN_INPUTS = dg.AssetKey("run_inputs")
ROW_COUNT = "dagster/row_count"
SCHEMA = "dagster/column_schema"
LINEAGE = "dagster/column_lineage"


def stored(table: str) -> dg.AssetKey:
    return dg.AssetKey(["inputs", table])


def column_schema(columns: Iterable[Column]) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name,
                column.kind.value,
                column.description,
                dg.TableColumnConstraints(
                    nullable=not column.required,
                    other=[f"one of {', '.join(column.choices)}"] if column.choices else [],
                ),
            )
            for column in columns
        ]
    )


def gate_result(
    check: dg.AssetCheckSpec, faults: Sequence[object], severity: dg.AssetCheckSeverity = dg.AssetCheckSeverity.ERROR
) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        asset_key=check.asset_key,
        check_name=check.name,
        passed=not faults,
        severity=severity,
        description="\n".join(map(str, faults[:SHOWN])) or None,
        metadata={"faults": len(faults)},
    )
