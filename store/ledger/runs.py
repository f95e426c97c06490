"""The chain of published runs, and what it says is current."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from gridtally.markets.catalog import Markets, markets_with
from gridtally.markets.errors import DataError, UsageError
from gridtally.markets.parameters import OwnMarket
from gridtally.store.files import sha256
from gridtally.store.ledger.manifest import DayResult, Manifest, MarketDay, Part, Source
from gridtally.store.workspace import Workspace, check_format

MANIFEST = "manifest.json"
SEAL = "manifest.sha256"
RULES = "rules.json"
RESTORE = "Nothing was changed. Run `gridtally verify`, and restore what it names from a backup."
RUN_FOLDER = re.compile(r"(\d{6,})_[\w-]+")


@dataclass(frozen=True)
class Run:
    folder: Path
    manifest: Manifest
    hash: str

    @classmethod
    def read(cls, folder: Path) -> "Run":
        place = f"runs/{folder.name}/{MANIFEST}"
        try:
            text, seal = (folder / MANIFEST).read_bytes(), (folder / SEAL).read_bytes()
        except FileNotFoundError as error:
            raise DataError(f"runs/{folder.name}/{Path(error.filename).name} is missing. {RESTORE}") from None
        digest = hashlib.sha256(text).hexdigest()
        try:
            if seal == seal_text(digest):
                manifest = Manifest.model_validate_json(text)
                check_format(manifest.format_version, place)
                return cls(folder, manifest, digest)
        except ValueError:
            pass
        check_format(_claimed_format(text), place)
        raise DataError(f"{place} is damaged: it does not match {SEAL} beside it. {RESTORE}")

    @property
    def id(self) -> str:
        return self.manifest.run_id

    @property
    def sequence(self) -> int:
        return self.manifest.sequence

    def path(self, part: Part, *, checked: bool = False) -> Path:
        """Where a part is. With `checked`, its bytes are first compared with the manifest's hash."""
        path = self.folder / part.path
        if not path.is_file():
            raise DataError(f"runs/{self.folder.name}/{part.path} is missing. {RESTORE}")
        if checked and sha256(path) != part.sha256:
            raise DataError(f"runs/{self.folder.name}/{part.path} is damaged: its hash has changed. {RESTORE}")
        return path

    def filed(self, table: str, day: MarketDay | tuple[None, None] = (None, None)) -> Sequence[Part]:
        """Its parts of a table for one market-day, or those that belong to none."""
        return self._filed.get((table, *day), ())

    @cached_property
    def _filed(self) -> dict[tuple[str, str | None, date | None], list[Part]]:
        filed = defaultdict(list)
        for part in self.manifest.parts:
            filed[part.table, part.market, part.trade_date].append(part)
        return filed

    def text(self, name: str) -> str:
        """A JSON part, such as the rules that a settlement ran under."""
        return self.path(next(part for part in self.manifest.parts if part.path == name), checked=True).read_text(
            "utf-8"
        )


def seal_text(digest: str) -> bytes:
    """In the form that `sha256sum --check` reads."""
    return f"{digest}  {MANIFEST}\n".encode()


def _claimed_format(text: bytes) -> object:
    try:
        return json.loads(text).get("format_version", 1)
    except (ValueError, AttributeError):
        return 1


def run_folders(workspace: Workspace) -> list[Path]:
    folders = {folder: RUN_FOLDER.fullmatch(folder.name) for folder in workspace.runs.glob("*")}
    return [folder for _, folder in sorted((int(match[1]), folder) for folder, match in folders.items() if match)]


@dataclass(frozen=True)
class Layer:
    """A run's rows of a market-day: those of some `resources`, or of all."""

    run: Run
    resources: frozenset[str] | None = None


@dataclass(frozen=True)
class DayVersion:
    """A market-day's current results. `run` made this version, and `checked_by` is the last run to find it right.

    The first of the `layers` is a whole day, and each later one replaces some resources' rows. The last is `run`'s.
    Read the rows with `day_rows`.
    """

    result: DayResult
    run: Run
    checked_by: Run
    layers: tuple[Layer, ...]


def _next_version(before: DayVersion | None, day: DayResult, run: Run) -> DayVersion:
    if day.changed and day.resources is None:
        return DayVersion(day, run, run, (Layer(run),))
    if before is None:
        raise DataError(f"runs/{run.folder.name} builds on {day.market} {day.trade_date}, which no run has. {RESTORE}")
    if not day.changed:
        return DayVersion(day, before.run, run, before.layers)
    replaced = frozenset(day.resources or ())
    layers = [Layer(run, replaced)]
    for layer in reversed(before.layers):
        if layer.resources is None or not layer.resources <= replaced:
            layers.insert(0, layer)
            replaced |= layer.resources or frozenset()
    return DayVersion(day, run, run, tuple(layers))


