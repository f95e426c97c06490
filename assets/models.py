"""Each dbt model as a Dagster asset. dagster-dbt's specs are kept, since importing it imports much of dbt."""

from importlib import metadata
from pathlib import Path
from typing import Any

import dagster as dg

from gridtally.assets.metadata import SCHEMA, column_schema
from gridtally.dbt_project.kept import kept
from gridtally.dbt_project.project import Stage, models
from gridtally.quality.results import RESULTS

CODE = [Path(__file__).with_name(f"{name}.py") for name in ("dbt_translator", "metadata", "stages")]


def model_specs(partitions: dg.PartitionsDefinition) -> dict[Stage, list[dg.AssetSpec]]:
    by_stage: dict[Stage, list[dg.AssetSpec]] = {}
    for spec in kept("assets", metadata.version("dagster-dbt"), CODE, _translated):
        name, spec["deps"] = spec["key"][-1], list(map(dg.AssetKey, spec["deps"]))
        if table := RESULTS.get(name):
            spec["description"] = f"{table.description} {spec['description']}"
            spec["metadata"] = {SCHEMA: column_schema(table.columns)}
        described = dg.AssetSpec(**spec, partitions_def=partitions, skippable=True)
        by_stage.setdefault(models()[name].stage, []).append(described)
    return by_stage


def _translated() -> list[dict[str, Any]]:
    from gridtally.assets.dbt_translator import translated

    return translated()
