"""A result's rows reach the files of their own market and day, however they are mixed."""

import duckdb
import pytest

from gridtally.dbt_project.isolation import cause_in_values
from gridtally.quality.results import FIGURES
from gridtally.store.results import result_files
from gridtally.store.sql import connect, parquet


def figures(amount="n", count=6000):
    return f"""(
        select 'R' || n as resource_id, ['aeso', 'ieso'][n % 2 + 1] as market,
            date '2025-07-01' + (n * n // 7 % 9)::integer as trade_date, to_timestamp(n) as interval_start,
            to_timestamp(n + 1) as interval_end, 'optimal_value' as figure, {amount} as amount
        from range({count}) as numbers (n)
    )"""


@pytest.mark.parametrize("limits", [{}, {"ROW_GROUP": 100}, {"MOST_WAITING": 500, "MOST_OPEN": 3}])
def test_each_row_is_written_once_under_its_day(tmp_path, monkeypatch, limits):
    for name, limit in {"BATCH": 256, **limits}.items():
        monkeypatch.setattr(result_files, name, limit)
    with connect() as connection:
        parts = result_files.write_result(connection, FIGURES.name, figures(), tmp_path, "a run")
        written = []
        for part in parts:
            rows = connection.sql(
                f"select market, trade_date, amount from {parquet([tmp_path / part.path])}"
            ).fetchall()
            assert part.path.startswith(f"{part.market}/{part.trade_date}/figures")
            assert [row[:2] for row in rows] == [(part.market, part.trade_date)] * part.rows
            written += rows
        assert sorted(written) == sorted(
            connection.sql(f"select market, trade_date, amount from {figures()}").fetchall()
        )
    assert len(list(tmp_path.glob("*/*/*"))) == len(parts)
    assert (len(parts) > len({row[:2] for row in written})) == ("MOST_OPEN" in limits)


def test_a_value_that_fails_late_is_known_for_a_value(tmp_path):
    rows = figures(f"if(n < 499999, 1, {10**17})", count=500_000)
    with connect() as connection, pytest.raises(duckdb.Error) as failure:
        result_files.write_result(connection, FIGURES.name, rows, tmp_path, "a run")
    assert cause_in_values(failure.value).startswith("Conversion Error")
