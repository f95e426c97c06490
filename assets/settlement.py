"""From stored inputs to a published run, partitioned by trade day. A range of days is one run."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from datetime import date
from graphlib import TopologicalSorter
from typing import Any

import dagster as dg

from gridtally.assets.backlog import Backlog
from gridtally.assets.metadata import ROW_COUNT, RUN_INPUTS, SCHEMA, column_schema, gate_result, stored
from gridtally.assets.models import model_specs
from gridtally.assets.pieces import Pieces
from gridtally.assets.run_state import BEGUN, KEY, RunState
from gridtally.assets.shard import Work
from gridtally.assets.stages import MARKET_TAG
from gridtally.dbt_project.project import Stage
from gridtally.optimiser.tables import MARKET
from gridtally.quality.inputs import INPUTS
from gridtally.quality.progress import SETTLING, Step
from gridtally.quality.result_gate import ASSESSMENTS
from gridtally.quality.results import OPTIMAL_SCHEDULES, RESULTS
from gridtally.store.calculation.plan import registered_days
from gridtally.store.ledger.runs import Ledger

STAGED = dg.AssetKey("staged_results")
PUBLISHED = dg.AssetKey("published_run")
SETTLEMENT_GATES = [
    dg.AssetCheckSpec(
        "settlement_gate",
        asset=table.name,
        blocking=True,
        description="Before any money: the table meets its pandera schema, and no model holds a float.",
    )
    for table in ASSESSMENTS
]
PUBLISH_GATE = dg.AssetCheckSpec(
    "publish_gate",
    asset=STAGED,
    blocking=True,
    description="Every result file meets its pandera schema, no held day has a line, and each held day says why.",
)
CONFIG = {
    "only": dg.Field([str], default_value=[], description="Just these, each as `MARKET DAY`. By default, all."),
    "scheduler": dg.Field(str, default_value="", description="A Dask scheduler's address, to settle on its cluster."),
    "force": dg.Field(bool, default_value=False, description="Calculate everything, and rest on no earlier result."),
    "report_skipped": dg.Field(bool, default_value=True, description="Record the models with nothing to read too."),
}
OPTIMISER_READS = ("caiso_optimiser_days", "caiso_hourly_optima", "resource_days")


def settlement_assets(partitions: dg.PartitionsDefinition, days_per_run: int) -> list[dg.AssetsDefinition]:
    specs = model_specs(partitions)
    common: dict[str, Any] = {
        "required_resource_keys": {KEY},
        "backfill_policy": dg.BackfillPolicy.multi_run(days_per_run),
    }
    own: dict[str, Any] = {**common, "partitions_def": partitions, "group_name": "publish"}
    # Dagster would pass over a step if an asset that it reads went unreported.
    later = {dep.asset_key for spec in specs["settlement"] for dep in spec.deps}
    awaited = later - {spec.key for spec in specs["settlement"]} | set(map(dg.AssetKey, (*RESULTS, *OPTIMISER_READS)))

    @dg.asset(
        key=RUN_INPUTS,
        deps=[stored(name) for name in INPUTS],
        config_schema=CONFIG,
        kinds={"duckdb"},
        **(own | {"group_name": "load"}),
    )
    def run_inputs(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """The run's own DuckDB database, with the inputs in force, the calendar and the dated rules."""
        state: RunState = context.resources.gridtally_run
        config = context.op_execution_context.op_config
        steps = state.take(BEGUN) if state.has(BEGUN) else _begun(state, config, context.partition_key_range)
        steps.load()
        state.put("run_inputs", steps)
        state.put("report_skipped", config["report_skipped"])
        return dg.MaterializeResult(metadata={"market_days": len(steps.work.days), "run": steps.work.run_id})

    @dg.multi_asset(specs=specs["assessment"], check_specs=SETTLEMENT_GATES, can_subset=True, **common)
    def assessment_models(context: dg.AssetExecutionContext) -> Any:
        state: RunState = context.resources.gridtally_run
        steps = state.take("run_inputs")
        state.progress(Step("  baselines, availability and performance", SETTLING, 10, 100))
        yield from _built(context, steps, "assessment", awaited)
        state.faults = faults = steps.check_assessment()
        if not faults:
            state.put("settlement_gate", steps)
        gated = [table.name for table in ASSESSMENTS]
        for check, table in zip(SETTLEMENT_GATES, gated, strict=True):
            yield gate_result(check, [fault for fault in faults if fault.table == table or fault.table not in gated])

    @dg.multi_asset(specs=specs["settlement"], can_subset=True, **common)
    def settlement_models(context: dg.AssetExecutionContext) -> Any:
        state: RunState = context.resources.gridtally_run
        steps = state.take("settlement_gate")
        state.progress(Step("  settlement", SETTLING, 60, 100))
        yield from _built(context, steps, "settlement", awaited)
        state.put("settlement_lines", steps)

    @dg.asset(
        key=OPTIMAL_SCHEDULES.name,
        deps=OPTIMISER_READS,
        kinds={"python"},
        tags={MARKET_TAG: MARKET},
        metadata={SCHEMA: column_schema(OPTIMAL_SCHEDULES.columns)},
        **(own | {"group_name": "results"}),
    )
    def optimal_schedules(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """California: the schedule that would have earned most at the day's prices. It is never billed."""
        steps = context.resources.gridtally_run.take("settlement_lines")
        solved = steps.optimise()
        context.resources.gridtally_run.put("optimal_schedules", steps)
        return dg.MaterializeResult(metadata={"resource_days": solved})

    @dg.asset(key=STAGED, deps=list(RESULTS), check_specs=[PUBLISH_GATE], kinds={"parquet"}, **own)
    def staged_results(context: dg.AssetExecutionContext) -> Any:
        """Every result table as Parquet, by market and trade day, where no reader can see it yet."""
        state: RunState = context.resources.gridtally_run
        steps = state.take("optimal_schedules")
        state.progress(Step("  writing and checking the results", SETTLING, 75, 100))
        parts = steps.write()
        state.faults = faults = steps.check_results()
        if not faults:
            state.put("publish_gate", parts)
        rows = {name: sum(part.rows for part in parts if part.table == name) for name in RESULTS}
        yield dg.MaterializeResult(metadata={ROW_COUNT: sum(rows.values()), **rows})
        yield gate_result(PUBLISH_GATE, faults)

    @dg.asset(key=PUBLISHED, deps=[STAGED], kinds={"parquet"}, **own)
    def published_run(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """The run in the workspace's ledger, and in `warehouse.duckdb`. An unchanged day gets no new version."""
        state: RunState = context.resources.gridtally_run
        parts, steps = state.take("publish_gate"), state.take("run_inputs")
        work: Work = steps.work
        run = work.publish(parts, steps.load(), context.run.run_id)
        days = run.manifest.days if run else ()
        return dg.MaterializeResult(
            metadata={
                "run": work.run_id if run else "none: a later run has settled these days",
                "market_days_changed": sum(day.changed for day in days),
                "resource_days_settled": sum(day.settled for day in days),
                "resource_days_held": sum(day.held for day in days),
            }
        )

    return [run_inputs, assessment_models, settlement_models, optimal_schedules, staged_results, published_run]


def _begun(state: RunState, config: Mapping[str, Any], partitions: dg.PartitionKeyRange) -> Pieces:
    """For a run that was launched in Dagster. The commands begin theirs ahead."""
    ledger = Ledger.load(state.workspace)
    first, last = map(date.fromisoformat, partitions)
    only = set(config["only"])
    registered = registered_days(ledger, first, last).items()
    days = {(market, day): count for (market, day), count in registered if not only or f"{market} {day}" in only}
    if not days:
        raise dg.Failure(f"No resource is registered from {first} to {last}. Ingest a resources table first.")
    backlog = Backlog(ledger, days, state.scratch, config["force"], config["scheduler"], state.progress)
    state.closing.callback(backlog.close)
    return state.closing.enter_context(closing(backlog.begin(list(days))))


def _built(
    context: dg.AssetExecutionContext, steps: Pieces, stage: Stage, awaited: set[dg.AssetKey]
) -> Iterator[dg.MaterializeResult]:
    """Builds the stage for the markets that have resources, and reports each selected model after those it reads."""
    built, report_skipped = steps.build(stage), context.resources.gridtally_run.take("report_skipped")
    for key in _upstream_first(context.assets_def, context.selected_asset_keys):
        model = built.get(key.path[-1])
        if model and model.is_skipped and not report_skipped and key not in awaited:
            continue
        metadata: dict[str, Any] = {"seconds": round(model.seconds, 3)} if model else {ROW_COUNT: 0}
        if model and model.rows is not None:
            metadata[ROW_COUNT] = model.rows
        yield dg.MaterializeResult(asset_key=key, metadata=metadata)


def _upstream_first(assets: dg.AssetsDefinition, keys: Any) -> Sequence[dg.AssetKey]:
    order = TopologicalSorter({key: assets.asset_deps[key] for key in sorted(keys)}).static_order()
    return [key for key in order if key in keys]
