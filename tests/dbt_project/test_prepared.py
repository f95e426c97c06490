"""What is kept of a model for some markets and parameters is used for others only where it is the same."""

from gridtally.dbt_project import prepared, runner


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
