"""A workspace as a Dagster code location: for a team's own Dagster, and for `gridtally ui`."""

import os
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import dagster as dg

from gridtally.assets import feeds, ingestion
from gridtally.assets.lineage import with_column_lineage
from gridtally.assets.run_state import RunResources
from gridtally.orchestration import jobs
from gridtally.orchestration.automation import automation
from gridtally.quality.inputs import METER
from gridtally.store.calculation.shards import chunk_size
from gridtally.store.inputs.registry import resource_markets
from gridtally.store.ledger.runs import Ledger
from gridtally.store.workspace import Workspace

MOST_DAYS_PER_RUN = 366


def covering(ledger: Ledger) -> tuple[date, date]:
    """Today, and every day with a reading or a result. A standing bid's distant end is no reason for a partition."""
    days = [datetime.now(UTC).date(), *(day for _, day in ledger.days)]
    for source in ledger.sources:
        if source.table == METER.name and source.start and source.end:
            days += [source.start.date() - timedelta(days=1), source.end.date()]
    return min(days), max(days)


def workspace_definitions(root: Path) -> dg.Definitions:
    """These set no default executor, IO manager or logger, so they can be merged with definitions that do."""
    workspace = Workspace.open(root)
    days_per_run = min(max(chunk_size() // max(len(resource_markets(workspace)), 1), 1), MOST_DAYS_PER_RUN)
    resources = RunResources(workspace.root)
    settling = with_column_lineage(jobs.settling_assets(jobs.daily(covering(Ledger.load(workspace))), days_per_run))
    graph = dg.Definitions(
        assets=[feeds.fetch_reports, *ingestion.ASSETS, *settling],
        jobs=[jobs.fetch_job(resources), jobs.ingest_job(resources), jobs.settle_job(resources, settling)],
        resources=resources.resources(),
    )
    return dg.Definitions.merge(graph, automation(workspace.root))


@dg.definitions
def defs() -> dg.Definitions:
    """For the workspace in $GRIDTALLY_WORKSPACE. The executor is for runs launched from the asset pages."""
    ours = workspace_definitions(Path(os.environ.get("GRIDTALLY_WORKSPACE") or "."))
    return dg.Definitions.merge(ours, dg.Definitions(executor=dg.in_process_executor))
