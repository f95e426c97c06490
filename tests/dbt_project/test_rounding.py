"""The rounding macro against exact fractions."""

import random
from decimal import Decimal
from fractions import Fraction

import duckdb
import numpy as np
import pyarrow as pa

from tests.dbt_project.macros import exact_macros

MACROS = exact_macros()


def half_away(value):
    whole, rest = divmod(abs(value.numerator), value.denominator)
    return (whole + (2 * rest >= value.denominator)) * (1 if value >= 0 else -1)


def test_a_million_lines_round_as_fractions_do():
    generator = np.random.default_rng(2025)
    count = 1_000_000
    # Coarse numbers, such as 0.5 MW at $0.12, are what make half-cent ties.
    micro_mw = generator.integers(-2_000_000_000, 2_000_000_000, count)
    micro_mw -= micro_mw % 10 ** generator.choice([0, 3, 5, 6], count)
    price = generator.integers(-200_000_000, 200_000_000, count)
    price -= price % 10 ** generator.choice([0, 3, 3, 5], count)
    lines = pa.table({"micro_mw": micro_mw, "price_digits": price})  # noqa: F841
    amount = MACROS.to_cents(f"-{MACROS.wide('mw')} * price", 12)
    quickly = MACROS.to_cents(f"-{MACROS.wide('mw')} * price", 12, decimals=11)
    cents, quick_cents = (
        duckdb.sql(f"""
        select ({amount} * 100)::bigint as cents, ({quickly} * 100)::bigint as quick_cents from (
            select (micro_mw * 0.000001)::decimal(18, 6) as mw,
                (price_digits * 0.00001)::decimal(18, 5) as price from lines
        )
    """)
        .to_arrow_table()
        .columns
    )

    exact = [Fraction(-mw * each, 12 * 10**9) for mw, each in zip(micro_mw.tolist(), price.tolist(), strict=True)]
    ties = [value for value in exact if value.denominator == 2]
    assert sum(value < 0 for value in ties) > 5_000
    assert sum(value > 0 for value in ties) > 5_000
    assert cents.to_pylist() == [half_away(value) for value in exact]
    assert quick_cents.equals(cents)


def test_a_wrong_count_of_decimals_changes_no_answer():
    just_under_a_tie = "unnest([0.00499999999999, -0.00499999999999, 999999999999.005]::decimal(30, 14)[])"
    amounts = duckdb.sql(f"select {MACROS.to_cents('n', decimals=6)} from (select {just_under_a_tie} as n)")
    assert amounts.fetchall() == [(0,), (0,), (Decimal("999999999999.01"),)]


def test_shares_are_the_steps_between_rounded_running_totals():
    generator = random.Random(11)
    rows, expected = [], []
    for group in range(2_000):
        total = generator.randint(-(10 ** generator.randint(0, 15)), 10 ** generator.randint(0, 15))
        weights = [generator.randint(0, 10 ** generator.choice([0, 1, 7, 15])) for _ in range(generator.randint(1, 4))]
        for place, weight in enumerate(weights):
            rows.append({"g": group, "n": place, "total": Decimal(total) / 10**6, "weight": Decimal(weight) / 10**6})
            ends = (Fraction(total * sum(weights[:count]), sum(weights) or 1) for count in (place, place + 1))
            before, after = map(half_away, ends)
            expected.append((Decimal(after - before) / 10**6 if any(weights) else None,))
    number = pa.decimal128(18, 6)
    types = pa.schema({"g": pa.int64(), "n": pa.int64(), "total": number, "weight": number})
    members = pa.Table.from_pylist(rows, types)  # noqa: F841
    shares = duckdb.sql(f"select {MACROS.share('total', 'weight', 'g', 'n')} from members order by g, n")
    assert shares.fetchall() == expected


def test_a_decimal_divisor_rounds_as_fractions_do():
    generator = random.Random(7)
    pairs = []
    for _ in range(20_000):
        divisor = Decimal(generator.randint(1, 10 ** generator.randint(1, 13))).scaleb(-6)
        tie = divisor * (Decimal(generator.randint(-(10**6), 10**6)) + Decimal("0.5")) / 100
        nudge = Decimal(generator.choice([-1, 0, 1, generator.randint(-(10**20), 10**20)])).scaleb(-19)
        pairs.append((Fraction(tie) + Fraction(nudge), divisor))
    numbers = [Decimal(f"{(number * 10**19).numerator}e-19") for number, _ in pairs]
    rows = pa.table(  # noqa: F841
        {"n": pa.array(numbers, pa.decimal128(38, 19)), "d": pa.array([d for _, d in pairs], pa.decimal128(18, 6))}
    )
    amounts = duckdb.sql(f"select {MACROS.to_cents('n', 'd', decimal_divisor=True)} from rows").fetchall()
    assert [amount * 100 for (amount,) in amounts] == [half_away(n * 100 / Fraction(d)) for n, d in pairs]


def test_the_largest_inputs_do_not_overflow():
    amount = MACROS.to_cents(f"{MACROS.wide('1000000::decimal(18, 6)')} * -1000000::decimal(18, 5) * 3600", 3600)
    assert duckdb.sql(f"select {amount}").fetchall() == [(Decimal("-1000000000000.00"),)]


def test_a_missing_number_stays_missing():
    missing = "null::decimal(18, 6)"
    expressions = [MACROS.to_cents(missing), MACROS.at_least(missing, 0), MACROS.at_most(missing, 5)]
    assert duckdb.sql(f"select {', '.join(expressions)}").fetchall() == [(None, None, None)]
