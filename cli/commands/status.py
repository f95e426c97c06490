"""`status`: what is settled, held, stale or in doubt."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from gridtally.cli import common


def status(
    first: common.FromOption = None,
    last: common.ToOption = None,
    everything: Annotated[bool, typer.Option("--all", help="List every doubt, hold and reason.")] = False,
    as_json: common.JsonOption = False,
    workspace: common.WorkspaceOption = None,
) -> None:
    """Show money in doubt, a calendar of settled, held, stale and issued days, each hold, and refused files."""
    from gridtally.cli.text.status import status_lines
    from gridtally.quality.findings import SHOWN

    found = common.opened(workspace).status(first, last, most_doubts=None if everything or as_json else SHOWN)
    if as_json:
        document = {
            "money_in_doubt": asdict(found.money_in_doubt),
            "counts": found.counts,
            "waiting": list(map(asdict, found.waiting)),
            "days": [{"status": day.status, **asdict(day)} for day in found.days],
            "refused": list(map(asdict, found.refused)),
        }
        typer.echo(json.dumps(document, indent=1, default=str))
    else:
        typer.echo(
            "\n".join(status_lines(found.days, found.refused, everything=everything, doubt=found.money_in_doubt))
        )
