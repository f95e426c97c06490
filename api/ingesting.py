"""Files and DataFrames in, and mistaken ones out."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from gridtally.api.arguments import PathName, as_path
from gridtally.api.hint_keywords import taking_hints
from gridtally.api.operation import Folder, operation
from gridtally.markets.errors import DataError, UsageError
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

    from gridtally.intake.reading import Hints
    from gridtally.quality.findings import Finding
    from gridtally.store.inputs.ingest.sent_files import Outcome
    from gridtally.store.ledger.manifest import MarketDay, Source
    from gridtally.store.workspace import Workspace


@dataclass(frozen=True)
class Ingested:
    """`files` says what became of each one. A file that was in force already is neither `stored` nor `refused`."""

    files: "list[Outcome]"

    @property
    def stored(self) -> "list[Source]":
        """One for each table in each file."""
        return [source for file in self.files for source in file.sources if not source.refused]

    @property
    def refused(self) -> "list[Outcome]":
        return [file for file in self.files if file.refused]

    @property
    def replaced(self) -> "list[Source]":
        return [source for file in self.files for source in file.replaced]

    @property
    def warnings(self) -> "list[Finding]":
        return [finding for file in self.files if not file.refused for finding in file.findings]

    @property
    def ok(self) -> bool:
        return not self.refused


class RefusedError(DataError):
    """Some files were refused, and the others were stored. `outcome` has them all."""

    def __init__(self, outcome: Ingested) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        from gridtally.quality.findings import first_few

        return "\n".join(
            line
            for file in self.outcome.refused
            for line in (*first_few(file.findings), f"Nothing from {file.file} was stored.")
        )


@dataclass(frozen=True)
class Withdrawal:
    """There is no run if the files were out of force already. `stale` are the market-days to settle again."""

    run_id: str | None
    files: list[str]
    stale: "list[MarketDay]"


def checked_hints(**given: object) -> "Hints":
    from gridtally.intake.hints import checked
    from gridtally.intake.reading import Hints

    return Hints(**checked(given))


class Ingesting(Folder):
    @taking_hints
    @operation
    def ingest(
        self,
        *sources: "PathName | Iterable[PathName] | pd.DataFrame",
        replace: bool | None = None,
        name: str | None = None,
        check: bool = True,
        progress: Progress | None = None,
        **hints: Any,
    ) -> Ingested:
        """Reads files, folders and zips, or one DataFrame of a `table`, which is kept as a file called `name`.

        `hints` are the options of `gridtally ingest`, such as `unit="kwh"`, `add=["A", "B"]` or `map={"start": 1}`.
        If any is refused, the others are stored and `RefusedError` is raised, unless `check` is false.
        """
        from gridtally.store.inputs.ingest.arrivals import arrivals

        known = checked_hints(**hints)
        given = [each for source in sources for each in _listed(source)]
        is_frame = any(map(_is_frame, given))
        if not sources or (is_frame and len(given) > 1):
            raise UsageError("Give some paths, or one DataFrame.")
        if name is not None and not is_frame:
            raise UsageError("A file is stored under its own name. Only a DataFrame takes name=.")
        if not isinstance(replace, bool | None):
            raise UsageError(f"replace cannot be {replace!r}. Give True or False.")
        stored = self._ledger().workspace
        with (
            _as_file(stored, given[0], known, name) if is_frame else nullcontext(list(map(self._found, given))) as paths
        ):
            if not arrivals(paths):
                return Ingested([])
            from gridtally.orchestration import launch

            outcome = Ingested(launch.ingest(stored, paths, known, progress or self.progress, replace=replace))
        if check and outcome.refused:
            raise RefusedError(outcome)
        return outcome

    @operation
    def withdraw(self, *files: PathName | Iterable[PathName], reason: str = "") -> Withdrawal:
        """Takes files out of force, each by its path, its stored name or the start of its hash."""
        from gridtally.dbt_project.project import code_versions
        from gridtally.store.inputs.withdrawal import withdraw
        from gridtally.store.staleness.releases import only_upgraded
        from gridtally.store.staleness.stale_days import stale_days

        names = [each if isinstance(each, str) else str(as_path(each)) for file in files for each in _listed(file)]
        if not names:
            raise UsageError("Name the files to withdraw.")
        ledger = self._ledger()
        _ = ledger.workspace.rules  # A mistake in the settings must stop it before anything is published.
        run = withdraw(ledger, names, reason)
        if not run:
            return Withdrawal(None, [], [])
        stale = stale_days(ledger.caught_up(), versions=code_versions())
        return Withdrawal(
            run.id, run.manifest.details["files"], sorted(key for key in stale if not only_upgraded(stale[key]))
        )

    def _found(self, given: PathName) -> Path:
        """Where the current folder has no `inbox`, that name means the workspace's."""
        path = as_path(given)
        return self.root / path if path.parts[:1] == ("inbox",) and not Path("inbox").exists() else path


def _is_frame(given: object) -> bool:
    return any(kind.__module__.startswith("pandas") and kind.__name__ == "NDFrame" for kind in type(given).__mro__)


def _listed(given: Any) -> list[Any]:
    is_one = isinstance(given, str | bytes | dict | os.PathLike) or _is_frame(given) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


@contextmanager
def _as_file(stored: "Workspace", frame: "pd.DataFrame", hints: "Hints", name: str | None) -> Iterator[list[Path]]:
    """Always at one path for one name, so that going back to an earlier frame counts as sending it again."""
    from gridtally.api.dataframes import write_frame

    if not hints.table:
        raise UsageError('Say which table the DataFrame holds, such as table="meter".')
    if name is None:
        name = "-".join(filter(None, ["dataframe", hints.table, quote(hints.resource or "", safe="")])) + ".parquet"
    if not isinstance(name, str) or not name.isprintable() or name[:1] in ("", ".") or {"/", "\\", ":"} & set(name):
        raise UsageError(f"The name {name!r} is no plain file name. Write it like july-meter.")
    path = stored.root / "scratch" / "dataframes" / name
    with stored.lock("dataframes"):
        path.parent.mkdir(exist_ok=True)
        try:
            write_frame(frame, path)
            yield [path]
        finally:
            path.unlink(missing_ok=True)
