"""`nightly`: the unattended run."""

from datetime import datetime
from typing import Annotated

import typer

from gridtally.api.settling import as_now
from gridtally.cli import common


def _parse_time(text: str) -> datetime:
    return common.parsed(as_now, text)


def nightly(
    now: Annotated[
        datetime | None,
        typer.Option(
            "--now",
            "--today",
            metavar="TIME",
            parser=_parse_time,
            help="Run as if it were this day, or this ISO 8601 time (UTC if it has no offset).",
        ),
    ] = None,
    restate: Annotated[
        bool | None,
        typer.Option(
            "--restate/--no-restate",
            help="Also settle the days that are stale only for an upgrade. By default, as gridtally.toml says, or not.",
            show_default=False,
        ),
    ] = None,
    workspace: common.WorkspaceOption = None,
) -> None:
    """Fetch prices, ingest what is new in the inbox, then settle yesterday, any nights missed and corrected days."""
    from gridtally.assets.workers.pool import standby
    from gridtally.cli.text.fetched import fetched_line
    from gridtally.cli.text.summary import show_settlement, summarise_ingest

    opened = common.opened(workspace)
    with standby():
        night = opened.nightly(now, restate=restate, on_ingest=lambda ingested: summarise_ingest(ingested.files))
    if night.fetched.ingested.files or night.fetched.unchanged:
        typer.echo(fetched_line(night.fetched))
    if not night.ingested.files:
        typer.echo("Nothing in the inbox is new.")
    if night.settlement.days:
        show_settlement(night.settlement)
    else:
        typer.echo("No day is due to be settled.")
    if not night.ok:
        raise typer.Exit(common.ATTENTION)
