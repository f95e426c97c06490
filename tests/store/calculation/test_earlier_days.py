"""Days that rest on earlier days' published results come out as they do when the whole period is calculated at once.

GRIDTALLY_SEEDS=1,2,3 runs other periods.
"""

import os
import random
import shutil
from collections import Counter
from datetime import date, timedelta
from typing import NamedTuple

import pytest

from gridtally.assets.shard import Work
from gridtally.audit.verify.replay import replay
from gridtally.dbt_project.calculation import Calculation
from gridtally.dbt_project.project import code_versions
from gridtally.markets.clocks import days_between
from gridtally.store.calculation import earlier_days
from gridtally.store.ledger.publish import new_run_id
from gridtally.store.ledger.runs import Run
from gridtally.store.sql import literal, scalar
from tests.support.harness import Inputs, Site

HISTORY, FIRST, LAST = date(2025, 6, 5), date(2025, 6, 23), date(2025, 7, 12)
DAYS = list(days_between(FIRST, LAST))
PERIOD = {"period_start": str(FIRST), "period_end": str(LAST)}
PROGRAMS = dict.fromkeys(("G1", "G2", "G3", "G4", "POOL", "SPLIT"), "glr") | dict.fromkeys(("F1", "F2", "F3"), "fcl")
METERS = [*(PROGRAMS.keys() - {"POOL"}), "SITE1", "SITE2"]
# Charges that pass both caps within three weeks.
STEEP = """
[parameters.aeso.performance_hours]
2000-01-01 = 3
[parameters.aeso.availability_hours]
2000-01-01 = 20
[parameters.aeso.monthly_cap_awards]
2000-01-01 = 0.5
[parameters.aeso.period_cap_awards]
2000-01-01 = 0.6
"""
OVERRIDES = [
    "[parameters.aeso.penalty_multiple]\n{day} = 1.5",
    "[holidays.aeso]\nadd = [{day}]",
    "[parameters.aeso_10_day.business_days]\n{day} = 6",
    "[gaps]\nfill = true",
]


class Outcome(NamedTuple):
    """Each result row with its table and day; how many rows of each kind the run had of earlier days; and the run."""

    rows: Counter
    earlier: Counter
    hashes: set[str]
    run: Run | None

    def on(self, days):
        return Counter({row: count for row, count in self.rows.items() if row[1] in days})


def calculate(site, days, *, reuse=True, publish=True):
    ledger, keys = site.ledger, tuple(("aeso", day) for day in sorted(days))
    with ledger.workspace.scratch() as scratch:
        work = Work(ledger, ledger.workspace.rules, keys, new_run_id(), scratch / "run")
        with Calculation(ledger, work.rules, keys, scratch, reuse=reuse) as calculation:
            hashes = calculation.load()
            calculation.try_out("assessment")
            calculation.try_out("settlement")
            parts, ask = calculation.write(work.folder, work.run_id), calculation.connection.sql
            rows = Counter(
                (part.table, part.trade_date, row)
                for part in parts
                for (row,) in ask(
                    f"select t::varchar from (select * exclude (run_id) from {literal(work.folder / part.path)}) as t"
                ).fetchall()
            )
            earlier = ask("""
                select 'hours', resource_id from earlier.availability
                union all select 'charges', resource_id from earlier.charges
                union all select 'assessed', resource_id from stg_resource_days where is_assessed and not is_settled
            """).fetchall()
        return Outcome(rows, Counter(earlier), hashes, work.publish(parts, hashes) if publish else None)


def whole_period(site):
    return calculate(site, DAYS, reuse=False, publish=False)


def some_hours(dice, day):
    """Mostly a few hours of the afternoon, in parts of hours. Some run past midnight."""
    start = f"{day} {dice.randrange(13, 17)}:{dice.choice(['00', '00', '20'])}"
    return start, f"{day + timedelta(days=1)} 01:00" if dice.random() < 0.15 else f"{day} 18:{dice.choice([10, 40])}"


def register(inputs, name, **columns):
    return inputs.resource(name, PROGRAMS[name], location="AESO", **columns)


