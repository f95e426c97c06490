"""The workspaces of one run of the benchmarks. Scenarios share them, so that no work is done twice."""

import hashlib
import os
import shutil
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from unittest.mock import patch

from benchmarks import portfolio
from benchmarks.measure import Timing, gridtally, yardstick
from benchmarks.portfolio import LAST_DAY, Portfolio
from gridtally.assets.workers.pool import SETTING, worker_count
from gridtally.markets.clocks import days_between

HISTORY_DAYS = 45
EVE, ORDINARY_DAY, EVENT_DAY = (LAST_DAY - timedelta(days=before) for before in (2, 1, 0))
NIGHTS = {"an ordinary night": ORDINARY_DAY, "a night with every event": EVENT_DAY}


def last_days(count: int) -> list[date]:
    """Those before the two nights."""
    return list(days_between(EVE - timedelta(days=count - 1), EVE))


class Bench:
    """A workspace for a portfolio. `ingesting` is what its history took, unless that was prepared ahead."""

    def __init__(self, folder: Path, resources: int, first: int = 0) -> None:
        self.files, self.workspace, self.portfolio = folder / "files", folder / "workspace", Portfolio(resources, first)
        self.ingesting: Timing | None = None
        self._nights: dict[date, Timing] = {}

    def register(self) -> "Bench":
        gridtally(self.workspace, "init")
        self.portfolio.write_standing(self.files)
        return self

    def ingest(self) -> Timing:
        timing = gridtally(self.workspace, "ingest", self.files)
        shutil.rmtree(self.files)
        return timing

    def store_history(self, days: int, meter_format: str) -> None:
        for day in last_days(days):
            self.portfolio.write_day(day, self.files, meter_format)
        self.ingesting = self.ingest()

    def night(self, day: date) -> Timing:
        """One day's files ingested from CSV and settled."""
        if day not in self._nights:
            self.portfolio.write_day(day, self.files)
            self._nights[day] = self.ingest() + gridtally(self.workspace, "settle", "--from", day)
        return self._nights[day]

    def stored_bytes(self) -> int:
        return sum(path.stat().st_size for path in (self.workspace / "runs").rglob("*") if path.is_file())


@dataclass
class Workspaces:
    """`resources` are those of the large night, and `days` those of the year. `keep` holds prepared history."""

    folder: Path
    resources: int
    days: int
    tries: int
    keep: Path | None = None
    _benches: dict[str, Bench] = field(default_factory=dict)

    @property
    def tenth(self) -> int:
        return max(self.resources // 10, 1)

    def with_history(
        self, resources: int, days: int = HISTORY_DAYS, *, first: int = 0, use: str = "nights", as_csv: bool = False
    ) -> Bench:
        """The same arguments give the same workspace, as the scenarios before have left it."""
        name = f"{use}-{resources}-from-{first}-{days}-days"
        if name not in self._benches:
            bench = self._benches[name] = Bench(self.folder / name, resources, first)
            if self.keep:
                _copy(self.prepared(resources, days, first), bench.workspace)
            else:
                bench.register().store_history(days, "csv" if as_csv else "parquet")
        return self._benches[name]

    def prepared(self, resources: int, days: int = HISTORY_DAYS, first: int = 0) -> Path:
        """A kept workspace with inputs alone. It is made if there is none from today's generator."""
        assert self.keep
        generator = hashlib.sha256(Path(portfolio.__file__).read_bytes()).hexdigest()[:8]
        kept = self.keep / f"{resources}-from-{first}-{days}-days-{generator}"
        if not kept.exists():
            unfinished = kept.with_suffix(".unfinished")
            shutil.rmtree(unfinished, ignore_errors=True)
            Bench(unfinished, resources, first).register().store_history(days, "parquet")
            unfinished.rename(kept)
        return kept / "workspace"

    def warm_up(self) -> None:
        """The first use parses the dbt project, and compiles it for each set of markets that a worker is given."""
        bench = Bench(self.folder / "warm", 61).register()
        bench.night(EVENT_DAY)
        with patch.dict(os.environ, {SETTING: str(worker_count())}):
            gridtally(bench.workspace, "settle", "--from", EVENT_DAY, "--force")

    def yardstick(self) -> float:
        """Always for the large night's meter file. It is taken anew beside each use, as a machine's speed drifts."""
        return yardstick(self._meter)

    @cached_property
    def _meter(self) -> Path:
        Portfolio(self.resources).write_day(ORDINARY_DAY, self.folder / "yardstick", tables=["meter"])
        return self.folder / "yardstick" / f"{ORDINARY_DAY}_meter.csv"


def _copy(workspace: Path, target: Path) -> None:
    """Originals and runs are never written again, so a link will do for them."""

    def link_or_copy(source: str, copy: str) -> None:
        if Path(source).relative_to(workspace).parts[0] in ("originals", "runs"):
            try:
                return os.link(source, copy)
            except OSError:
                pass
        shutil.copy2(source, copy)

    shutil.copytree(workspace, target, symlinks=True, copy_function=link_or_copy)
    gridtally(target, "rebuild")
