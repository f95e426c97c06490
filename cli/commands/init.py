"""`init`: an empty workspace, or an example."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import gridtally
from gridtally.cli import common

EXAMPLES = "Generate and settle a month of a programme: elrp (California), csrp (Con Edison), pjm, or cbp (PG&E)."


def init(
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="Where to make it.")] = None,
    example: Annotated[str | None, typer.Option("--example", metavar="NAME", help=EXAMPLES)] = None,
    workspace: common.WorkspaceOption = None,
) -> None:
    """Make an empty workspace, with an inbox and a template for each input table, or one with an example."""
    root = folder or common.named_workspace(workspace) or Path.cwd()
    if example is not None:
        _make_example(root, example)
        return
    typer.echo(f"The workspace is ready in {gridtally.init(root).root}")
    common.say(
        "Put your files in inbox/, then run `gridtally ingest inbox` there. Start with resources.csv; "
        "templates/ has the columns of each table."
    )


def _make_example(root: Path, name: str) -> None:
    from gridtally.cli.demo.examples.generate import FIRST_DAY, LAST_DAY, Example
    from gridtally.cli.demo.workspace import settle_generated

    example = Example.named(name)
    is_whole = settle_generated(root, example.settings, example.write, FIRST_DAY, LAST_DAY)
    typer.echo(f"""
{example.account}

The terms are in gridtally.toml, and the inputs in inbox/. Try:
  cd {shlex.quote(str(root))}
  gridtally export settlement_lines
  gridtally payouts --from {FIRST_DAY} --to {LAST_DAY}
  gridtally payouts --customer GROCER
After changing a term, run `gridtally settle --stale`.""")
    if not is_whole:
        raise typer.Exit(common.ATTENTION)