def owe(inputs, name, start, end, mw, **columns):
    level = 25 if PROGRAMS[name] == "fcl" else None
    columns = {"price": 100, **PERIOD} | columns
    return inputs.add(
        "obligations", str(start), str(end), resource_id=name, obligation_mw=mw, firm_level_mw=level, **columns
    )


def portfolio(dice):
    """The standing rows, and each week's readings in a file of its own."""
    inputs, beyond = Inputs("aeso"), LAST + timedelta(days=1)
    for name in PROGRAMS:
        if name in ("G2", "F2"):
            sold = dice.choice(DAYS[5:-3])
            register(inputs, name, valid_to=sold)
            register(inputs, name, participant_id="BUYER", valid_from=sold + timedelta(days=dice.choice([1, 3])))
        else:
            register(inputs, name)
        if name != "SPLIT":
            owe(inputs, name, FIRST, beyond, dice.randrange(10, 30))
        for day in DAYS:
            mw = 2000 if name == "G3" and dice.random() < 0.15 else dice.randrange(5, 35)
            inputs.offer(name, "real_time", str(day), str(day + timedelta(days=1)), [(500, mw)])
    for name in ("SITE1", "SITE2"):
        inputs.add("sites", site_id=name, resource_id="POOL", valid_from=HISTORY if name == "SITE1" else DAYS[4])
    events = sorted(dice.sample(DAYS, 10))
    for n, day in enumerate(events):
        kinds = [["availability"], ["performance"], ["availability", "performance"]][n % 3]
        for kind in kinds:
            ratio = dice.choice([None, "0.8"]) if kind == "performance" else None
            inputs.event(kind, *some_hours(dice, day), balancing_ratio=ratio)
    # One period gives way to the next in the middle of an event.
    turn = f"{events[2]} 17:30"
    owe(inputs, "SPLIT", FIRST, turn, 20, period_end=turn)
    owe(inputs, "SPLIT", turn, beyond, 25, period_start=turn)

    def reading(name, moment):
        is_lost = name in ("G4", "F3", "SITE2") and moment.hour == 17 and dice.random() < 0.15
        return None if is_lost else dice.randrange(30, 50)

    weeks = []
    for start in list(days_between(HISTORY, LAST))[::7]:
        weeks.append(week := Inputs("aeso"))
        for name in sorted(METERS):
            week.meter(name, str(start), str(start + timedelta(days=7)), lambda at, name=name: reading(name, at))
    return [inputs, *weeks], events


def correction(dice, events):
    """To an event day, or to the history of one."""
    day = dice.choice(events[:6]) - timedelta(days=dice.choice([0, 0, 1, 4]))
    span, number, inputs = (f"{day} 12:00", f"{day} 19:00"), dice.randrange(1, 30), Inputs("aeso")
    name, owed = dice.choice(sorted(PROGRAMS.keys() - {"SPLIT"})), dice.choice(DAYS)
    return dice.choice(
        [
            lambda: inputs.meter(dice.choice(sorted(METERS)), *span, number * 3),
            lambda: inputs.meter(dice.choice(sorted(METERS)), *span, number * 3),
            lambda: inputs.offer(name, "real_time", *span, [(500, number)]),
            lambda: inputs.schedule(name, "dispatch", *span, number),
            lambda: inputs.add("reserves", *span, resource_id=name, product="lssi", mw=3),
            lambda: inputs.add("given_baselines", *span, resource_id=name, baseline_mw=number + 30),
            lambda: inputs.event(dice.choice(["performance", "availability", "outage"]), *span, name),
            lambda: inputs.price("real_time", *span, 600, "smp", "AESO"),
            lambda: owe(inputs, name, owed, owed + timedelta(days=1), number, price=dice.choice([None, 300])),
            lambda: register(inputs, name, participant_id="OTHER", valid_from=owed),
            lambda: inputs.add("sites", site_id="SITE1", resource_id="POOL", valid_from=day, loss_factor="1.1"),
        ]
    )()


def count(earlier, kind):
    return sum(number for (own, _), number in earlier.items() if own == kind)


