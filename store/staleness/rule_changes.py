"""The trade days on which two rule books differ, and whether by the user's doing or by an upgrade's."""

from calendar import monthrange
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import pairwise, product
from typing import NamedTuple

from gridtally.markets.calendars import holiday_changes
from gridtally.markets.catalog import rule_files
from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.markets.parameters import Charge, Contract, Entry, Holidays, Parameter, Rules
from gridtally.markets.rulebook import SHARING
from gridtally.store.staleness.releases import UPGRADE

ALWAYS = (EARLIEST.date(), LATEST.date())
Span = tuple[date, date]


class RuleChange(NamedTuple):
    """With no market, it concerns the resources that use that baseline `method` or have that `contract`.

    `is_monthly` is whether a contract's capacity payment for the month reads what changed.
    One that `is_of_payouts` concerns only the resources that have sites.
    The `cause` starts with `UPGRADE` where nothing in gridtally.toml accounts for it.
    """

    market: str | None
    method: str | None
    cause: str
    first_day: date
    last_day: date
    contract: str | None = None
    is_monthly: bool = False
    is_of_payouts: bool = False


class _Difference(NamedTuple):
    """A parameter's entries over a span in which they say different things."""

    name: str
    span: Span
    old: Entry | None
    new: Entry | None

    @property
    def is_override(self) -> bool:
        return any(entry and entry.overridden for entry in (self.old, self.new))

    @property
    def texts(self) -> list[tuple[str, ...] | None]:
        return [entry.texts if entry else None for entry in (self.old, self.new)]


def rule_changes(then: Rules, now: Rules) -> Iterator[RuleChange]:
    for market in sorted(then.markets.keys() & now.markets.keys()):
        old, new = then.markets[market], now.markets[market]
        if _terms(then, market) != _terms(now, market):
            yield RuleChange(market, None, _cause("the market's programmes or charges", is_users=False), *ALWAYS)
        for span, is_users in _holiday_spans(old.holidays, new.holidays):
            yield RuleChange(market, None, _cause("the holidays", is_users or old.own != new.own), *span)
        for each in _differences(old.parameters, new.parameters):
            cause = _cause(f"the parameter {each.name}", each.is_override)
            yield RuleChange(market, None, cause, *each.span, is_of_payouts=each.name == SHARING)
    yield from _method_changes(then, now)
    for contract in sorted(then.contracts.keys() & now.contracts.keys()):
        yield from _contract_changes(contract, then.contracts[contract], now.contracts[contract])
    # Days that were held for want of a definition can be settled once it is back.
    for market in sorted(now.own_markets.keys() - then.markets.keys()):
        yield RuleChange(market, None, f"The market {market} is now defined", *ALWAYS)
    for contract in sorted(now.contracts.keys() - then.contracts.keys()):
        yield RuleChange(None, None, f"The contract {contract} is now defined", *ALWAYS, contract)


def _cause(what: str, is_users: bool) -> str:
    return f"{what[0].upper()}{what[1:]} changed" if is_users else f"{UPGRADE} {what}"


def _terms(rules: Rules, market: str) -> object:
    """A contract concerns only its own resources, so a new one changes nothing for the market's."""
    book = rules.markets[market]
    programs = {name: each for name, each in book.programs.items() if name not in rules.contracts}
    return programs, _unreferenced(book.charges), book.carries_over


def _unreferenced(charges: Mapping[str, Charge]) -> dict[str, Charge]:
    return {name: charge.model_copy(update={"reference": ""}) for name, charge in charges.items()}


def _method_changes(then: Rules, now: Rules) -> Iterator[RuleChange]:
    """A user's method takes what it leaves unsaid from a shipped one, so an upgrade changes both in the same way."""
    differences = {
        method: list(_differences(then.methods.get(method, {}), now.methods.get(method, {})))
        for method in sorted(then.methods.keys() | now.methods.keys())
    }
    shipped = rule_files()["baselines"]["methods"].keys()
    upgrades = [each for name in shipped & differences.keys() for each in differences[name] if not each.is_override]
    for method, own in differences.items():
        is_kept = method in shipped or (method in then.methods and method in now.methods)
        for each in own:
            is_upgrade = is_kept and any((other.name, other.texts) == (each.name, each.texts) for other in upgrades)
            cause = _cause(f"the baseline method {method}", each.is_override or not is_upgrade)
            yield RuleChange(None, method, cause, *each.span)


def _contract_changes(contract: str, old: Contract, new: Contract) -> Iterator[RuleChange]:
    if _unreferenced(old.charges) != _unreferenced(new.charges):
        cause = _cause(f"the charges of the contract {contract}", is_users=False)
        yield RuleChange(None, None, cause, *ALWAYS, contract)
    for each in _differences(old.parameters, new.parameters):
        # A term that is left at its default still has the status that the user gave the contract.
        is_users = each.is_override or each.texts[0] == each.texts[1]
        cause = _cause(f"the {each.name} of the contract {contract}", is_users)
        is_monthly = each.name in new.charges["capacity_payment"].parameters
        yield RuleChange(None, None, cause, *each.span, contract, is_monthly)


def _holiday_spans(old: Holidays, new: Holidays) -> list[tuple[Span, bool]]:
    """Each with whether the user added or removed it."""
    users = (set(old.add) ^ set(new.add)) | (set(old.remove) ^ set(new.remove))
    days = holiday_changes(old, new)
    if days is None:
        return [(ALWAYS, False), *(((day, day), True) for day in sorted(users))]
    return [((day, day), day in users) for day in days]


def _differences(old: Mapping[str, Parameter], new: Mapping[str, Parameter]) -> Iterator[_Difference]:
    for name in sorted(old.keys() | new.keys()):
        sides = old.get(name), new.get(name)
        edges = {entry.since for side in sides if side for entry in side.entries}
        for first, beyond in pairwise(sorted(edges | {ALWAYS[1]})):
            before, after = (side.entry(first) if side else None for side in sides)
            for span in _months_that_differ(*sides, first, beyond - timedelta(days=1)):
                yield _Difference(name, span, before, after)


def _months_that_differ(old: Parameter | None, new: Parameter | None, first: date, last: date) -> Iterator[Span]:
    """Of twelve monthly values, some may be as they were."""
    differing = {month for month in range(1, 13) if _in_force(old, first, month) != _in_force(new, first, month)}
    if len(differing) == 12:
        yield first, last
        return
    for year, month in product(range(first.year, last.year + 1), sorted(differing)):
        start, end = max(date(year, month, 1), first), min(date(year, month, monthrange(year, month)[1]), last)
        if start <= end:
            yield start, end


def _in_force(parameter: Parameter | None, day: date, month: int) -> object:
    """A description or a reference may be reworded without changing any result."""
    entry = parameter.entry(day) if parameter else None
    if not (parameter and entry):
        return None
    return entry.texts[(month - 1) % len(entry.texts)], entry.status, parameter.clock_on_day_before
