"""Every dbt model's columns, with their types, descriptions and lineage. Worked out once, and kept in the cache."""

import json
import os
from dataclasses import asdict, dataclass
from datetime import date
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import TemporaryDirectory

from gridtally.dbt_project.project import STAGES, Model, evidence, models, models_of, parsed
from gridtally.markets.catalog import rule_files, shipped_markets
from gridtally.markets.rulebook import load_rules
from gridtally.quality.columns import RESOURCE_ID, SPAN
from gridtally.quality.inputs import INPUTS, MARKET, ROW
from gridtally.quality.results import RESULTS, SETTLEMENT_LINES, TRADE_DATE
from gridtally.store.files import sha256
from gridtally.store.inputs.columns import PRECEDENCE, SOURCE_ID
from gridtally.store.inputs.meter_hours import METER_HOURS
from gridtally.store.ledger.runs import Ledger
from gridtally.store.workspace import Workspace

MOST_NAMED = 8
ANY_DAY = date(2025, 7, 15)
STORED_AS = {
    "marginal_prices": "prices",
    **dict.fromkeys(("earlier_meter", "site_meter", "fill_meter"), "meter"),
    **dict.fromkeys(("site_meter_hours", "fill_meter_hours"), "meter_hours"),
}
EVERYWHERE = {
    column.name: column.description for column in (RESOURCE_ID, TRADE_DATE, *SPAN, MARKET, SOURCE_ID, PRECEDENCE)
}


@dataclass(frozen=True)
class ModelColumn:
    """`reads` are (relation, column), where a relation is a model's name or a source's `schema.table`."""

    name: str
    type: str
    description: str
    reads: list[tuple[str, str]]

    @property
    def told(self) -> str:
        """Its description and its lineage, for a page that can show only text."""
        names = [".".join(read) for read in self.reads]
        origin = f"From {', '.join(names[:MOST_NAMED])}{' and others' if names[MOST_NAMED:] else ''}." if names else ""
        return f"{self.description} {origin}".strip()


@dataclass(frozen=True)
class Described:
    columns: dict[str, list[ModelColumn]]
    compiled: dict[str, str]


@cache
def described() -> Described:
    """The first call after the models change builds them all, with no rows."""
    here = Path(__file__)
    code = "".join(sha256(path)[:8] for path in (here, here.with_name("columns.py")))
    path = parsed() / f"columns-{code}.json"
    if not path.exists():
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(asdict(_describe())), "utf-8")
        partial.replace(path)
    kept = json.loads(path.read_text("utf-8"))
    columns = {name: [ModelColumn(**column) for column in own] for name, own in kept["columns"].items()}
    return Described(columns, kept["compiled"])


def _build_empty() -> tuple[dict[str, dict[str, str]], dict[str, str]]:
    """Each relation's column types, and each model's compiled SQL."""
    from gridtally.dbt_project.calculation import Calculation

    days = [(market, ANY_DAY) for market in shipped_markets()]
    with TemporaryDirectory(prefix="gridtally-") as name:
        folder = Path(name)
        with Calculation(Ledger(Workspace(folder), ()), load_rules(), days, folder, build_all=True) as calculation:
            calculation.load()
            calculation.build_models([model.name for stage in STAGES for model in models_of(stage)])
            found = calculation.connection.sql("""
                select if(schema_name = 'main', table_name, schema_name || '.' || table_name), column_name, data_type
                from duckdb_columns() where not internal order by column_index
            """).fetchall()
        compiled = {path.stem: path.read_text("utf-8") for path in (folder / "target" / "compiled").rglob("*.sql")}
    types: dict[str, dict[str, str]] = {}
    for relation, column, kind in found:
        types.setdefault(relation, {})[column] = kind
    return types, compiled


def _describe() -> Described:
    from gridtally.audit.lineage.columns import lineage

    types, compiled = _build_empty()
    columns = {
        relation: [ModelColumn(name, kind, _of_source(relation).get(name, ""), []) for name, kind in own.items()]
        for relation, own in types.items()
        if relation.startswith(("inputs.", "rules.", "earlier."))
    }
    for name in TopologicalSorter({name: model.reads_models for name, model in models().items()}).static_order():
        if name in compiled:
            reads, known = lineage(compiled[name], types[name], types), _of_model(models()[name])
            columns[name] = []
            for column, kind in types[name].items():
                sources = sorted(source for source in reads[column] if source[0] in columns)
                columns[name].append(
                    ModelColumn(column, kind, known.get(column) or _inherited(column, sources, columns), sources)
                )
    return Described(columns, compiled)


@cache
def _of_source(relation: str) -> dict[str, str]:
    rules, name = load_rules(), relation.partition(".")[2]
    if name == "parameters":
        return EVERYWHERE | {
            key: each.description for book in rules.markets.values() for key, each in book.parameters.items()
        }
    if name == "contracts":
        return EVERYWHERE | {key: term["description"] for key, term in rule_files()["contracts"]["terms"].items()}
    if name == "baseline_methods":
        return EVERYWHERE | {key: each.description for key, each in next(iter(rules.methods.values())).items()}
    table = (INPUTS | {METER_HOURS.name: METER_HOURS}).get(STORED_AS.get(name, name))
    return (
        EVERYWHERE | {"source_row": ROW.description} | {c.name: c.description for c in (table.columns if table else ())}
    )


def _of_model(model: Model) -> dict[str, str]:
    """A model that feeds a result table is described as that table is."""
    terms = {each["model"]: each.get("terms", {}) for each in evidence()["models"]}.get(model.name, {})
    feeds = (table for name, table in RESULTS.items() if model.name == name or model.name.endswith(f"_{name}"))
    table = SETTLEMENT_LINES if model.name.endswith("_lines") else next(feeds, None)
    return EVERYWHERE | terms | {column.name: column.description for column in (table.columns if table else ())}


def _inherited(name: str, sources: list[tuple[str, str]], columns: dict[str, list[ModelColumn]]) -> str:
    """A column that comes from just one of the same name keeps its description."""
    if len(sources) != 1 or sources[0][1] != name:
        return ""
    return next(column.description for column in columns[sources[0][0]] if column.name == name)