@pytest.mark.parametrize("seed", os.environ.get("GRIDTALLY_SEEDS", "1").split(","))
def test_any_order_and_any_corrections_give_the_whole_periods_rows(tmp_path, seed):
    site, dice, earlier = Site(tmp_path, STEEP), random.Random(seed), Counter()
    files, events = portfolio(dice)
    site.ingest(*files)
    for round_number in range(3):
        if round_number == 2 and dice.random() < 0.5:
            site.configure(STEEP + dice.choice(OVERRIDES).format(day=dice.choice(DAYS)))
        for _ in range(3 * bool(round_number)):
            site.ingest(correction(dice, events))
        expected = whole_period(site)
        for days in (dice.sample(DAYS, 12), [*dice.sample(DAYS[8:-1], 2), dice.choice([LAST, events[-1]])]):
            outcome = calculate(site, set(days))
            assert outcome.rows == expected.on(days)
            earlier += outcome.earlier
    assert all(count(earlier, kind) for kind in ("hours", "charges", "assessed"))


@pytest.fixture(scope="module")
def settled_but_for_its_last_day(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("period"), STEEP)
    files, events = portfolio(random.Random(0))
    site.ingest(*files)
    calculate(site, DAYS[:-1])
    return site, events


@pytest.fixture
def period(settled_but_for_its_last_day, tmp_path):
    site, events = settled_but_for_its_last_day
    copy = Site(tmp_path, STEEP)
    for name in ("runs", "originals"):
        shutil.copytree(site.root / name, copy.root / name, dirs_exist_ok=True)
    copy.deliveries = site.deliveries
    return copy, events


def assessed(outcome):
    return {name for kind, name in outcome.earlier if kind == "assessed"}


def test_only_held_days_and_those_of_two_periods_are_assessed_again_and_the_run_replays(period):
    site, _ = period
    held = {row["resource_id"] for row in site.rows("resource_days", status="held")}
    again = calculate(site, [LAST], reuse=False, publish=False)
    assert assessed(again) == PROGRAMS.keys() and not count(again.earlier, "hours")

    reused = calculate(site, [LAST])
    assert "SPLIT" in assessed(reused) and assessed(reused) <= held | {"SPLIT"} < PROGRAMS.keys()
    assert (reused.rows, reused.hashes) == (again.rows, again.hashes)
    assert site.rows("settlement_lines", trade_date=LAST, charge="charge_cap")
    assert site.rows("settlement_lines", charge="charge_cap", detail="month")
    assert replay(site.ledger, reused.run).faults == []


def test_a_correction_costs_one_resources_assessment_and_would_be_missed_without_it(period, monkeypatch):
    site, events = period
    before = calculate(site, [LAST], publish=False)
    day = events[0]
    site.ingest(Inputs("aeso").offer("G1", "real_time", str(day), str(day + timedelta(days=1)), [(500, "0.5")]))
    after = calculate(site, [LAST], publish=False)
    assert assessed(after) - assessed(before) == {"G1"}
    assert after.rows == whole_period(site).on([LAST]) != before.rows

    monkeypatch.setattr(earlier_days, "reached_resources", lambda _, days, __: dict.fromkeys(days, frozenset()))
    assert calculate(site, [LAST], publish=False).rows == before.rows


def loaded_hours(site, rules=None):
    ledger = site.ledger
    with (
        ledger.workspace.scratch() as scratch,
        Calculation(ledger, rules or ledger.workspace.rules, [("aeso", LAST)], scratch, reuse=True) as calculation,
    ):
        calculation.load()
        return scalar(calculation.connection, "select count(*) from earlier.availability")


def test_nothing_is_taken_under_other_code_or_rules_or_from_a_damaged_file(period, monkeypatch):
    site, _ = period
    assert loaded_hours(site)
    with monkeypatch.context() as patch:
        upgraded = code_versions() | {"models/aeso": "another"}
        patch.setattr("gridtally.dbt_project.calculation.code_versions", lambda: upgraded)
        assert not loaded_hours(site)

    site.configure(STEEP + OVERRIDES[0].format(day=FIRST))
    other = site.ledger.workspace.rules
    assert not loaded_hours(site)
    site.configure(STEEP)
    assert not loaded_hours(site, other)

    min(site.root.glob("runs/*/aeso/*/availability.parquet")).write_bytes(b"damaged")
    assert not loaded_hours(site)
