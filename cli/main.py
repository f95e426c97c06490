"""The `gridtally` command."""

import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import gridtally
from gridtally.cli import common
from gridtally.cli.commands.baseline_accuracy import baseline_accuracy
from gridtally.cli.commands.bundle import bundle
from gridtally.cli.commands.dbt import dbt
from gridtally.cli.commands.demo import demo
from gridtally.cli.commands.diff import diff
from gridtally.cli.commands.docs import docs
from gridtally.cli.commands.explain import explain
from gridtally.cli.commands.export import export
from gridtally.cli.commands.fetch import fetch
from gridtally.cli.commands.ingest import ingest
from gridtally.cli.commands.init import init
from gridtally.cli.commands.inspect import inspect
from gridtally.cli.commands.issue import issue
from gridtally.cli.commands.nightly import nightly
from gridtally.cli.commands.parameters import parameters
from gridtally.cli.commands.payouts import payouts
from gridtally.cli.commands.prudential import prudential
from gridtally.cli.commands.query import query
from gridtally.cli.commands.rebuild import rebuild
from gridtally.cli.commands.reconcile import reconcile
from gridtally.cli.commands.report import report
from gridtally.cli.commands.runs import runs
from gridtally.cli.commands.settle import settle
from gridtally.cli.commands.statement import statement
from gridtally.cli.commands.status import status
from gridtally.cli.commands.ui import ui
from gridtally.cli.commands.verify import verify
from gridtally.cli.commands.withdraw import withdraw
from gridtally.orchestration.failures import explained

app = typer.Typer(
    help="Settle demand-side electricity resources in Alberta, Ontario and California, and prove every cent.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

PANELS: dict[str, list[Callable[..., None]]] = {
    "Start": [demo, init],
    "Settle": [inspect, fetch, ingest, settle],
    "Read": [export, query],
    "Study": [baseline_accuracy, prudential, parameters, dbt],
    "Operate": [status, runs, nightly, withdraw, rebuild, ui],
    "Statements": [issue, statement, payouts, reconcile, report],
    "Audit": [explain, verify, diff, bundle, docs],
}
for panel, commands in PANELS.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"gridtally {gridtally.__version__}")
        raise typer.Exit


@app.callback()
def before_any_command(
    context: typer.Context,
    workspace: common.WorkspaceOption = None,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    common.before_command["workspace"] = Path(workspace) if workspace else None
    context.call_on_close(common.progress.close)


def main() -> None:
    # Importing Dagster and dbt makes a million objects that never die; searching them for garbage takes seconds.
    gc.set_threshold(100_000, 50, 100)
    try:
        app(prog_name="gridtally")
    except Exception as error:
        if os.environ.get("GRIDTALLY_DEBUG"):
            raise
        # The API has already put these two kinds into words, notes and all.
        worded = isinstance(error, gridtally.StorageError | gridtally.InternalError)
        message, status = (str(error), 1) if worded else explained(error)
        common.say(message)
        sys.exit(status)
    finally:
        gc.freeze()
