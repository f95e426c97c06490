"""Days published in part, and by runs that overlap, held against a plain dict. No model is run."""

import random
from datetime import date, timedelta

import pyarrow.parquet as pq
import pytest

from gridtally.quality.results import FIGURES, RESOURCE_DAYS, RESULTS
from gridtally.store.ledger import publish
from gridtally.store.ledger.day_rows import day_rows
from gridtally.store.ledger.layering import MOST_LAYERS, can_carry
from gridtally.store.ledger.manifest import Manifest
from gridtally.store.results import writing
from gridtally.store.results.result_files import write_result
from gridtally.store.small_tables import fill
from gridtally.store.sql import connect, no_rows
from tests.support.portfolios import one_load

DAY = ("ieso", date(2025, 7, 14))
NAMES = ("A", "B", "it's", "D", "E")
HELD = None


@pytest.fixture(autouse=True)
def _no_warehouse(monkeypatch):
    for module in (publish, writing):
        monkeypatch.setattr(module, "refresh_warehouse", lambda ledger: None)


def published(seen, days, only=None, families=None):
    """`days` gives each resource's figure on each market-day, or that it is held."""
    rows = [(*key, name, amount) for key, own in days.items() for name, amount in own.items()]
    run_id, parts = publish.new_run_id(), []
    with seen.workspace.scratch() as scratch, connect() as connection:
        given = [(*row, (families or {}).get(row[2], row[2])) for row in rows]
        fill(connection, "given", "market text, trade_date date, resource_id text, amount int, family_id text", given)
        for table, query in (
            (RESOURCE_DAYS, "select *, if(amount is null, 'held', 'settled') as status from given"),
            (FIGURES, "from given where amount is not null"),
        ):
            shaped = f"(({no_rows(table.columns)}) union all by name ({query}))"
            parts += write_result(connection, table.name, shaped, scratch / "run", run_id)
        draft = Manifest(run_id=run_id, kind="settle", parts=tuple(parts))
        only = {key: frozenset(names) for key, names in (only or {}).items()}
        return writing.publish_results(seen, scratch / "run", draft, list(days), seen.workspace.rules, only)


def standing(ledger):
    """Every row that the days have, with the run that wrote it."""
    days, figures = (day_rows(table.name, ledger.days.values()) for table in (RESOURCE_DAYS, FIGURES))
    with connect() as connection:
        return sorted(
            connection.sql(f"""
                select trade_date, resource_id, amount, run_id
                from ({days}) as days full join ({figures}) as figures using (trade_date, resource_id, run_id)
            """).fetchall(),
            key=lambda row: row[:2],
        )


def amounts(site):
    return {name: amount for _, name, amount, _ in standing(site.ledger)}


@pytest.mark.parametrize("seed", range(2))
def test_any_series_of_changes_reads_as_the_days_written_whole(site, seed):
    chance = random.Random(seed)
    days = {("ieso", DAY[1] + timedelta(days=n)): dict.fromkeys(NAMES, 1) for n in range(3)}
    first = published(site.ledger, days)
    writers = {(key, name): first.id for key in days for name in NAMES}
    for _ in range(8):
        only = {key: chance.sample(NAMES, chance.randrange(4)) for key in days}
        before = {key: dict(own) for key, own in days.items()}
        for key, names in only.items():
            for name in names:
                days[key][name] = chance.choice([1, 2, HELD, "gone"])
            days[key] = {name: amount for name, amount in days[key].items() if amount != "gone"}
        # What the draft has for the others must not be believed.
        draft = {key: {name: own[name] if name in only[key] else 99 for name in own} for key, own in days.items()}
        run = published(site.ledger, draft, only)
        for result in run.manifest.days:
            old, new = before[result.key], days[result.key]
            moved = {name for name in NAMES if old.get(name, "gone") != new.get(name, "gone")}
            writers |= {(result.key, name): run.id for name in moved}
            held = list(new.values()).count(HELD)
            assert (result.changed, result.settled, result.held) == (bool(moved), len(new) - held, held)
            assert set(result.resources or moved) == moved
            assert sum(part.rows for part in run.filed(RESOURCE_DAYS.name, result.key)) == len(moved & new.keys())
        assert standing(site.ledger) == [
            (key[1], name, own[name], writers[key, name]) for key, own in days.items() for name in sorted(own)
        ]
    again = published(site.ledger, days)
    assert [day.changed for day in again.manifest.days] == [False] * 3 and len(again.manifest.parts) == 1


