"""One calculation: some market-days, for all resources or a shard of them, in a DuckDB database of its own."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from gridtally.dbt_project import runner
from gridtally.dbt_project.files import model_folders
from gridtally.dbt_project.other_markets import absent_markets_named
from gridtally.dbt_project.prepared import Prepared, create_empty, idle, prepare
from gridtally.dbt_project.project import Stage, code_versions, is_plain, models, models_of
from gridtally.markets.parameters import Rules
from gridtally.quality import result_gate
from gridtally.quality.results import RESULTS
from gridtally.store.calculation.database import load_scratch
from gridtally.store.ledger.manifest import MarketDay, Part
from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.result_files import write_result
from gridtally.store.sql import connect, parquet


@dataclass(frozen=True)
class Built:
    """A model that has been built. A view that is no result has no row count, since counting would calculate it."""

    seconds: float
    rows: int | None

    @property
    def is_skipped(self) -> bool:
        return not self.seconds and self.rows == 0


class Calculation:
    """Call `load`, `build("assessment")`, `check_assessment`, `build("settlement")`, `write` and `check_results`.

    A model that has nothing to read is left as a table with no rows. With `build_all`, dbt compiles and builds each.
    """

    def __init__(
        self,
        ledger: Ledger,
        rules: Rules,
        days: Sequence[MarketDay],
        scratch: Path,
        resources: Collection[str] | None = None,
        build_all: bool = False,
        reuse: bool = False,
    ) -> None:
        self.build_all, self.reuse = build_all or not is_plain(), reuse
        self.ledger, self.rules, self.days, self.resources = ledger, rules, days, resources
        self.markets = model_folders((market for market, _ in days), rules)
        scratch.mkdir(parents=True, exist_ok=True)
        self.database = scratch / "scratch.duckdb"
        self.connection = connect(self.database, spill=scratch / "spill")
        # dbt finds the database by its file. No table outlives the run, so they stay in memory until that runs short.
        self.connection.execute("attach or replace ':memory:' as scratch")
        # DuckDB often takes a table for tiny, and would then compare each of its rows with every day.
        self.connection.execute("set global asof_loop_join_threshold = 0; set global preserve_insertion_order = false")

    def __enter__(self) -> "Calculation":
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    @cached_property
    def _manifest(self) -> Any:
        return runner.load_manifest()

    @cached_property
    def _prepared(self) -> dict[str, Prepared]:
        return {} if self.build_all else prepare(self.connection, self.markets)

    def load(self, trial_hours: Collection[int] = ()) -> set[str]:
        """Returns the hashes of the original files that the inputs come from."""
        versions = code_versions() if self.reuse else None
        return load_scratch(self.connection, self.ledger, self.rules, self.days, self.resources, trial_hours, versions)

    def build(self, stage: Stage) -> dict[str, Built]:
        return self.build_models([model.name for model in models_of(stage, self.markets)])

    def build_models(self, names: Collection[str]) -> dict[str, Built]:
        if self._prepared:
            timings = runner.build_compiled(self._skip_idle(names), self.database)
        else:
            with absent_markets_named(self.markets):
                timings = runner.build(names, self.markets, self.database, self._manifest)
        counted = [name for name in timings if name in RESULTS or not models()[name].is_view]
        counts = " union all ".join(f"select '{name}', count(*) from {name}" for name in counted)
        rows = dict(self.connection.sql(counts).fetchall()) if counted else {}
        return {name: Built(timings[name], rows.get(name)) if name in timings else Built(0, 0) for name in names}

    def try_out(self, stage: Stage) -> None:
        """As `build`, for results that are thrown away. It runs dbt's compiled SQL, which spares dbt's start."""
        if not self._prepared:
            self.build(stage)
            return
        for name, sql in self._skip_idle([model.name for model in models_of(stage, self.markets)]).items():
            self.connection.execute(f"create {'view' if models()[name].is_view else 'table'} {name} as {sql}")

    def _skip_idle(self, names: Collection[str]) -> dict[str, str]:
        """Gives the SQL of the others, each after those that it reads."""
        skipped = idle(self.connection, self._prepared, names)
        create_empty(self.connection, ((name, self._prepared[name].columns) for name in skipped))
        return {name: model.sql for name, model in self._prepared.items() if name in names and name not in skipped}

    def check_assessment(self) -> list[result_gate.Fault]:
        """The gate before settlement. It passes if there are no faults."""
        return result_gate.check_assessment(self.connection)

    def write(self, folder: Path, run_id: str) -> list[Part]:
        """Writes each result that a model gives, with any rows that another step has left in `added.TABLE`."""
        if self._mistyped():
            return []  # Writing casts, so the gate has to see the types first. It reports them.
        return [part for name in RESULTS for part in write_result(self.connection, name, _rows(name), folder, run_id)]

    def _mistyped(self) -> list[result_gate.Fault]:
        checked = (result_gate.check_types(self.connection, table, _rows(name)) for name, table in RESULTS.items())
        return [fault for faults in checked for fault in faults]

    def check_results(self, folder: Path, parts: Sequence[Part]) -> list[result_gate.Fault]:
        """The gate before publishing, on the very files that would be published."""
        written = {name: [folder / part.path for part in parts if part.table == name] for name in RESULTS}
        relations = {name: parquet(paths) for name, paths in written.items() if paths}
        return ([] if parts else self._mistyped()) + result_gate.check_results(self.connection, relations)


def _rows(table: str) -> str:
    calculated = f"select * from {table} union all by name " if table in models() else ""
    return f"({calculated}from added.{table})"
