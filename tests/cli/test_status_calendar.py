from datetime import date

import pytest

from gridtally.cli.text.status import status_lines
from gridtally.store.results.status import DayStatus


@pytest.mark.parametrize("market", ["x", "caiso", "new_york", "m" * 40])
def test_each_sign_stands_under_its_day_whatever_the_markets_name(market):
    days = [DayStatus(name, date(2025, 7, 5), run_id="run", settled=1) for name in ("ieso", market)]
    numbers, *rows = list(status_lines(days, [], everything=False))[:3]
    assert [row.index("=") for row in rows] == [numbers.index("5")] * 2
    assert {tuple(row.split()) for row in rows} == {(name, "2025-07", "=") for name in ("ieso", market)}
