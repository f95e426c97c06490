"""Asks Dagster where a command's time went. Where workers calculate, a stage is the time spent waiting for them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

STAGES = {
    "read_files": "read, check and write the files",
    "store_inputs": "publish the inputs",
    "run_inputs": "load",
    "assessment_models": "assess, and its gate",
    "settlement_models": "settle",
    "optimal_schedules": "optimise",
    "staged_results": "calculate and write the lines, and their gate",
    "published_run": "publish",
}


class Span(NamedTuple):
    """When a command ran."""

    workspace: Path
    began: float
    ended: float


def seconds_by_stage(spans: Iterable[Span]) -> dict[str, float]:
    from gridtally.orchestration.instance import open_instance
    from gridtally.store.workspace import Workspace

    steps = []
    for workspace, began, ended in spans:
        with open_instance(Workspace.open(workspace)) as instance:
            for record in instance.get_run_records():
                if began <= (record.start_time or 0) <= ended:
                    for step in instance.get_run_step_stats(record.dagster_run.run_id):
                        if step.start_time and step.end_time:
                            steps.append((STAGES.get(step.step_key, step.step_key), step.start_time, step.end_time))
    return shared_out(steps)


def shared_out(steps: Sequence[tuple[str, float, float]]) -> dict[str, float]:
    """Steps that run side by side share the time, so the stages never add up to more than the command took."""
    seconds: dict[str, float] = defaultdict(float)
    for start, end in pairwise(sorted({moment for _, *edges in steps for moment in edges})):
        running = [label for label, began, ended in steps if began <= start and end <= ended]
        for label in running:
            seconds[label] += (end - start) / len(running)
    return dict(seconds)
