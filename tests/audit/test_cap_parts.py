"""The charges that `explain` sets a cap against. `test_through_sites.py` holds it equal to a settlement's."""

from decimal import Decimal

import pytest

from gridtally.audit.explain.payouts.caps import cap_parts


def line(charge, detail, amount, terms=""):
    return {"charge": charge, "detail": detail, "amount": Decimal(amount), "terms": terms}


# The example of `aeso_cap_offsets_unit_tests.yml`: of the period's $100, a quarter is against availability.
ENDING = [
    line("performance_charge", None, -1000),
    line("availability_charge", None, -200, "period_award=9000.000"),
    line("charge_cap", "month", 400),
    line("charge_cap", "period", 100, "charged_today=800.00 period_award=9000"),
]


def test_a_periods_cap_offsets_what_the_months_leaves():
    assert cap_parts(ENDING) == {"availability_charge": 25, "performance_charge": 475}


@pytest.mark.parametrize("award", [9000, 50])
def test_each_period_of_a_day_offsets_its_own_charges(award):
    next_period = [
        line("performance_charge", None, -300),
        line("charge_cap", "period-2", 60, f"charged_today=300.00 period_award={award}"),
    ]
    assert cap_parts(ENDING + next_period) == {"availability_charge": 25, "performance_charge": 475 + 60}
