"""`inspect`: how a file would be read."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import gridtally
from gridtally.cli import common
from gridtally.cli.hint_options import with_hints


@with_hints
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table, report, meter export, workbook or zip.")],
    rows: Annotated[bool, typer.Option("--rows", help="Print the rows as `export` would.")] = False,
    save: Annotated[
        str | None,
        typer.Option("--save", metavar="PATTERN", help="Save the hints in gridtally.toml, for files named like this."),
    ] = None,
    workspace: common.WorkspaceOption = None,
    **hints: Any,
) -> None:
    """Say how a file would be read. Stores no rows, and needs no workspace."""
    found = gridtally.inspect(file, workspace=common.found(workspace), save=save, progress=common.progress, **hints)
    if rows:
        _print_rows(found, hints["table"])
    elif found.readings:
        typer.echo(str(found))
    if not found.ok:
        raise typer.Exit(common.ATTENTION)


def _print_rows(found: gridtally.Inspection, wanted: str | None) -> None:
    """Each table once, with a blank line between them; or only the one that --table names."""
    import pyarrow as pa

    from gridtally.store.results.export import write_rows

    readings = [reading for _, reading in found.readings]
    tables = list(dict.fromkeys(reading.table for reading in readings))
    for number, table in enumerate([wanted] if wanted in tables else tables):
        parts = [pa.Table.from_pandas(reading.frame) for reading in readings if reading.table == table]
        sys.stdout.buffer.write(b"\n" * bool(number))
        write_rows(
            table, pa.concat_tables(parts, promote_options="default"), found.markets, sys.stdout.buffer, found.catalog
        )
