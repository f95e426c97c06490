"""What a correction costs: one reading among many resources, and prices on scattered days."""

from collections.abc import Collection, Iterator
from datetime import date

from benchmarks.measure import Figure, Timing, best, gridtally
from benchmarks.workspaces import EVENT_DAY, NIGHTS, ORDINARY_DAY, Bench, Workspaces, last_days
from gridtally.store.ledger.runs import Ledger
from gridtally.store.workspace import Workspace

# By the resource's number in the portfolio.
CORRECTED = {
    0: ("an Ontario load's, on an ordinary day", ORDINARY_DAY),
    1: ("an Alberta load's, in an event", EVENT_DAY),
}
FEW_RESOURCES = 60


def correction(run: Workspaces) -> Iterator[Figure]:
    whole = run.with_history(run.resources)
    for number, (whose, day) in CORRECTED.items():
        alone = run.with_history(1, first=number)
        for bench in (whole, alone):
            for night in NIGHTS.values():
                bench.night(night)
        among, by_itself, stored = [], [], []
        for mw in range(1, run.tries + 1):
            for bench in (whole, alone):
                bench.portfolio.write_reading(day, bench.files, number, mw)
                bench.ingest()
            before = whole.stored_bytes()
            among.append(_settled(whole, [day], "--stale"))
            stored.append(whole.stored_bytes() - before)
            by_itself.append(_settled(alone, [day], "--from", day))
        yield f"`settle --stale`, one reading corrected among {run.resources:,}: {whose}", best(among).with_outcome()
        yield best(among).by_stage()
        yield "  against settling that resource alone", best(among).against(best(by_itself))
        yield "  stored", f"{max(stored):,} bytes"


def scattered(run: Workspaces) -> Iterator[Figure]:
    """Ontario's and California's prices are corrected on every third day, and then on every day of the month.

    That reaches all their resources. Alberta's prices are left alone, as they also reach later event days.
    """
    month = last_days(30)
    for resources in sorted({min(FEW_RESOURCES, run.tenth), run.tenth}):
        bench = run.with_history(resources, use="backfill")
        gridtally(bench.workspace, "settle", "--from", month[0], "--to", month[-1])
        ten, whole = _repriced(bench, month[1::3], 1), _repriced(bench, month, 2)
        yield f"Ten scattered stale days of {resources:,} resources", ten.with_outcome()
        yield ten.by_stage()
        yield "  against their whole month", f"{ten.against(whole)}. {whole.output.splitlines()[-1]}"


def _repriced(bench: Bench, days: Collection[date], markup: int) -> Timing:
    from gridtally.store.staleness.stale_days import stale_days

    for day in days:
        bench.portfolio.write_day(day, bench.files, tables=["prices"], markup=markup)
    for file in bench.files.iterdir():
        file.write_text("".join(row for row in file.read_text().splitlines(True) if not row.startswith("aeso,")))
    bench.ingest()
    stale = {day for _, day in stale_days(_ledger(bench))}
    if stale != set(days):
        raise SystemExit(f"Only the corrected days should be stale. These differ: {sorted(map(str, stale ^ {*days}))}")
    return _settled(bench, days, "--stale")


def _settled(bench: Bench, days: Collection[date], *arguments: object) -> Timing:
    """Each of the days must get a new version, or the time is not that of a calculation."""
    before = len(_ledger(bench).runs)
    timing = gridtally(bench.workspace, "settle", *arguments)
    changed = {day for (_, day), version in _ledger(bench).days.items() if version.run.sequence > before}
    if missing := set(days) - changed:
        raise SystemExit(f"The correction gave {min(missing)} no new version.")
    return timing


def _ledger(bench: Bench) -> Ledger:
    return Ledger.load(Workspace.open(bench.workspace))