@dataclass(frozen=True)
class Ledger:
    """The workspace as it stood after the last of these runs. Later runs never change what it shows."""

    workspace: Workspace
    runs: tuple[Run, ...]

    @classmethod
    def load(cls, workspace: Workspace) -> "Ledger":
        return cls(workspace, ()).caught_up()

    def caught_up(self) -> "Ledger":
        """This ledger with any runs published since."""
        runs = list(self.runs)
        for folder in run_folders(self.workspace)[len(runs) :]:
            run = Run.read(folder)
            if run.sequence != len(runs) + 1:
                raise DataError(f"Run number {len(runs) + 1} is missing from runs/, before {folder.name}. {RESTORE}")
            if run.manifest.previous != (runs[-1].hash if runs else None):
                raise DataError(f"runs/{folder.name} does not follow from the run before it. {RESTORE}")
            runs.append(run)
        return self if len(runs) == len(self.runs) else Ledger(self.workspace, tuple(runs))

    @property
    def head(self) -> str | None:
        return self.runs[-1].hash if self.runs else None

    def run(self, name: str) -> Run:
        """A run by its id or its number."""
        for run in self.runs:
            if name in (run.id, str(run.sequence), run.folder.name):
                return run
        raise UsageError(f"There is no run {name!r}. `gridtally runs` lists them.")

    def up_to(self, sequence: int) -> "Ledger":
        return Ledger(self.workspace, self.runs[:sequence])

    def supposing(self, folder: Path, **facts: Any) -> "Ledger":
        """As it would stand after an ingest that has its parts in `folder` and these facts in its manifest."""
        manifest = Manifest(run_id="unpublished", kind="ingest", sequence=len(self.runs) + 1, **facts)
        return Ledger(self.workspace, (*self.runs, Run(folder, manifest, "")))

    def at(self, moment: datetime) -> "Ledger":
        """As it stood at a time, which is UTC unless it says otherwise."""
        moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        return self.up_to(sum(1 for run in self.runs if (run.manifest.published_at or moment) <= moment))

    def parts(self, table: str, kind: str) -> Iterator[tuple[Run, Part]]:
        """Every part of a table that runs of one kind wrote."""
        for run in self.runs:
            if run.manifest.kind == kind:
                yield from ((run, part) for part in run.manifest.parts if part.table == table)

    @cached_property
    def own_markets(self) -> dict[str, OwnMarket]:
        return dict(sorted({name: own for run in self.runs for name, own in run.manifest.markets.items()}.items()))

    @cached_property
    def contract_names(self) -> tuple[str, ...]:
        return tuple(sorted({name for run in self.runs for name in run.manifest.contracts}))

    @cached_property
    def markets(self) -> Markets:
        """Every market that a stored row can be in, as the runs record it, whatever gridtally.toml now says."""
        return markets_with(self.own_markets, self.contract_names)

    @cached_property
    def withdrawn(self) -> frozenset[int]:
        return frozenset(source_id for run in self.runs for source_id in run.manifest.withdrawn)

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        """The accepted sources in force, each superseding those before it.

        That is the order of ingestion, except that an operator's report goes before any overlapping report of the
        same format with a later creation stamp.
        """
        ordered: list[Source] = []
        newest: dict[str | None, datetime] = {}
        meant = {source_id for run in self.runs for source_id in run.manifest.meant}
        for source in (source for run in self.runs for source in run.manifest.sources):
            if source.refused or source.source_id in self.withdrawn:
                continue
            if source.source_id in meant:
                source = source.model_copy(update={"revises": ()})
            place = len(ordered)
            if source.created_at:
                newest[source.format] = max(source.created_at, newest.get(source.format, source.created_at))
                if source.created_at < newest[source.format]:
                    place = next((n for n, other in enumerate(ordered) if _outranks(other, source)), place)
            ordered.insert(place, source)
        return tuple(ordered)

    @cached_property
    def refusals(self) -> tuple[Source, ...]:
        """Refused files that still want attention: not withdrawn, and not followed by one of the same name or hash."""
        standing: list[Source] = []
        for run in self.runs:
            later = {mark for source in run.manifest.sources for mark in (source.file, source.file_hash)}
            standing = [source for source in standing if not later & {source.file, source.file_hash}]
            standing += [source for source in run.manifest.sources if source.refused]
        return tuple(source for source in standing if source.source_id not in self.withdrawn)

    @cached_property
    def inputs_changed_at(self) -> int:
        """The number of the last run that changed the inputs in force."""
        manifests = (run.manifest for run in self.runs)
        changes = (each for each in manifests if each.withdrawn or each.meant or any(s.rows for s in each.sources))
        return max((manifest.sequence for manifest in changes), default=0)

    @cached_property
    def days(self) -> dict[MarketDay, DayVersion]:
        """The current version of every market-day that has been run."""
        current: dict[MarketDay, DayVersion] = {}
        for run in self.runs:
            for day in run.manifest.days:
                current[day.key] = _next_version(current.get(day.key), day, run)
        return current


def _outranks(other: Source, source: Source) -> bool:
    if not (other.created_at and other.start and other.end and source.created_at and source.start and source.end):
        return False
    overlaps = other.start < source.end and source.start < other.end
    return overlaps and other.format == source.format and other.created_at > source.created_at
