"""Column descriptions and lineage for the web UI. The command line does without, and so never waits for them."""

import dagster as dg

from gridtally.assets.metadata import FILES, LINEAGE, RUN_INPUTS, SCHEMA, stored
from gridtally.audit.lineage.model_columns import STORED_AS, described
from gridtally.quality.inputs import ROW


def with_column_lineage(assets: list[dg.AssetsDefinition]) -> list[dg.AssetsDefinition]:
    columns = described().columns

    def describe(spec: dg.AssetSpec) -> dg.AssetSpec:
        own = columns.get(spec.key.to_user_string())
        if own is None:
            return spec
        # A result table already has a schema, with the constraints that its gate checks.
        declared = spec.metadata.get(SCHEMA) or dg.TableSchema([dg.TableColumn(c.name, c.type) for c in own])
        told = {column.name: column.told for column in own}
        schema = dg.TableSchema(
            [dg.TableColumn(c.name, c.type, told.get(c.name) or c.description, c.constraints) for c in declared.columns]
        )
        lineage = dg.TableColumnLineage(
            {column.name: list(dict.fromkeys(_dependency(*read) for read in column.reads)) for column in own}
        )
        return spec.merge_attributes(metadata={SCHEMA: schema, LINEAGE: lineage})

    return list(dg.map_asset_specs(describe, assets))


def _dependency(relation: str, column: str) -> dg.TableColumnDep:
    schema, _, table = relation.rpartition(".")
    if schema in ("rules", "earlier"):
        return dg.TableColumnDep(RUN_INPUTS, f"{table}.{column}")
    if schema == "inputs":
        key = FILES if table == "files" else stored(STORED_AS.get(table, table))
        return dg.TableColumnDep(key, ROW.name if column == "source_row" else column)
    return dg.TableColumnDep(dg.AssetKey(table), column)
