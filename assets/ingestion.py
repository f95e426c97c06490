"""From files to stored inputs. A file may hold any days, so these assets have no partitions."""

from pathlib import Path
from typing import Any

import dagster as dg

from gridtally.assets.metadata import FEEDS, FILES, ROW_COUNT, SCHEMA, column_schema, gate_result, stored
from gridtally.assets.run_state import KEY, RunState
from gridtally.intake.reading import Hints
from gridtally.quality.inputs import INPUTS, METER
from gridtally.store.inputs.ingest.arrivals import arrivals
from gridtally.store.inputs.ingest.run import Ingest
from gridtally.store.inputs.meter_hours import METER_HOURS
from gridtally.store.ledger.runs import Ledger

FETCH = "fetch"  # The job that reads only what it has fetched.
INTAKE_GATE = dg.AssetCheckSpec(
    "intake_gate",
    asset=FILES,
    blocking=True,
    description="Each file meets its table's pandera schema. One that does not is refused whole; the others go on.",
)


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            FILES,
            description="Users' and operators' files, kept under their SHA-256 and read into typed pandas frames.",
            deps=[FEEDS],
            group_name="intake",
            kinds={"pandas"},
        )
    ],
    check_specs=[INTAKE_GATE],
    required_resource_keys={KEY},
    config_schema={
        "paths": dg.Field([str], default_value=[], description="Files, folders and zips. By default, the inbox."),
        "only": dg.Field([str], default_value=[], description="Just these names, and nothing ingested before."),
        "hints": dg.Field(dict, default_value={}, description="What the files do not say, as for `gridtally ingest`."),
        "replace": dg.Field(
            dg.Noneable(bool),
            default_value=None,
            description="Whether each file withdraws the earlier ones of its name. By default, as `[[files]]` says.",
        ),
    },
)
def read_files(context: dg.AssetExecutionContext) -> Any:
    state: RunState = context.resources.gridtally_run
    config = context.op_execution_context.op_config
    ingest = Ingest(Ledger.load(state.workspace), state.scratch)
    state.closing.callback(ingest.staging.connection.close)
    paths, only = [Path(path) for path in config["paths"]], set(config["only"])
    if not paths and context.job_def.name != FETCH:
        paths = [state.workspace.inbox]
    found = list(state.take("feeds").files) if state.has("feeds") else []
    found += [file for file in arrivals(paths) if not only or file.name in only]
    hints = Hints(**config["hints"])
    ingest.read(found, hints, state.progress, named=paths, only_new=bool(only), replace=config["replace"])
    state.put("files", ingest)
    refusals = [finding for outcome in ingest.outcomes if outcome.refused for finding in outcome.findings]
    refused = sum(outcome.refused for outcome in ingest.outcomes)
    yield dg.MaterializeResult(asset_key=FILES, metadata={"files": len(ingest.outcomes), "refused": refused})
    # A refused file's rows never leave this step. The run goes on, to store the others and to record the refusal.
    yield gate_result(INTAKE_GATE, refusals, dg.AssetCheckSeverity.WARN)


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            stored(table.name),
            description=table.description,
            deps=[stored(METER.name) if table is METER_HOURS else FILES],
            group_name="inputs",
            kinds={"parquet"},
            metadata={SCHEMA: column_schema(table.columns)},
        )
        for table in (*INPUTS.values(), METER_HOURS)
    ],
    required_resource_keys={KEY},
)
def store_inputs(context: dg.AssetExecutionContext) -> Any:
    run = context.resources.gridtally_run.take("files").publish(context.run.run_id)
    for table in (*INPUTS, METER_HOURS.name):
        rows = sum(part.rows for part in run.manifest.parts if part.table == table) if run else 0
        published = {"run": run.id} if run else {}
        yield dg.MaterializeResult(asset_key=stored(table), metadata={ROW_COUNT: rows, **published})


ASSETS = [read_files, store_inputs]