def test_a_whole_day_that_differs_only_in_a_carried_row_is_a_new_version(site):
    published(site.ledger, {DAY: {"A": 1, "B": 1}})
    published(site.ledger, {DAY: {"A": 2}}, {DAY: "A"})
    run = published(site.ledger, {DAY: {"A": 2, "B": 2}})
    assert [layer.run.id for layer in site.ledger.days[DAY].layers] == [run.id]
    assert amounts(site) == {"A": 2, "B": 2}


def test_a_family_is_replaced_together_as_it_was_and_as_it_is(site):
    whole = dict.fromkeys("ABCDE", 1)
    published(site.ledger, {DAY: whole}, families={"A": "P", "B": "P", "C": "Q"})
    run = published(site.ledger, {DAY: whole}, {DAY: "ABCDPQ"}, families={"A": "Q", "B": "P", "C": "Q"})
    assert run.manifest.days[0].resources == tuple("ABCPQ")


def test_layers_are_bounded_and_one_that_is_all_replaced_does_not_count(site):
    names = [f"R{n}" for n in range(MOST_LAYERS)]
    published(site.ledger, {DAY: dict.fromkeys(names, 0)})
    for amount in (1, 2):
        published(site.ledger, {DAY: {"R0": amount}}, {DAY: ["R0"]})
    for name in names[1:-1]:
        assert can_carry(site.ledger.days[DAY])
        published(site.ledger, {DAY: {name: 2}}, {DAY: [name]})
    assert len(site.ledger.days[DAY].layers) == MOST_LAYERS and not can_carry(site.ledger.days[DAY])
    assert amounts(site) == dict.fromkeys(names, 2) | {names[-1]: 0}
    published(site.ledger, {DAY: dict.fromkeys(names, 3)}, {DAY: names})
    assert len(site.ledger.days[DAY].layers) == 1


def test_files_with_other_columns_are_not_carried(site):
    run = published(site.ledger, {DAY: {"A": 1}})
    (path,) = map(run.path, run.filed(FIGURES.name, DAY))
    assert can_carry(site.ledger.days[DAY])
    pq.write_table(pq.read_table(path, columns=RESULTS[FIGURES.name].names[:-1]), path)
    assert not can_carry(site.ledger.days[DAY])


@pytest.mark.parametrize(
    ("theirs", "in_part", "inputs", "outcome"),
    [
        ({"A": 1, "B": 1}, None, "same", {"A": 2, "B": 1}),
        ({"A": 5, "B": 1}, None, "older", {"A": 2, "B": 1}),
        ({"A": 5}, "A", "older", {"A": 2, "B": 1}),
        ({"A": 2}, "A", "same", {"A": 2, "B": 1}),
        ({"A": 5}, "A", "newer", None),
        ({"B": 5}, "B", "older", None),
        ({"A": 1, "B": 5}, None, "same", None),
        ({"A": 1}, None, "same", None),
        ({"C": 1}, "C", "same", None),
    ],
)
def test_another_run_publishes_the_day_meanwhile(site, theirs, in_part, inputs, outcome):
    """Ours calculated only A. With no `outcome` it must leave the day, and not claim to have checked it."""

    def after_an_ingest():
        site.ingest(one_load(max_mw=len(site.ledger.runs)))
        return site.ledger

    published(site.ledger, {DAY: {"A": 1, "B": 1}})
    older, seen = site.ledger, after_an_ingest()
    theirs_seen = after_an_ingest() if inputs == "newer" else older if inputs == "older" else seen
    other = published(theirs_seen, {DAY: theirs}, in_part and {DAY: in_part})
    left = amounts(site)
    ours = published(seen, {DAY: {"A": 2}}, {DAY: "A"})
    assert amounts(site) == (outcome or left)
    assert site.ledger.days[DAY].checked_by.id == (ours if outcome else other).id
