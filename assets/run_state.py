"""The Dagster resource that the steps of one run share: the workspace, a scratch folder and the work so far."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import dagster as dg

from gridtally.quality.progress import Progress, for_listener
from gridtally.store.workspace import Workspace

KEY = "gridtally_run"
BEGUN = "begun"


@dataclass
class RunState:
    workspace: Workspace
    scratch: Path
    progress: Progress
    closing: ExitStack
    faults: Sequence[object] = ()
    _outputs: dict[str, Any] = field(default_factory=dict)

    def put(self, step: str, value: Any) -> None:
        self._outputs[step] = value

    def has(self, step: str) -> bool:
        return step in self._outputs

    def take(self, step: str) -> Any:
        """What an earlier step of this run left. Nothing is kept between runs, so no gate can be skipped."""
        if step not in self._outputs:
            raise dg.Failure(
                f"This step needs `{step}` to have passed in the same run and process. "
                "Launch the job `ingest` or `settle` whole.",
                allow_retries=False,
            )
        return self._outputs[step]


@dataclass
class RunResources:
    """Gives each run its own `RunState`. The workspace is opened anew, so changed settings need no restart.

    Progress goes to the run's log unless a launcher wants it, and a launcher finds the outcome in `last`.
    In `begun` it may hand the next run a calculation that is already under way.
    """

    root: Path
    progress: Progress | None = None
    last: RunState | None = None
    begun: object = None

    def resources(self) -> dict[str, dg.ResourceDefinition]:
        @dg.resource(description="The workspace, and a scratch folder that lasts for one run.")
        def run_state(context: dg.InitResourceContext) -> Iterator[RunState]:
            workspace = Workspace.open(self.root)
            run_id = context.run.run_id if context.run else ""
            with workspace.alive(run_id), workspace.scratch() as scratch, ExitStack() as closing:
                progress = self.progress or for_listener(dg.get_dagster_logger().info)
                self.last = RunState(workspace, scratch, progress, closing)
                if self.begun:
                    self.last.put(BEGUN, self.begun)
                yield self.last

        return {KEY: run_state}
