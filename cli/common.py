"""Options and helpers that the commands share."""

import json
import os
import sys
from collections.abc import Callable, Sequence
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, BinaryIO, TypeVar

import typer

import gridtally
from gridtally.api.arguments import as_day
from gridtally.cli.text.progress import Display
from gridtally.markets.errors import UsageError

ATTENTION = 3
Value = TypeVar("Value")

# Where `gridtally --workspace DIR COMMAND` leaves its folder.
before_command: dict[str, Path | None] = {}
progress = Display()


def parsed(read: Callable[[str], Value], text: str) -> Value:
    """So that a mistake is shown with the option that it was made in."""
    try:
        return read(text)
    except UsageError as error:
        raise typer.BadParameter(str(error)) from None


def parse_day(text: str) -> date:
    return parsed(as_day, text)


class Format(StrEnum):
    csv = "csv"
    json = "json"
    parquet = "parquet"
    xlsx = "xlsx"


WorkspaceOption = Annotated[
    Path | None,
    typer.Option(
        "--workspace", "-w", metavar="DIR", help="The workspace. Default: $GRIDTALLY_WORKSPACE, else this folder."
    ),
]
FromOption = Annotated[
    date | None, typer.Option("--from", metavar="DAY", parser=parse_day, help="The first trade day.")
]
ToOption = Annotated[date | None, typer.Option("--to", metavar="DAY", parser=parse_day, help="The last trade day.")]
RunOption = Annotated[str | None, typer.Option("--run", metavar="ID", help="As things stood after this run.")]
AsOfOption = Annotated[
    str | None,
    typer.Option("--as-of", metavar="TIME", help="As things stood at this ISO 8601 time (UTC if it has no offset)."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
FormatOption = Annotated[Format | None, typer.Option("--format", help="Default: by the file's ending, else csv.")]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.")]
Who = Annotated[str | None, typer.Argument(metavar="[PARTICIPANT]", help="Default: the only participant.")]
ParticipantOption = Annotated[str | None, typer.Option("--participant", "-p", metavar="ID", help="The participant.")]
Resources = Annotated[list[str] | None, typer.Argument(metavar="[RESOURCE]...", help="Default: all that apply.")]
ResourceOption = Annotated[list[str] | None, typer.Option("--resource", metavar="ID", help="The same, as an option.")]


def named_workspace(option: Path | None) -> Path | None:
    given = option or before_command.get("workspace") or os.environ.get("GRIDTALLY_WORKSPACE")
    return Path(given) if given else None


def opened(option: Path | None) -> gridtally.Workspace:
    return gridtally.open(named_workspace(option) or Path.cwd(), progress=progress)


def found(option: Path | None) -> gridtally.Workspace | None:
    """For a command that can do without a workspace. A folder given with --workspace must be one, though."""
    from gridtally.store.workspace import SETTINGS

    exists = ((named_workspace(option) or Path.cwd()) / SETTINGS).is_file()
    return opened(option) if exists or option else None


def say(message: str) -> None:
    """Messages go to standard error, as progress does. They come between pieces of work, so no bar stays."""
    progress.close()
    typer.echo(message, err=True)


def file_or_stdout(output: Path | None, form: str | None = None) -> Path | BinaryIO:
    if not output and form in ("parquet", "xlsx") and sys.stdout.isatty():
        raise UsageError(f"{form} is not text. Name a file with -o.")
    return sys.stdout.buffer if not output or str(output) == "-" else output


def show_rows(rows: Sequence[dict[str, Any]], headings: Sequence[str], as_json: bool) -> None:
    from gridtally.cli.text.tables import show_table

    if as_json:
        typer.echo(json.dumps(rows, indent=1, default=str))
    else:
        show_table(headings, (list(row.values())[: len(headings)] for row in rows))
