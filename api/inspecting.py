"""How a file would be read."""

from dataclasses import astuple, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from gridtally.api.arguments import PathName, as_path, silent
from gridtally.api.hint_keywords import taking_hints
from gridtally.api.ingesting import checked_hints
from gridtally.api.operation import operation
from gridtally.markets.catalog import Markets, shipped_markets
from gridtally.markets.errors import UsageError
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

    from gridtally.intake.reading import Count, Reading
    from gridtally.quality.findings import Finding


@dataclass(frozen=True)
class Inspection:
    """`readings` has each table that was found, with its file's name.

    `markets` gives each known resource's market, and `catalog` each market's clock.
    """

    readings: "list[tuple[str, Reading]]" = field(default_factory=list)
    refusals: "list[Finding]" = field(default_factory=list)
    markets: dict[str, str] = field(default_factory=dict)
    catalog: Markets = field(default_factory=shipped_markets, repr=False)

    @property
    def ok(self) -> bool:
        return not self.refusals

    @property
    def warnings(self) -> "list[Finding]":
        return [warning for _, reading in self.readings for warning in reading.warnings]

    @property
    def numbers(self) -> "Count":
        """How many numbers were `found`, and of those how many are `used`, `duplicates` or `named` as not read."""
        from gridtally.intake.reading import Count

        return Count(*map(sum, zip(*(astuple(reading.numbers) for _, reading in self.readings), strict=True)))

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The rows as they would be stored."""
        import pandas as pd

        frames: dict[str, list[pd.DataFrame]] = {}
        for _, reading in self.readings:
            frames.setdefault(reading.table, []).append(reading.frame)
        return {table: pd.concat(parts, ignore_index=True) for table, parts in frames.items()}

    def __str__(self) -> str:
        from gridtally.intake.summary import summary

        indent = "\n" + " " * 14
        return "\n\n".join(
            "\n".join(
                [
                    name,
                    *(
                        f"  {label:<12}" + text.replace("\n", indent)
                        for label, text in summary(reading, self.markets, self.catalog)
                    ),
                ]
            )
            for name, reading in self.readings
        )


@taking_hints
@operation
def inspect(
    file: PathName,
    *,
    workspace: PathName | None = None,
    save: str | None = None,
    progress: Progress | None = None,
    **hints: Any,
) -> Inspection:
    """Reads a file and stores nothing. A `workspace` lends its saved hints and its resources' clocks.

    If the file is read, `save` writes the hints given to the workspace's settings, for the files of that pattern.
    """
    from gridtally.intake.containers.archives import unpack
    from gridtally.intake.hints import hints_for, matches
    from gridtally.intake.reader import read, reading_turn, registered_markets
    from gridtally.quality.findings import Refusal

    given = checked_hints(**hints)
    path, say, found = as_path(file), progress or silent, Inspection()
    if not path.is_file():
        raise UsageError(f"{path} is {'not a file' if path.exists() else 'not there'}. Name one file or zip.")
    if save is not None and (not isinstance(save, str) or not save.strip() or not given.recorded()):
        raise UsageError("--save needs a pattern, such as 'hydro_*.csv', and some hints to save for it.")
    if save and workspace is None:
        raise UsageError("--save needs a workspace. Run it in one, or give --workspace.")
    settings: dict[str, Any] = {}
    if workspace is not None:
        from gridtally.store.inputs.registry import markets_with_sites
        from gridtally.store.ledger.own_markets import markets_for_new_rows
        from gridtally.store.ledger.runs import Ledger
        from gridtally.store.workspace import Workspace

        stored = Workspace.open(as_path(workspace))
        settings = stored.settings
        ledger = Ledger.load(stored)
        found = Inspection(markets=markets_with_sites(ledger), catalog=markets_for_new_rows(ledger))
    with TemporaryDirectory(prefix="gridtally-") as folder:
        members = unpack(path, path.name, Path(folder))
        if len(members) > 1:
            members.sort(key=lambda member: reading_turn(member, given))
        names = [f"{path.absolute().parent.name}/{member.name}" for member in members]
        if save and not all(matches(name, save) for name in names):
            raise UsageError(f"--save {save} does not match {path.name}. Give a pattern that does, in quotes.")
        for member, name in zip(members, names, strict=True):
            known = hints_for(name, given, settings)
            try:
                readings = read(member, known, found.markets, name_after_file=True, markets=found.catalog)
            except Refusal as refusal:
                say(str(refusal))
                found.refusals.extend(refusal.findings)
                continue
            for reading in readings:
                found.readings.append((member.name, reading))
                found.markets.update(registered_markets(reading, found.markets))
                for warning in reading.warnings:
                    say(f"Warning: {warning}")
    if save and found.ok and found.readings:
        from gridtally.store.saved_hints import save_hints

        save_hints(stored, save, given, names)
        say(f"Saved the hints for {save} in gridtally.toml.")
    elif save:
        say("The hints were not saved, since the file was not read.")
    return found
