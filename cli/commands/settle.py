"""`settle`: some trade days, or those that are stale."""

from contextlib import nullcontext
from typing import Annotated

import typer

from gridtally.cli import common


def settle(
    first: common.FromOption = None,
    last: common.ToOption = None,
    stale: Annotated[
        bool, typer.Option("--stale", help="Only the days that a correction, a changed rule or an upgrade can reach.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Calculate again even where nothing has changed.")] = False,
    scheduler: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = "",
    workspace: common.WorkspaceOption = None,
) -> None:
    """Settle trade days, both ends included. One day is a nightly run, many a backfill."""
    from gridtally.assets.workers.pool import standby
    from gridtally.cli.text.summary import show_settlement

    opened = common.opened(workspace)
    with nullcontext() if scheduler else standby():
        outcome = opened.settle(first, last, stale=stale, force=force, scheduler=scheduler)
    if not outcome.days:
        typer.echo("No day is stale, so nothing was settled.")
        return
    show_settlement(outcome)
    if not outcome.ok:
        raise typer.Exit(common.ATTENTION)
