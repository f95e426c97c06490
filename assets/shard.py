"""The steps of a settlement for one shard of resources and days. A run on one machine is a single shard."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from gridtally.audit.explain.lookup import EVIDENCE
from gridtally.dbt_project.calculation import Built, Calculation
from gridtally.dbt_project.project import Stage, code_versions, evidence
from gridtally.markets.parameters import Rules
from gridtally.optimiser.tables import MARKET, add_optimal_schedules
from gridtally.quality.result_gate import Fault
from gridtally.store.ledger.manifest import Manifest, MarketDay, Part
from gridtally.store.ledger.publish import describe
from gridtally.store.ledger.runs import Ledger, Run
from gridtally.store.results.writing import publish_results
from gridtally.store.staleness.releases import fingerprints, release_of


@dataclass(frozen=True)
class Work:
    """What to calculate, from what, and the folder that its results go to."""

    ledger: Ledger
    rules: Rules
    days: tuple[MarketDay, ...]
    run_id: str
    folder: Path
    resources: frozenset[str] | None = None
    only: Mapping[MarketDay, frozenset[str]] = field(default_factory=dict)
    reuse: bool = False

    def publish(
        self, parts: Iterable[Part], input_hashes: Iterable[str], dagster_run_id: str | None = None
    ) -> Run | None:
        """Publishes the results, with the selectors that lead from each row to its evidence."""
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / EVIDENCE).write_text(json.dumps(evidence()), "utf-8")
        draft = Manifest(
            run_id=self.run_id,
            kind="settle",
            dagster_run_id=dagster_run_id,
            versions=release_of(code_versions()),
            fingerprints=fingerprints(self.ledger, self.rules, self.days, code_versions()),
            input_hashes=tuple(sorted(input_hashes)),
            parts=(*parts, describe(self.folder, self.folder / EVIDENCE, "evidence")),
        )
        return publish_results(self.ledger, self.folder, draft, self.days, self.rules, self.only)


class Shard:
    def __init__(self, work: Work, scratch: Path) -> None:
        self.work = work
        self.calculation = Calculation(work.ledger, work.rules, work.days, scratch, work.resources, reuse=work.reuse)
        self.parts: list[Part] = []

    def load(self) -> set[str]:
        return self.calculation.load()

    def build(self, stage: Stage) -> dict[str, Built]:
        return self.calculation.build(stage)

    def check_assessment(self) -> list[Fault]:
        return self.calculation.check_assessment()

    def optimise(self) -> int:
        return add_optimal_schedules(self.calculation.connection) if MARKET in self.calculation.markets else 0

    def write(self) -> list[Part]:
        self.parts = self.calculation.write(self.work.folder, self.work.run_id)
        return self.parts

    def check_results(self) -> list[Fault]:
        return self.calculation.check_results(self.work.folder, self.parts)

    def close(self) -> None:
        self.calculation.connection.close()
