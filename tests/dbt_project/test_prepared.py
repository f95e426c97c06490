"""What is kept of a model for some markets and parameters is used for others only where it is the same."""

import pytest

from gridtally.dbt_project import prepared, runner
from gridtally.dbt_project.other_markets import absent_markets_named
from gridtally.dbt_project.project import models


def test_sql_that_was_compiled_beside_other_markets_is_what_dbt_gives_for_these(tmp_path):
    prepared._compile({"aeso", "ieso", "caiso", "contracts"})
    ours = prepared._compile({"aeso"})
    assert ours == runner.compiled(list(ours), {"aeso"}, tmp_path / "scratch.duckdb")
    assert "stg_offers" in ours.keys() - runner.gathering()


def test_a_change_of_type_reaches_the_models_that_read_it_at_any_remove():
    sql = {"rates": "select rate from rules.terms", "doubled": "select rate + rate as twice from RATES"}
    for places in (2, 3, 2):
        studied = prepared._study(sql, {"rules.terms": [("rate", f"DECIMAL(6,{places})")]})
        assert dict(studied["doubled"]["columns"]) == {"twice": f"DECIMAL(7,{places})"}


def test_no_model_reads_another_markets_but_by_gathering():
    named = (model for model in models().values() if model.stage != "study" and model.name not in runner.gathering())
    read = ((model, models()[name]) for model in named for name in model.reads_models)
    assert [(model.name, other.name) for model, other in read if other.market not in (None, model.market)] == []


def test_a_model_that_reads_an_absent_markets_is_told_why_it_fails():
    failure = runner.ModelError("mine: Catalog Error: Table with name aeso_owned_hours does not exist!")
    for markets, is_told in (({"ieso"}, True), ({"aeso"}, False)):
        with pytest.raises(runner.ModelError, match=r"^mine: ") as raised, absent_markets_named(markets):
            raise failure
        assert ("built only where aeso is being calculated" in str(raised.value)) == is_told
