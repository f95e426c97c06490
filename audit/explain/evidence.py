"""A result row with what stands behind it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from gridtally.audit.explain.declarations import Declaration, Selector
from gridtally.audit.explain.formula import terms_of
from gridtally.audit.explain.lookup import Ask, Row
from gridtally.markets.baseline_settings import settings_to_show
from gridtally.markets.calendars import is_business_day
from gridtally.markets.clocks import Clock
from gridtally.markets.parameters import MarketRules, Parameter, Rules
from gridtally.quality.inputs import INPUTS
from gridtally.store.inputs.windows import Window
from gridtally.store.ledger.runs import Run

LINES, PAYOUTS = "settlement_lines", "payouts"
WITH_METHOD = ("baselines", "site_performance")
# What a selector asks: for its `of` and then its `otherwise`, for each owner, for each span.
Choices = list[list[list[Ask]]]


def every_ask(choices: Choices) -> Iterator[Ask]:
    return (ask for choice in choices for own in choice for ask in own)


@dataclass(frozen=True)
class Found:
    selector: Selector
    windows: list[Window]
    rows: list[Row]


@dataclass(eq=False)
class Evidence:
    """`facts` are the row's columns over those of its resource-day, its registration and its aggregate.

    `siblings` are the HDRs that have the same load as its resource that day. `metered` are the resources whose load it
    reads, and `left_out` their sites that do not count, each with why. `estimates` stand in for its own readings;
    `estimated_from` has the readings behind those and behind its baseline's, by meter and start.
    """

    table: str
    row: Row
    run: Run
    rules: Rules
    facts: Row
    family: tuple[str, ...]
    declared: Declaration = field(default_factory=Declaration)
    asked: list[tuple[Selector, Choices]] = field(default_factory=list)
    found: list[Found] = field(default_factory=list)
    behind: list["Evidence"] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    siblings: tuple[str, ...] = ()
    metered: list[str] = field(default_factory=list)
    left_out: list[tuple[Row, str]] = field(default_factory=list)
    estimates: list[Row] = field(default_factory=list)
    estimated_from: dict[tuple[str, datetime], list[Row]] = field(default_factory=dict)

    @property
    def clock(self) -> Clock:
        return self.rules.catalog[self.row["market"]].clock

    @cached_property
    def book(self) -> MarketRules:
        return self.rules.book(self.row["market"], self.facts.get("program"))

    @cached_property
    def terms(self) -> dict[str, str]:
        """A baseline has no formula of its own, so its terms are its columns."""
        if "terms" in self.row:
            return terms_of(self.row["terms"])
        return {name: f"{self.row[name]:f}" for name in self.declared.terms if self.row.get(name) is not None}

    @property
    def method(self) -> dict[str, Parameter]:
        """Every setting of the row's baseline method, if it has one."""
        return self.rules.methods.get(self.row.get("method") or "", {})

    @property
    def is_business_day(self) -> bool:
        return is_business_day(self.rules.markets[self.row["market"]].holidays, self.row["trade_date"])

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        if self.table in WITH_METHOD:
            shown = settings_to_show(self.method, self.row["trade_date"], self.is_business_day)
            return {name: self.method[name] for name in shown}
        book = self.book
        names = [*self.declared.parameters, *self.terms]
        if self.table == LINES:
            charge, program = self.row["charge"], self.facts["program"]
            names += [*book.charge_parameters(charge, program), book.charges[charge].programs[program].code or ""]
        return {name: book.parameters[name] for name in names if name in book.parameters}

    def value(self, parameter: str) -> Any:
        own = self.method if self.table in WITH_METHOD else self.parameters
        known = own.get(parameter) or self.rules.markets[self.row["market"]].parameters[parameter]
        return known.value(self.row["trade_date"])

    def rows(self, table: str) -> list[Row]:
        return [row for found in self.found if found.selector.table == table for row in found.rows]

    @property
    def inputs(self) -> list[Found]:
        return [found for found in self.found if found.selector.table in INPUTS]

    def walk(self) -> Iterator["Evidence"]:
        yield self
        for each in self.behind:
            yield from each.walk()
