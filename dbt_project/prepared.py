"""The models as dbt compiles them for some markets, kept in the cache, and which of them have nothing to read."""

import hashlib
import json
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from gridtally.dbt_project import needs, runner
from gridtally.dbt_project.files import market_models
from gridtally.dbt_project.kept import kept, kept_entries
from gridtally.dbt_project.project import STAGES, models_of
from gridtally.store.sql import Connection, connect, literal, quoted

CODE = (Path(__file__), Path(needs.__file__), Path(runner.__file__))
Columns = list[tuple[str, str]]


@dataclass(frozen=True)
class Prepared:
    """One model. It has no rows unless, in one of the lists in `needs`, every relation has some."""

    sql: str
    columns: Columns
    needs: list[list[str]]


def prepare(connection: Connection, markets: Collection[str]) -> dict[str, Prepared]:
    """These markets' models, each after those that it reads, for a database that has just been loaded.

    There are none if any model is at fault, so that dbt builds them all and says what is wrong.
    """
    found = connection.sql("""
        select schema_name || '.' || table_name, list((column_name, data_type) order by column_index)
        from duckdb_columns() where database_name = current_database() and schema_name != 'main' and not internal
        group by all order by all
    """).fetchall()
    gathered = market_models(markets)
    try:
        sql = kept("compiled", gathered, CODE, lambda: _compile(markets))
        studied = kept("studied", f"{gathered} {found} {duckdb.__version__}", CODE, lambda: _study(sql, dict(found)))
    except (runner.ModelError, duckdb.Error):
        return {}
    return {name: Prepared(text, **studied[name]) for name, text in sql.items()}


def idle(connection: Connection, prepared: Mapping[str, Prepared], names: Collection[str]) -> set[str]:
    """Those of the models about to be built that would have no rows, given what the database now holds."""
    empty = _empty_relations(connection) - {f"main.{name}" for name in names}
    views = connection.sql("select view_name from duckdb_views() where schema_name = 'main' and not internal")
    unknown = {*names, *(name for (name,) in views.fetchall())}
    for name, model in prepared.items():
        if name in unknown and all(empty.intersection(way) for way in model.needs):
            empty.add(f"main.{name}")
    return {name for name in names if f"main.{name}" in empty}


def create_empty(connection: Connection, relations: Iterable[tuple[str, Columns]]) -> None:
    tables = (
        f"create or replace table {name} ({', '.join(f'{quoted(column)} {kind}' for column, kind in columns)});"
        for name, columns in relations
    )
    connection.execute(f"begin; {' '.join(tables)} commit")


def _empty_relations(connection: Connection) -> set[str]:
    """A view over files, or over the meter's views, is taken to have rows, since looking would read them."""
    cheap = connection.sql("""
        select schema_name || '.' || table_name from duckdb_tables() where not temporary and estimated_size = 0
        union all
        select schema_name || '.' || view_name from duckdb_views()
        where schema_name = 'inputs' and not contains(sql, 'read_parquet') and not contains(sql, 'inputs.meter')
    """).fetchall()
    looks = " union all ".join(f"(select {literal(name)} from {name} limit 1)" for (name,) in cheap)
    return {name for (name,) in set(cheap) - set(connection.sql(looks).fetchall())} if cheap else set()


def _compile(markets: Collection[str]) -> dict[str, str]:
    """Most models are the same whichever markets are present, so dbt compiles those only once."""
    reads = {model.name: model.reads_models for stage in STAGES for model in models_of(stage, markets)}
    names = [name for name in TopologicalSorter(reads).static_order() if name in reads]
    gathering = runner.gathering()
    keys = {name: f"{name} {sorted(markets)}" if name in gathering else name for name in names}
    with kept_entries("compiled-models", "", CODE) as known:
        if new := [name for name in names if keys[name] not in known]:
            with TemporaryDirectory(prefix="gridtally-") as folder:
                compiled = runner.compiled(new, markets, Path(folder, "scratch.duckdb"))
            known |= {keys[name]: compiled[name] for name in new}
    return {name: known[keys[name]] for name in names}


def _study(sql: Mapping[str, str], sources: Mapping[str, Columns]) -> dict[str, Any]:
    """Each model's columns and needs, in a database where every relation is a table with no rows.

    They follow from its SQL and the columns of the relations that it names, so each such case is studied only once.
    """
    studied, relations = {}, dict(sources)
    with kept_entries("studied-models", duckdb.__version__, CODE) as known, connect() as mirror:
        mirror.execute("attach ':memory:' as scratch; use scratch")
        for schema in {name.partition(".")[0] for name in sources}:
            mirror.execute(f"create schema {schema}")
        create_empty(mirror, sources.items())
        for name, query in sql.items():
            words = set(re.findall(r"\w+", query.lower()))
            named = sorted(each for each in relations.items() if each[0].rpartition(".")[2].lower() in words)
            key = hashlib.sha256(json.dumps([query, named]).encode()).hexdigest()
            if key not in known:
                rows = mirror.sql(query)
                columns = list(zip(rows.columns, map(str, rows.types), strict=True))
                known[key] = {"columns": columns, "needs": sorted(map(sorted, needs.needs_of(mirror, query)))}
            studied[name], relations[name] = known[key], known[key]["columns"]
            create_empty(mirror, [(name, relations[name])])
    return studied
