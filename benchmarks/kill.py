"""Kills `ingest` and `settle --stale` at random moments, and checks what each kill leaves.

    python benchmarks/kill.py [--kills 50] [--seed 1]

Each round corrects one load of three, so that its settlement carries the others' rows forward, or now and then all
three. Some rounds settle in worker processes, a run for each day. A command is killed a few times over, and must then
complete. After each kill the workspace and warehouse.duckdb must show the old state or the new, and no worker may be
left. The commands are forked with Dagster and dbt already imported, so the kills fall on the work itself.
"""

import argparse
import os
import random
import signal
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count, product
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gridtally.store.results.catalog import Catalog
from tests.support.forked import Command, run
from tests.support.harness import Inputs, Site
from tests.support.portfolios import load_day, load_day_total, next_day

LOADS, DAYS = ("A", "B", "C"), ("2025-07-14", "2025-07-15")
ALONE, IN_WORKERS = {"GRIDTALLY_WORKERS": "0"}, {"GRIDTALLY_WORKERS": "2", "GRIDTALLY_CHUNK": "1"}
KILLS_IN_A_ROW, WORKERS_EVERY, ALL_LOADS_EVERY = 5, 6, 7
WORKER_GRACE_SECONDS = 5
STATE = """
    select 'meter', resource_id, sum(mw) from meter group by all
    union all
    select trade_date::varchar, resource_id, sum(amount) from settlement_lines group by all
"""
State = frozenset[tuple]


def expected(metered: dict[str, int], *settled: dict[str, int]) -> State:
    """From each load's MW as metered, and as settled on each of the days."""
    readings = [("meter", name, 24 * len(DAYS) * mw) for name, mw in metered.items()]
    lines = [(day, name, load_day_total(own[name])) for day, own in zip(DAYS, settled, strict=True) for name in own]
    return frozenset([*readings, *lines])


def shown(site: Site) -> list[State]:
    """What the ledger and the warehouse each show. The ledger's files are checked against their hashes."""
    with (
        Catalog(site.ledger).connect(["meter", "settlement_lines"]) as ledger,
        duckdb.connect(site.root / "warehouse.duckdb", read_only=True) as warehouse,
    ):
        return [frozenset(connection.sql(STATE).fetchall()) for connection in (ledger, warehouse)]


def set_variables(variables: dict[str, str]) -> None:
    os.environ.update(variables)


def kill(command: Command) -> int:
    """Gives the number of workers that it had, once they have all ended by themselves."""
    workers = []
    with suppress(psutil.NoSuchProcess):
        if command.process.is_alive():
            parent = psutil.Process(command.process.pid)
            parent.suspend()  # So that it starts no other meanwhile.
            workers = parent.children(recursive=True)
    command.process.kill()
    command.process.join()
    deadline = time.monotonic() + WORKER_GRACE_SECONDS
    while (left := list(filter(_is_working, workers))) and time.monotonic() < deadline:
        time.sleep(0.05)
    for worker in left:
        worker.kill()
    assert not left, f"Workers outlived their parent: {left}"
    return len(workers)


def _is_working(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@dataclass
class Trial:
    site: Site
    kills: int
    dice: random.Random
    outcomes: Counter[str] = field(default_factory=Counter)
    seconds: dict[str, float] = field(default_factory=dict)
    workers: int = 0

    def put_through(self, kind: str, words: tuple, variables: dict[str, str], states: list[State]) -> None:
        """`states` are those that a kill may leave, from the old to the new. A kind's first turn is only timed."""
        site, prepare, new = self.site, partial(set_variables, variables), states[-1]
        is_old = True
        # Publishing is a small part of the time and the most delicate, so half the rounds end with a kill there.
        for at_publishing in [False] * KILLS_IN_A_ROW + [True] * self.dice.randrange(2):
            if kind not in self.seconds or self.outcomes.total() >= self.kills:
                break
            runs, command = len(site.ledger.runs), Command(site, *words, prepare=prepare)
            while at_publishing and command.process.is_alive() and len(list(site.root.glob("runs/*"))) == runs:
                time.sleep(0.002)
            command.process.join(self.dice.uniform(0, 0.2 if at_publishing else self.seconds[kind]))
            self.workers += kill(command)
            left = shown(site)
            assert set(left) <= set(states), (kind, [sorted(state) for state in left])
            is_old = left[0] == states[0]
            if command.process.exitcode == -signal.SIGKILL:
                state = "old" if is_old else "new" if left[0] == new else "one day's new"
                self.outcomes[f"{kind}: {state} state" + ", the warehouse behind" * (left[0] != left[1])] += 1
            else:  # It was quicker than before, so the next kills come sooner.
                command.end()
                self.seconds[kind] *= 0.7
            if left[0] == new:
                break
        started = time.monotonic()
        run(site, *words, prepare=prepare)
        if is_old:
            self.seconds[kind] = time.monotonic() - started
        assert shown(site) == [new, new], kind

    def correct(self, old: dict[str, int], new: dict[str, int], in_workers: bool) -> None:
        site, corrected, readings = self.site, [name for name in LOADS if new[name] != old[name]], Inputs("ieso")
        for name in corrected:
            readings.meter(name, DAYS[0], next_day(DAYS[-1]), new[name])
        before = len(site.ledger.runs)
        states = [expected(old, old, old), expected(new, old, old)]
        self.put_through("ingest", ("ingest", site.deliver(readings)), ALONE, states)
        assert len(site.ledger.runs) == before + 1, "The files were not stored exactly once."

        days = product((old, new), repeat=len(DAYS)) if in_workers else [(old, old), (new, new)]
        kind, variables = ("settle in workers", IN_WORKERS) if in_workers else ("settle", ALONE)
        self.put_through(kind, ("settle", "--stale"), variables, [expected(new, *each) for each in days])
        results = [day for each in site.ledger.runs[before + 1 :] for day in each.manifest.days]
        assert sorted(str(day.trade_date) for day in results) == list(DAYS), "A day was not settled exactly once."


def main(kills: int, dice: random.Random, folder: Path) -> None:
    site, mw = Site(folder), dict.fromkeys(LOADS, 12)
    registered = Inputs("ieso")
    for name in LOADS:
        registered.resource(name, "prl")
    site.ingest(registered, *(load_day(day, name=name) for day in DAYS for name in LOADS))
    run(site, "settle", "--from", DAYS[0], "--to", DAYS[-1])
    trial = Trial(site, kills, dice)
    for n in count(1):
        names = LOADS if n % ALL_LOADS_EVERY == 0 else [dice.choice(LOADS)]
        old, mw = mw, mw | {name: mw[name] + 1 for name in names}
        trial.correct(old, mw, in_workers=n == 1 or n % WORKERS_EVERY == 4)
        print(f"{trial.outcomes.total()} kills", file=sys.stderr)
        if trial.outcomes.total() >= kills:
            break
    run(site, "verify", "--replay")
    for outcome, times in sorted(trial.outcomes.items()):
        print(f"{times:>3}  {outcome}")
    carrying = sum(any(day.resources for day in each.manifest.days) for each in site.ledger.runs)
    print(f"{carrying} runs carried rows forward. {trial.workers} workers lost their parent, and all ended.")
    print(f"None of {kills} kills left a torn state, each command then completed, and `verify --replay` passes.")
    if kills >= 50 and not (carrying and trial.workers):
        raise SystemExit("The trial proves too little: it should meet both carried rows and workers.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with TemporaryDirectory() as temporary:
        main(options.kills, random.Random(options.seed), Path(temporary))
