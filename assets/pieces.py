"""A settlement is calculated in pieces, each in a database of its own: here, in a worker process or on a cluster.

A piece gives a report after each step, so a Dagster step waits only for its own part of the work.
"""

import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from pathlib import Path

from gridtally.assets.shard import Shard, Work
from gridtally.dbt_project.calculation import Built
from gridtally.dbt_project.isolation import cause_in_values, divide
from gridtally.dbt_project.project import Stage
from gridtally.quality.result_gate import Fault
from gridtally.store.calculation.set_aside import write_held
from gridtally.store.ledger.manifest import Part


class Done(IntEnum):
    NOTHING = auto()
    LOAD = auto()
    ASSESSMENT = auto()
    FIRST_GATE = auto()
    SETTLEMENT = auto()
    OPTIMISER = auto()
    ALL = auto()


@dataclass
class Report:
    """What one piece's steps have given so far. A piece stops at the first gate that fails."""

    folder: Path
    done: Done = Done.NOTHING
    file_hashes: set[str] = field(default_factory=set)
    built: dict[str, dict[str, Built]] = field(default_factory=dict)
    assessment_faults: list[Fault] = field(default_factory=list)
    optimised: int = 0
    parts: list[Part] = field(default_factory=list)
    result_faults: list[Fault] = field(default_factory=list)
    is_troubled: bool = False


Reports = Generator[Report, None, None]


def settle_piece(work: Work) -> Reports:
    """Takes some work through every step and gate, in a new folder beside the run's."""
    folder = _new_folder(work)
    report = Report(folder / "results")
    try:
        with closing(Shard(replace(work, folder=report.folder), folder / "scratch")) as shard:
            report.file_hashes = shard.load()
            yield replace(report, done=Done.LOAD)
            report.built["assessment"] = shard.build("assessment")
            yield replace(report, done=Done.ASSESSMENT)
            report.assessment_faults = shard.check_assessment()
            if not report.assessment_faults:
                yield replace(report, done=Done.FIRST_GATE)
                report.built["settlement"] = shard.build("settlement")
                yield replace(report, done=Done.SETTLEMENT)
                report.optimised = shard.optimise()
                yield replace(report, done=Done.OPTIMISER)
                report.parts = shard.write()
                report.result_faults = shard.check_results()
    finally:
        shutil.rmtree(folder / "scratch", ignore_errors=True)
    yield replace(report, done=Done.ALL)


def settle_guarded(work: Work) -> Reports:
    """As `settle_piece`. If that fails on a few resources' inputs, they are held and the rest start again."""
    troubled = Report(work.folder, is_troubled=True)
    try:
        with closing(settle_piece(work)) as reports:
            for report in reports:
                if report.assessment_faults or report.result_faults:
                    break
                yield report
            else:
                return
    except Exception as error:
        if not cause_in_values(error):
            raise
        yield troubled
        if not (rest := around_trouble(work)):
            raise
        yield rest
    else:
        yield troubled
        yield around_trouble(work) or report


def around_trouble(work: Work) -> Report | None:
    """Work that has failed, without the resource-days that made it fail. None, if no few are to blame."""
    folder = _new_folder(work)
    division = divide(work.ledger, work.rules, work.days, work.resources, folder)
    if not division:
        return None
    hashes = {source.file_hash for source in work.ledger.sources if source.rows}
    held = Report(folder, Done.ALL, hashes, parts=write_held(work.ledger, division.held, folder, work.run_id))
    rest = [finished(settle_piece(replace(work, days=days, resources=names))) for days, names in division.pieces]
    whole = Pieces(replace(work, folder=folder / "results"), [[report] for report in (*rest, held)])
    return Report(
        whole.work.folder,
        Done.ALL,
        whole.load(),
        {"assessment": whole.build("assessment"), "settlement": whole.build("settlement")},
        whole.check_assessment(),
        whole.optimise(),
        whole.write(),
        [fault for report in rest for fault in report.result_faults],
    )


def finished(reports: Iterable[Report]) -> Report:
    *_, last = reports
    return last


def _new_folder(work: Work) -> Path:
    return Path(tempfile.mkdtemp(prefix="shard-", dir=work.folder.parent))


class Pieces:
    """The same steps as a `Shard` has. Each waits until every piece has come that far, and adds up their reports."""

    def __init__(
        self, work: Work, pieces: Iterable[Iterable[Report]], progress: Callable[[str], None] = lambda _: None
    ) -> None:
        self.work, self.progress = work, progress
        self._coming = [iter(piece) for piece in pieces]
        self._reports = [Report(work.folder) for _ in self._coming]

    def load(self) -> set[str]:
        """The hashes of the originals that it reads. Ask again at the end: work that is divided may read more."""
        return {file_hash for report in self._after(Done.LOAD) for file_hash in report.file_hashes}

    def build(self, stage: Stage) -> dict[str, Built]:
        total: dict[str, Built] = {}
        for report in self._after(Done.ASSESSMENT if stage == "assessment" else Done.SETTLEMENT):
            for name, built in report.built.get(stage, {}).items():
                before = total.get(name, Built(0, 0))
                rows = None if built.rows is None or before.rows is None else built.rows + before.rows
                total[name] = Built(built.seconds + before.seconds, rows)
        return total

    def check_assessment(self) -> list[Fault]:
        return [fault for report in self._after(Done.FIRST_GATE) for fault in report.assessment_faults]

    def optimise(self) -> int:
        return sum(report.optimised for report in self._after(Done.OPTIMISER))

    def write(self) -> list[Part]:
        """Moves each piece's files into the run's folder. Pieces that share a day number their files."""
        reports, parts = self._after(Done.ALL), []
        sharing = Counter(day for each in reports for day in {(part.market, part.trade_date) for part in each.parts})
        for n, report in enumerate(reports):
            for part in report.parts:
                is_shared = sharing[part.market, part.trade_date] > 1
                path = part.path.replace(".parquet", f".shard{n}.parquet") if is_shared else part.path
                (self.work.folder / path).parent.mkdir(parents=True, exist_ok=True)
                (report.folder / part.path).rename(self.work.folder / path)
                parts.append(part.model_copy(update={"path": path}))
        return parts

    def check_results(self) -> list[Fault]:
        """A piece that was divided late may have stopped at the first gate, and then has no results."""
        return [fault for report in self._after(Done.ALL) for fault in report.assessment_faults + report.result_faults]

    def close(self) -> None:
        for piece in self._coming:
            if isinstance(piece, Generator):
                piece.close()

    def _after(self, step: Done) -> list[Report]:
        for n, piece in enumerate(self._coming):
            while self._reports[n].done < step:
                self._reports[n] = next(piece)
                if self._reports[n].is_troubled:
                    self.progress("  the calculation failed; looking for the resources whose inputs stop it")
        return self._reports
