"""The workspace object, and the ways to get one."""

import os
from typing import TYPE_CHECKING

from gridtally.api.arguments import PathName, as_path
from gridtally.api.comparing import Comparing
from gridtally.api.explaining import Explaining
from gridtally.api.fetching import Fetching
from gridtally.api.ingesting import Ingesting
from gridtally.api.operation import operation
from gridtally.api.payouts import Paying
from gridtally.api.reconciling import Reconciling
from gridtally.api.settling import Settling
from gridtally.api.statements import Statements
from gridtally.api.status import Monitoring
from gridtally.api.studies import Studies
from gridtally.api.tables import Tables
from gridtally.api.verifying import Verifying
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    from dagster import Definitions


class Workspace(
    Fetching,
    Ingesting,
    Settling,
    Tables,
    Monitoring,
    Explaining,
    Comparing,
    Verifying,
    Statements,
    Paying,
    Reconciling,
    Studies,
):
    """A folder of settings, original files and published runs, with a method for each thing that can be done to it."""


@operation
def init(path: PathName, *, progress: Progress | None = None) -> Workspace:
    """Makes a workspace, or completes one. Nothing that is already there is replaced."""
    from gridtally.store.new_workspace import create

    return Workspace(create(as_path(path)).root, progress)


def open(path: PathName | None = None, *, progress: Progress | None = None) -> Workspace:
    """The workspace at `path`, else in $GRIDTALLY_WORKSPACE, else in the current folder."""
    return Workspace(os.environ.get("GRIDTALLY_WORKSPACE") or os.curdir if path is None else path, progress)


@operation
def definitions(workspace: Workspace | PathName | None = None) -> "Definitions":
    """The assets, checks, jobs, schedule and sensors of a workspace, for a Dagster code location."""
    root = open(workspace).root
    from gridtally.orchestration.definitions import workspace_definitions

    return workspace_definitions(root)
