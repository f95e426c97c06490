"""How dagster-dbt names, groups and describes each model."""

from collections.abc import Mapping
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, DagsterDbtTranslatorSettings, build_dbt_asset_specs

from gridtally.assets.metadata import FILES, RUN_INPUTS, stored
from gridtally.assets.stages import MARKET_TAG, before_their_readers
from gridtally.dbt_project.project import models, parsed


class Translator(DagsterDbtTranslator):
    def get_asset_key(self, dbt_resource_props: Mapping[str, Any]) -> dg.AssetKey:
        """A source is a stored input, or the calendar, rules and earlier days that `run_inputs` supplies."""
        if dbt_resource_props["resource_type"] != "source":
            return dg.AssetKey(dbt_resource_props["name"])
        if dbt_resource_props["source_name"] != "inputs":
            return RUN_INPUTS
        table = dbt_resource_props["config"].get("meta", {}).get("stored_as", dbt_resource_props["name"])
        return FILES if table == "files" else stored(table)

    def get_description(self, dbt_resource_props: Mapping[str, Any]) -> str:
        if dbt_resource_props["resource_type"] == "source":
            return super().get_description(dbt_resource_props)
        model = models()[dbt_resource_props["name"]]
        return f"{model.description}\n\n```sql\n{model.sql}\n```"

    def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str:
        """The latest stage that the model can be in."""
        if dbt_resource_props["resource_type"] != "model":
            return "inputs"
        folder, model = dbt_resource_props["fqn"][1], models()[dbt_resource_props["name"]]
        if folder in ("staging", "baselines"):
            return str(folder)
        if model.stage == "assessment":
            return "assessment"
        return "settlement" if model.market else "results"

    def get_tags(self, dbt_resource_props: Mapping[str, Any]) -> Mapping[str, str]:
        model = models().get(dbt_resource_props["name"]) if dbt_resource_props["resource_type"] == "model" else None
        return {MARKET_TAG: model.market} if model and model.market else {}


def translated() -> list[dict[str, Any]]:
    """Each model's spec as plain data."""
    translator = Translator(DagsterDbtTranslatorSettings(enable_duplicate_source_asset_keys=True))
    specs = build_dbt_asset_specs(manifest=parsed() / "manifest.json", dagster_dbt_translator=translator)
    return [
        {
            "key": spec.key.path,
            "deps": [dep.asset_key.path for dep in spec.deps],
            "description": spec.description,
            "group_name": spec.group_name,
            "code_version": spec.code_version,
            "owners": spec.owners,
            "tags": spec.tags,
        }
        for spec in before_their_readers(specs)
    ]
