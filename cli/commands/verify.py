"""`verify`: prove that nothing has changed, here or on another machine."""

import json
from pathlib import Path
from typing import Annotated

import typer

import gridtally
from gridtally.api.arguments import one_of
from gridtally.cli import common
from gridtally.markets.errors import UsageError
from gridtally.quality.wording import counted


def verify(
    target: Annotated[
        str | None, typer.Argument(metavar="[RUN|BUNDLE]", help="The run to replay, or a bundle to verify.")
    ] = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Also calculate again from the originals. Default: the last settlement.")
    ] = False,
    run: Annotated[str | None, typer.Option("--run", metavar="ID", help="The run to replay.")] = None,
    every_run: Annotated[bool, typer.Option("--all", help="Replay every settlement.")] = False,
    head: Annotated[
        str | None,
        typer.Option("--head", "--expect-head", "--expect", metavar="HASH", help="A head that you kept elsewhere."),
    ] = None,
    bundle_file: Annotated[Path | None, typer.Option("--bundle", metavar="FILE", help="A bundle to verify.")] = None,
    as_json: common.JsonOption = False,
    workspace: common.WorkspaceOption = None,
) -> None:
    """Check every hash and the chain of runs, or a bundle, and print the chain's head."""
    from gridtally.store.workspace import SETTINGS

    if target and Path(target, SETTINGS).is_file():
        workspace, target = Path(target), None
    elif target and (Path(target).is_file() or Path(target, "bundle.json").exists() or target.endswith(".zip")):
        bundle_file, target = Path(target), None
    run = one_of("run", target, run)
    if bundle_file and run:
        raise UsageError("A bundle is verified whole. Leave out the run.")
    if bundle_file:
        verdict = gridtally.verify_bundle(bundle_file, replay=replay, head=head, progress=common.progress)
    else:
        verdict = common.opened(workspace).verify(run, replay=replay, every_run=every_run, head=head)
    _conclude(verdict, as_json)


def _conclude(verdict: gridtally.Verification, as_json: bool) -> None:
    from gridtally.audit.explain.tree import printable

    if as_json:
        facts = {name: value for name, value in vars(verdict).items() if name not in ("summary", "remedy")}
        facts |= {name: [each._asdict() for each in facts[name]] for name in ("faults", "corrected")}
        typer.echo(json.dumps({"ok": not verdict.faults, **facts}, indent=1))
    else:
        outcome = counted(len(verdict.faults), "fault") if verdict.faults else "nothing has changed"
        if verdict.corrected and not verdict.faults:
            outcome = "every hash holds, and the corrected rules give other results"
        for line in (*map(str, verdict.faults + verdict.corrected), *verdict.notes, f"{verdict.summary}: {outcome}."):
            typer.echo(printable(line))
        typer.echo(f"Head: {verdict.head or 'none yet'}")
    if verdict.faults:
        common.say(verdict.remedy)
        raise typer.Exit(common.ATTENTION)
