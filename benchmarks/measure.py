"""Times the installed command, and the plain work that it is held against."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.processes import run_measured
from benchmarks.stages import Span, seconds_by_stage

COMMAND = Path(sys.executable).with_name("gridtally")
IMPORTS = "import dagster, dbt.cli.main, dbt.adapters.duckdb, pandera.pandas"
YARDSTICK = """
import duckdb, sys, time
began = time.time()
duckdb.execute("copy (from read_csv($1)) to $2", sys.argv[1:])
print(time.time() - began)
"""
Figure = tuple[str, str]


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float
    peak_gb: float
    spans: tuple[Span, ...] = ()
    output: str = ""

    def __add__(self, other: "Timing") -> "Timing":
        return Timing(
            self.seconds + other.seconds,
            self.cpu_seconds + other.cpu_seconds,
            max(self.peak_gb, other.peak_gb),
            self.spans + other.spans,
            other.output,
        )

    def __str__(self) -> str:
        cores = self.cpu_seconds / self.seconds
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} CPU-s ({cores:.2f} cores), {self.peak_gb:.2f} GB"

    def with_outcome(self) -> str:
        return f"{self}. {self.output.splitlines()[-1]}"

    def against(self, other: "Timing") -> str:
        return f"**{self.seconds / other.seconds:.2f} times** {other}"

    def by_stage(self) -> Figure:
        stages = seconds_by_stage(self.spans)
        stages["start-up, Dagster's records and the summary"] = self.seconds - sum(stages.values())
        return "  by stage, in seconds", "; ".join(f"{label} {seconds:.1f}" for label, seconds in stages.items())


def best(timings: Iterable[Timing]) -> Timing:
    return min(timings, key=lambda timing: timing.seconds)


def gridtally(workspace: Path, *arguments: object) -> Timing:
    """A settlement's status 3 is let be: a generated portfolio's first days have too little history, and are held."""
    began = time.time()
    done = run_measured([COMMAND, *arguments, "-w", workspace])
    has_held = arguments[0] == "settle" and done.status == 3 and " settled, " in done.stdout
    if done.status and not has_held:
        raise SystemExit(f"gridtally {arguments[0]} failed:\n{done.stderr[-2000:]}")
    span = Span(workspace, began, time.time())
    return Timing(done.seconds, done.cpu_seconds, done.peak_bytes / 2**30, (span,), done.stdout)


def bare_import() -> Timing:
    done = run_measured([sys.executable, "-c", IMPORTS])
    if done.status:
        raise SystemExit(done.stderr)
    return Timing(done.seconds, done.cpu_seconds, done.peak_bytes / 2**30)


def yardstick(meter: Path) -> float:
    """Plain DuckDB copying the meter CSV to Parquet: the best of three."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", YARDSTICK, str(meter), f"{folder}/meter.parquet"]
        return min(float(subprocess.check_output(command).split()[-1]) for _ in range(3))
