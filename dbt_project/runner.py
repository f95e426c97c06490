"""Builds or compiles some of the models on one run's own database."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from gridtally.dbt_project.files import market_models
from gridtally.dbt_project.invocation import ModelError, import_dbt, invoke
from gridtally.dbt_project.project import parsed

__all__ = ["ModelError", "build", "build_compiled", "compiled", "gathering", "invoke", "load_manifest", "warm_up"]

# All that dbt calls to build a compiled model. It sets up every macro that it is given, twice for each model.
BUILDING = re.compile(
    r"materialization_(table|view)_duckdb|create_compiled|statement|run_query|(duckdb__)?(list_schemas|create_schema)"
)


@cache
def _packed_manifest() -> bytes:
    return (parsed() / "partial_parse.msgpack").read_bytes()


def load_manifest() -> Any:
    """The parsed project. dbt compiles into it, so each database needs its own."""
    import_dbt()
    from dbt.contracts.graph.manifest import Manifest
    from dbt.parser.manifest import extended_mashumuro_decoder

    manifest = Manifest.from_msgpack(_packed_manifest(), decoder=extended_mashumuro_decoder)
    manifest.build_flat_graph()
    return manifest


def warm_up() -> None:
    """Does ahead of time what the first build would wait for."""
    _project()
    for name in ("dbt.adapters.duckdb", "dbt.task.run"):
        import_module(name)


def compiled(names: Collection[str], markets: Collection[str], database: Path) -> dict[str, str]:
    """These models' SQL, each after those that it reads."""
    command = ["compile", "--no-write-json", "--no-populate-cache", "--no-introspect", "--select", *names]
    variables = {"market_models": market_models(markets)}
    results = invoke(command, database, database.parent / "target", variables, load_manifest())
    return {result.node.name: result.node.compiled_code for result in results if result.node.resource_type == "model"}


def gathering() -> set[str]:
    """The models whose SQL can differ with the markets present: they, or macros that they name, read that variable."""
    project, words = _project(), {"market_models"}

    def naming(texts: Mapping[str, str]) -> set[str]:
        return {name for name, text in texts.items() if not words.isdisjoint(re.findall(r"\w+", text))}

    ours = project.metadata.project_name
    macros = {macro.name: macro.macro_sql for macro in project.macros.values() if macro.package_name == ours}
    while more := naming(macros) - words:
        words |= more
    return naming({node.name: node.raw_code for node in project.nodes.values()})


def build(names: Collection[str], markets: Collection[str], database: Path, manifest: Any) -> dict[str, float]:
    """Builds these models in one invocation, however many days the database holds. Gives each one's seconds."""
    command = ["run", "--no-write-json", "--no-populate-cache", "--select", *names]
    variables = {"market_models": market_models(markets)}
    results = invoke(command, database, database.parent / "target", variables, manifest)
    return {result.node.name: result.execution_time for result in results if result.node.resource_type == "model"}


def build_compiled(sql: Mapping[str, str], database: Path) -> dict[str, float]:
    """As `build`, for models that dbt has compiled before. It is handed a project of these alone."""
    if not sql:
        return {}
    project = _project()
    chosen = {key: node for key, node in project.nodes.items() if node.name in sql}
    nodes = {key: _with_sql(node, sql[node.name], chosen) for key, node in chosen.items()}
    macros = {key: macro for key, macro in project.macros.items() if BUILDING.fullmatch(macro.name)}
    manifest = type(project)(nodes=nodes, macros=macros, metadata=project.metadata)
    command = ["run", "--no-write-json", "--no-populate-cache"]
    results = invoke(command, database, database.parent / "target", {"is_compiled": True}, manifest)
    return {result.node.name: result.execution_time for result in results}


def _with_sql(node: Any, sql: str, present: Collection[str]) -> Any:
    """dbt passes text with no Jinja in it straight through."""
    reads = replace(node.depends_on, macros=[], nodes=[key for key in node.depends_on.nodes if key in present])
    return replace(
        node, raw_code=f"{{% raw %}}{sql}{{% endraw %}}" if re.search("{[{%#]", sql) else sql, depends_on=reads
    )


@cache
def _project() -> Any:
    return load_manifest()
