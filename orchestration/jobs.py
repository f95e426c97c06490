"""The jobs. The command line, the web UI, the schedule and the sensor all launch these."""

import warnings
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime

import dagster as dg

from gridtally.assets import feeds, ingestion
from gridtally.assets.run_state import RunResources
from gridtally.orchestration.own_runs import WORKSPACE_TAG

FIRST_PARTITION = date(2015, 1, 1)
FETCH, INGEST, SETTLE = ingestion.FETCH, "ingest", "settle"
DESCRIPTIONS = {
    FETCH: "Asks the feeds for the prices of yesterday, or of the days in its config, and stores what is new.",
    INGEST: "Reads the inbox, or the paths in its config, and stores what passes the gate.",
    SETTLE: "Settles a trade day, or a range of them, and publishes one run.",
}


def daily(covering: tuple[date, date]) -> dg.PartitionsDefinition:
    """Every day up to today, and further either way to cover the days given."""
    first, last = covering
    ahead = max((last - datetime.now(UTC).date()).days, 0)
    return dg.DailyPartitionsDefinition(start_date=min(first, FIRST_PARTITION).isoformat(), end_offset=ahead + 1)


def just(days: Iterable[date]) -> dg.PartitionsDefinition:
    """The same keys for these days alone, so that a run over scattered days records none of those between."""
    return dg.StaticPartitionsDefinition([day.isoformat() for day in sorted(set(days))])


def settling_assets(partitions: dg.PartitionsDefinition, days_per_run: int = 366) -> list[dg.AssetsDefinition]:
    from gridtally.assets.settlement import settlement_assets

    # Backfill policies are marked as beta in the versions that we pin, which is nothing that a user can act on.
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
        return settlement_assets(partitions, days_per_run)


def fetch_job(resources: RunResources) -> dg.JobDefinition:
    return _job(FETCH, [feeds.fetch_reports, *ingestion.ASSETS], resources)


def ingest_job(resources: RunResources) -> dg.JobDefinition:
    """The first half of the graph, which loads without dbt."""
    return _job(INGEST, ingestion.ASSETS, resources)


def settle_job(resources: RunResources, settling: Sequence[dg.AssetsDefinition]) -> dg.JobDefinition:
    return _job(SETTLE, settling, resources)


def _job(name: str, assets: Sequence[dg.AssetsDefinition], resources: RunResources) -> dg.JobDefinition:
    """Resolved here, so that it takes no assets, executor or IO manager from definitions that it is merged with."""
    job = dg.define_asset_job(
        name,
        dg.AssetSelection.assets(*assets),
        description=DESCRIPTIONS[name],
        executor_def=dg.in_process_executor,
        run_tags={WORKSPACE_TAG: str(resources.root)},
    )
    alone = dg.Definitions(assets, jobs=[job], resources={**resources.resources(), "io_manager": dg.mem_io_manager})
    return alone.resolve_job_def(name)
