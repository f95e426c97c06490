"""The calendar and the rule book as tables, so that SQL converts no zone and holds no threshold."""

from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

import pyarrow as pa

from gridtally.markets.baseline_settings import method_status
from gridtally.markets.calendars import is_business_day
from gridtally.markets.clocks import clock, days_between
from gridtally.markets.parameters import Parameter, Rules
from gridtally.quality.columns import Kind
from gridtally.store.calculation.contract_tables import contract_tables
from gridtally.store.calculation.plan import Reach, month_end
from gridtally.store.calculation.undefined import Undefined

Row = dict[str, Any]
KINDS = {"switch": pa.bool_(), "whole": pa.int32(), "text": pa.string()}


def rule_tables(rules: Rules, reaches: Sequence[Reach], undefined: Sequence[Undefined] = ()) -> dict[str, pa.Table]:
    every_market = {name: each for book in rules.markets.values() for name, each in book.parameters.items()}
    every_method = next(iter(rules.methods.values()))
    watched = sorted({day for reach in reaches for day in reach.watched})
    ruled = sorted({day for reach in reaches for day in _ruled_days(reach)})
    return contract_tables(rules.contracts, ruled) | {
        "days": pa.Table.from_pylist([row for reach in reaches for row in _days(rules, reach)]),
        "hours": pa.Table.from_pylist([row for reach in reaches for row in _hours(reach)]),
        "programs": _typed(
            [
                {"market": market, "program": name, "currency": rules.catalog[market].currency, **program.model_dump()}
                | {"is_contract": name in rules.contracts}
                for market, book in rules.markets.items()
                for name, program in book.programs.items()
            ]
            + [_never_begun(rules, each) for each in undefined],
            baseline_events=pa.list_(pa.string()),
            lacks=pa.string(),
            remedy=pa.string(),
        ),
        "charges": _typed([row for reach in reaches for row in _charges(rules, reach)], charge_code=pa.string()),
        "parameters": _parameters(
            [
                {"market": reach.market, "trade_date": day} | _values(rules.markets[reach.market].parameters, day)
                for reach in reaches
                for day in sorted(reach.counted.union(_ruled_days(reach)))
            ],
            every_market,
        ),
        "baseline_methods": _parameters(
            [
                {"method": name, "trade_date": day, **statuses} | _values(method, day)
                for name, method in rules.methods.items()
                for day, statuses in _statuses(method, watched)
            ],
            every_method,
        ),
    }


def _never_begun(rules: Rules, program: Undefined) -> Row:
    """A programme whose rules start on no day, so that each of its days is held."""
    currency = rules.catalog[program.market].currency
    return program._asdict() | {"currency": currency, "since": date.max, "baseline_events": [], "is_contract": True}


def _ruled_days(reach: Reach) -> list[date]:
    """The days that are read, and the rest of the assessed days' months."""
    months = {day.replace(day=1) for day in reach.assessed}
    return sorted(reach.watched.union(*(days_between(month, month_end(month)) for month in months)))


def _days(rules: Rules, reach: Reach) -> list[Row]:
    market_clock, rows, business_days = reach.clock, [], 0
    watched_for_all = reach.with_history(reach.whole)
    for day in days_between(*reach.calendar):
        start, end = market_clock.day_start(day), market_clock.day_end(day)
        is_business = is_business_day(rules.markets[reach.market].holidays, day)
        rows.append(
            {
                "market": reach.market,
                "trade_date": day,
                "day_start": start,
                "day_end": end,
                "hour_count": (end - start) // timedelta(hours=1),
                "month_start": day.replace(day=1),
                "is_business_day": is_business,
                "business_days_before": business_days,
                "is_settled": day in reach.settled,
                "is_metered": day in reach.metered,
                "is_assessed": day in reach.assessed,
                "is_watched": day in reach.watched,
                "is_counted": day in reach.counted,
                "is_assessed_for_all": day in reach.whole,
                "is_watched_for_all": day in watched_for_all,
            }
        )
        business_days += is_business
    return rows


def _hours(reach: Reach) -> list[Row]:
    market_clock = reach.clock
    return [
        {
            "market": reach.market,
            "trade_date": day,
            "interval_start": start,
            "interval_end": start + timedelta(hours=1),
            "hour_of_day": local.hour,
            "utc_offset": local.isoformat()[-6:],
        }
        for day in _ruled_days(reach)
        for start in market_clock.hours(day)
        for local in [market_clock.local(start)]
    ]


def _charges(rules: Rules, reach: Reach) -> list[Row]:
    return [
        {
            "market": reach.market,
            "program": program,
            "charge": name,
            "trade_date": day,
            "charge_code": (terms.code and book.parameters[terms.code].value(day)) or None,
            "rule_status": book.charge_status(name, program, day),
            "shared_by": charge.shared_by,
            "is_penalty": charge.is_penalty,
        }
        for book in rules.books(reach.market)
        for name, charge in book.charges.items()
        for program, terms in charge.programs.items()
        for day in reach.settled
    ]


def _statuses(method: Mapping[str, Parameter], days: Sequence[date]) -> Iterator[tuple[date, Row]]:
    """A method's status if each day is a business day, and if it is not. It can change with a setting or the month."""
    changes = sorted({entry.since for setting in method.values() for entry in setting.entries})
    for _, group in groupby(days, lambda day: (bisect(changes, day), day.month)):
        alike = list(group)
        business, other = (method_status(method, alike[0], is_business) for is_business in (True, False))
        yield from ((day, {"rule_status": business, "other_rule_status": other}) for day in alike)


def _values(parameters: Mapping[str, Parameter], day: date) -> Row:
    values: Row = {name: parameter.value(day) for name, parameter in parameters.items()}
    for name, parameter in parameters.items():
        if parameter.clock_on_day_before and values[name]:
            wall = time.fromisoformat(values[name])
            values[name] = clock(parameter.clock_on_day_before).at(day - timedelta(days=1), wall)
    return values


def _parameters(rows: list[Row], parameters: Mapping[str, Parameter]) -> pa.Table:
    """A column for each parameter. A decimal has no more places than it needs, since products add them up."""

    def type_of(name: str, parameter: Parameter) -> pa.DataType:
        if parameter.clock_on_day_before:
            return Kind.TIME.arrow
        if parameter.kind != "decimal":
            return KINDS[parameter.kind]
        # The values of every date count, so that a line's terms read the same whichever days are in the run.
        texts = [text for entry in parameter.entries for text in entry.texts] + [row.get(name) or 0 for row in rows]
        exponents = (Decimal(text).normalize().as_tuple().exponent for text in texts)
        return pa.decimal128(18, max([0, *(-int(exponent) for exponent in exponents)]))

    return _typed(rows, **{name: type_of(name, parameter) for name, parameter in parameters.items()})


def _typed(rows: list[Row], **types: pa.DataType) -> pa.Table:
    names = dict.fromkeys([*rows[0], *types])
    return pa.table({name: pa.array([row.get(name) for row in rows], types.get(name)) for name in names})
