"""Skipping the models that have nothing to read changes no row and no type. Nor does running their SQL without dbt."""

from collections import Counter
from datetime import date
from itertools import product

import pytest

from gridtally.cli.demo import portfolio
from gridtally.dbt_project.calculation import Calculation
from gridtally.dbt_project.needs import needs_of
from gridtally.dbt_project.project import VARYING, is_plain
from gridtally.quality.results import RESULTS
from gridtally.store.calculation.plan import registered_days
from gridtally.store.sql import connect
from tests.support.harness import Inputs

# Each query, and the sets of tables of which one must have rows throughout for it to give any.
QUERIES = {
    "from a where x > 0 order by x limit 3": ["a"],
    "from a limit 0": [],
    "from a inner join b using (x)": ["ab"],
    "from a, b": ["ab"],
    "from a semi join b using (x)": ["ab"],
    "from a anti join b using (x)": ["a"],
    "from a left join b using (x)": ["a"],
    "from a asof left join b on a.x >= b.x": ["a"],
    "from a full join b using (x)": ["a", "b"],
    "from a positional join b": [""],
    "from a union all by name from b union from c": ["a", "b", "c"],
    "from a except from b": ["a"],
    "from a intersect from b": ["ab"],
    "from a where x not in (from b)": ["a"],
    "from a where not exists (from b where b.x = a.x)": ["a"],
    "select (select count(*) from b where b.x = a.x) from a": ["a"],
    "select distinct unnest([x, sum(x) over ()]) from a": ["a"],
    "select x, count(*) from a group by all": ["a"],
    "select count(*) from a": [""],
    "select max(x) from a group by all": [""],
    "select count(*) from a group by rollup (x)": [""],
    "select 1 from a having true": [""],
    "from a, (select count(*) from b)": ["a"],
    "select (select max(x) from a)": [""],
    "from range(3)": [""],
    "with a as (from b) from a inner join (with a as (from c) from a) using (x)": ["bc"],
    "with recursive r(x) as (select 1 union select x + 1 from r inner join a using (x)) from r": [""],
}


@pytest.mark.parametrize(("query", "expected"), QUERIES.items())
def test_what_a_query_needs(query, expected):
    with connect() as connection:
        connection.execute("".join(f"create table {name} (x integer);" for name in "abc"))
        assert needs_of(connection, query) == {frozenset(f"main.{name}" for name in way) for way in expected}


def test_a_right_join_has_rows_with_none_on_its_left():
    with connect() as connection:
        connection.execute("create table a (x integer); create table b (x integer)")
        assert frozenset({"main.b"}) in needs_of(connection, "from a right join b using (x)")


def test_only_a_project_whose_sql_never_varies_is_compiled_once():
    assert is_plain()
    for jinja in ("run_query('select 1')", "env_var('X')", "adapter.get_columns_in_relation(this)", "run_started_at"):
        assert VARYING.search(f"select {{{{ {jinja} }}}}")


def skipped_to_no_effect(ledger, days, folder):
    """The models that were skipped. Built, they have no rows; every model's types and every result are the same."""
    rules = ledger.workspace.rules
    with (
        Calculation(ledger, rules, days, folder / "skipping") as skipping,
        Calculation(ledger, rules, days, folder / "direct") as direct,
        Calculation(ledger, rules, days, folder / "whole", build_all=True) as whole,
    ):
        skipping.load(), direct.load(), whole.load()
        direct.try_out("assessment"), direct.try_out("settlement")
        some, every = (each.build("assessment") | each.build("settlement") for each in (skipping, whole))
        assert some.keys() == every.keys() and not any(model.is_skipped for model in every.values())
        assert every["settlement_lines"].rows
        skipped = {name for name, model in some.items() if model.is_skipped}
        for name, calculation in product(every, (skipping, direct)):
            ours, theirs = (each.connection.sql(f"from {name}") for each in (calculation, whole))
            assert (ours.columns, list(map(str, ours.types))) == (theirs.columns, list(map(str, theirs.types))), name
            assert every[name].rows in (None, some[name].rows), name
            if name in RESULTS or name in skipped:
                assert Counter(ours.fetchall()) == Counter(theirs.fetchall()), name
    return skipped


def test_with_sites_gaps_contracts_and_events(demo_site, tmp_path):
    ledger = demo_site.ledger
    days = list(registered_days(ledger, portfolio.FIRST_DAY, portfolio.LAST_DAY))
    skipped = skipped_to_no_effect(ledger, days, tmp_path)
    assert not skipped & {"site_sums", "gap_estimates", "payouts", "contract_delivery", "baseline_hours"}


def test_with_none_of_them(site, tmp_path):
    span = "2025-07-15", "2025-07-16"
    alberta = Inputs("aeso").resource("A", "glr").add("obligations", *span, resource_id="A", obligation_mw=9, price=100)
    others = [Inputs("ieso").resource("I", "prl"), Inputs("caiso").resource("C", "participating_load")]
    for inputs, name in zip(others, "IC", strict=True):
        inputs.meter(name, *span, 10).schedule(name, "day_ahead", *span, 9)
        inputs.price("day_ahead", *span, 30).price("real_time", *span, 40)
    site.configure('[contracts.unused]\nreference = "None"\nbaseline_method = "nyiso_high_5_of_10"\nenergy_price = 1')
    site.ingest(alberta, *others)
    days = [(market, date(2025, 7, 15)) for market in ("aeso", "ieso", "caiso")]
    skipped = skipped_to_no_effect(site.ledger, days, tmp_path)
    assert skipped >= {"site_sums", "site_hours", "gap_estimates", "payouts", "contract_delivery", "ieso_bids"}
