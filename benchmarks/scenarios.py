"""The work that is measured, through the installed command."""

import shutil
from collections.abc import Collection, Iterator
from datetime import timedelta
from pathlib import Path

from benchmarks.aggregator import Aggregator
from benchmarks.corrections import CORRECTED, FEW_RESOURCES, correction, scattered
from benchmarks.measure import Figure, Timing, bare_import, best, gridtally
from benchmarks.portfolio import LAST_DAY
from benchmarks.workspaces import EVE, HISTORY_DAYS, NIGHTS, Bench, Workspaces, last_days
from gridtally.markets.clocks import days_between


def small(run: Workspaces) -> Iterator[Figure]:
    bench = Bench(run.folder / "small", 1).register()
    first, *later = last_days(run.tries + 1)
    timing = bench.night(first)
    yield "One small market-day, ingested and settled in a new workspace", str(timing)
    yield timing.by_stage()

    with (bench.workspace / "gridtally.toml").open("a") as settings:
        settings.write("[nightly]\nquiet_seconds = 0\n")  # Or it would wait, as the files were written just now.
    nights, imports = [], []
    for day in later:
        bench.portfolio.write_day(day, bench.workspace / "inbox")
        nights.append(gridtally(bench.workspace, "nightly", "--now", f"{day + timedelta(days=1)}T12:00"))
        if not nights[-1].output.splitlines()[-1].startswith("1 resource-day settled"):
            raise SystemExit(f"`nightly` should have settled one day:\n{nights[-1].output}")
        imports.append(bare_import())
    yield "`nightly` for one small day", str(best(nights))
    yield best(nights).by_stage()
    yield "  against a bare import of Dagster, dbt and pandera", best(nights).against(best(imports))


def night(run: Workspaces) -> Iterator[Figure]:
    benches = [run.with_history(count) for count in (1, run.tenth, run.resources)]
    for name, day in NIGHTS.items():
        one, tenth, whole = (bench.night(day) for bench in benches)
        yield f"{run.resources:,} resources, {name}", whole.with_outcome()
        yield whole.by_stage()
        yield "  the same for one resource", str(one)
        yield "  less that", _in_yardsticks(whole.seconds - one.seconds, run)
        yield f"  against {run.tenth:,} resources", whole.against(tenth)


def _in_yardsticks(seconds: float, run: Workspaces) -> str:
    copying = run.yardstick()
    return f"**{seconds / copying:.1f} yardsticks** of {copying:.2f} s"


def year(run: Workspaces) -> Iterator[Figure]:
    bench = run.with_history(run.tenth, run.days, use="year", as_csv=True)
    backfill = f"Backfill, {run.days} days of {run.tenth:,} resources"
    if bench.ingesting:
        yield f"{backfill}: ingest", str(bench.ingesting)
    settling = gridtally(bench.workspace, "settle", "--from", last_days(run.days)[0], "--to", EVE)
    yield f"{backfill}: settle", settling.with_outcome()
    yield "  that is", _in_yardsticks(settling.seconds, run)
    yield settling.by_stage()

    short = run.with_history(run.tenth, use="backfill")
    tenth = gridtally(short.workspace, "settle", "--from", last_days(run.days // 10)[0], "--to", EVE)
    yield f"  against settling {run.days // 10} days", settling.against(tenth)
    for name, tonight in NIGHTS.items():
        after_weeks, after_year = short.night(tonight), bench.night(tonight)
        yield f"With {run.days} days in store, {name}", after_year.with_outcome()
        yield after_year.by_stage()
        yield f"  against {HISTORY_DAYS} days in store", after_year.against(after_weeks)

    event = LAST_DAY - timedelta(days=28 if run.days > HISTORY_DAYS else 0)
    day = ("--from", event, "--to", event)
    exporting = gridtally(
        bench.workspace, "export", "settlement_lines", "--resource", "R000001" if run.tenth > 1 else "R000000", *day
    )
    header, *_, line = (row.split(",") for row in exporting.output.splitlines())
    yield "`export` of one resource-day, on the year's workspace", str(exporting)
    yield "`explain`, there", str(gridtally(bench.workspace, "explain", line[header.index("line_id")]))
    yield from _baselines(bench.workspace)


def _baselines(workspace: Path) -> Iterator[Figure]:
    """Every method for Alberta's resources over 30 days: the time of the baseline models, hourly history included."""
    from gridtally.dbt_project.calculation import Calculation
    from gridtally.dbt_project.studies import needed_by
    from gridtally.store.ledger.runs import Ledger
    from gridtally.store.workspace import Workspace

    ledger = Ledger.load(Workspace.open(workspace))
    days = [("aeso", day) for day in days_between(EVE - timedelta(days=29), EVE)]
    with Calculation(ledger, ledger.workspace.rules, days, workspace.parent / "baselines") as calculation:
        calculation.load(trial_hours=range(17, 20))
        built = calculation.build_models(needed_by("baseline_hours", "aeso"))
    seconds = sum(model.seconds for name, model in built.items() if name.startswith("baseline_"))
    count = built["baseline_plans"].rows or 0
    yield "Baselines from hourly history", f"{count / seconds:,.0f} a second ({count:,} in {seconds:.1f} s)"


def sites(run: Workspaces) -> Iterator[Figure]:
    resources = run.resources
    tenth, whole = (_event_night(run.folder / f"sites-{count}", count) for count in (resources, resources * 10))
    yield f"{resources * 10:,} sites, an event night", whole.with_outcome()
    yield whole.by_stage()
    yield f"  against {resources:,} sites", whole.against(tenth)


def _event_night(folder: Path, count: int) -> Timing:
    files, workspace, aggregator = folder / "files", folder / "workspace", Aggregator(count)
    gridtally(workspace, "init")
    aggregator.write_standing(files)
    for day in days_between(LAST_DAY - timedelta(days=HISTORY_DAYS), LAST_DAY - timedelta(days=1)):
        aggregator.write_day(day, files, "parquet")
    gridtally(workspace, "ingest", files)
    shutil.rmtree(files)
    aggregator.write_day(LAST_DAY, files)
    return gridtally(workspace, "ingest", files) + gridtally(workspace, "settle", "--from", LAST_DAY)


def optimiser(_: Workspaces) -> Iterator[Figure]:
    from benchmarks.optimiser import measure

    yield from ((f"Optimiser: {name.replace('_', ' ')}", f"{value:,.1f}") for name, value in measure().items())


def prepare(run: Workspaces, names: Collection[str]) -> None:
    """Ingests the history that these scenarios start from."""
    histories = {
        "night": [(count, HISTORY_DAYS, 0) for count in (1, run.tenth, run.resources)],
        "correction": [(run.resources, HISTORY_DAYS, 0), *((1, HISTORY_DAYS, number) for number in CORRECTED)],
        "year": [(run.tenth, days, 0) for days in (run.days, HISTORY_DAYS)],
        "scattered": [(count, HISTORY_DAYS, 0) for count in (min(FEW_RESOURCES, run.tenth), run.tenth)],
    }
    for history in dict.fromkeys(history for name in names for history in histories.get(name, [])):
        print(run.prepared(*history), flush=True)


# Each that corrects a workspace comes after the one that needs it untouched.
SCENARIOS = {each.__name__: each for each in (small, night, correction, year, scattered, sites, optimiser)}
