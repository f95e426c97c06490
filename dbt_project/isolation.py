"""Finds the resource-days whose inputs stop a calculation, so that they are held and all the others settle.

The models hold what they can foresee. This is for the rest, such as a product too large for its type. It halves the
work until each failure is pinned on one family and day, so it costs nothing until a calculation has failed.
"""

import re
import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import TypeVar

import duckdb

from gridtally.dbt_project import runner
from gridtally.dbt_project.calculation import Calculation
from gridtally.markets.parameters import Rules
from gridtally.store.calculation.shards import families
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger

# With more than this, the fault is taken to be ours or the whole market's, and the run stops.
MOST_FAMILIES = 20
# Errors that a value can cause. A full disk, say, is no resource's trouble.
OF_VALUES = re.compile(r"(Out of Range|Conversion|Invalid Input) Error: .*")
AT_GATE = "A gate refused "
Family = frozenset[str]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Division:
    """`pieces` are days and resources that can be calculated. `held` gives the cause for each of the others."""

    pieces: list[tuple[tuple[MarketDay, ...], frozenset[str]]]
    held: dict[tuple[str, date], str]


def cause_in_values(error: Exception) -> str | None:
    """What went wrong, if it is something that an input's value can bring about."""
    if isinstance(error, OverflowError):
        return str(error)
    found = OF_VALUES.search(str(error)) if isinstance(error, runner.ModelError | duckdb.Error) else None
    return found[0][:200] if found else None


def divide(
    ledger: Ledger, rules: Rules, days: Sequence[MarketDay], resources: Collection[str] | None, scratch: Path
) -> Division | None:
    """None if the failure cannot be pinned on a few resources. A gate that most of all fail has found our fault."""
    trials = _Trials(ledger, rules, days, scratch / "trial")
    groups = families(ledger, {market for market, _ in days})
    everyone = [frozenset(group) for group in groups if resources is None or not group.isdisjoint(resources)]
    dates = sorted({day for _, day in days})
    if trials.failure([], dates):
        return None
    found = _halving(everyone, lambda some: trials.failure(some, dates))
    troubled = dict(islice(found, MOST_FAMILIES + 1))
    at_gates = sum(cause.startswith(AT_GATE) for cause in troubled.values())
    if not troubled or len(troubled) > MOST_FAMILIES or 2 * at_gates > len(families(ledger, set(ledger.markets))):
        return None
    held: dict[tuple[str, date], str] = {}
    by_days: dict[tuple[MarketDay, ...], frozenset[str]] = {
        tuple(days): frozenset().union(*(family for family in everyone if family not in troubled))
    }
    for family in troubled:
        causes = trials.failing_days(family, dates)
        held |= {(name, day): cause for name in family for day, cause in causes.items()}
        clear = tuple(key for key in days if key[1] not in causes)
        by_days[clear] = by_days.get(clear, frozenset()) | family
    return Division([(own, names) for own, names in by_days.items() if own and names], held) if held else None


def _halving(items: Sequence[Item], failure: Callable[[Sequence[Item]], str | None]) -> Iterator[tuple[Item, str]]:
    """Each item that fails alone, with the cause."""
    if items and (cause := failure(items)):
        if len(items) == 1:
            yield items[0], cause
        else:
            yield from _halving(items[: len(items) // 2], failure)
            yield from _halving(items[len(items) // 2 :], failure)


class _Trials:
    """Calculations whose results are thrown away."""

    def __init__(self, ledger: Ledger, rules: Rules, days: Sequence[MarketDay], folder: Path) -> None:
        self.ledger, self.rules, self.days, self.folder = ledger, rules, days, folder

    def failing_days(self, family: Family, dates: Sequence[date]) -> dict[date, str]:
        return dict(_halving(dates, lambda some: self.failure([family], some)))

    def failure(self, families: Sequence[Family], dates: Collection[date]) -> str | None:
        days = [key for key in self.days if key[1] in dates]
        try:
            with Calculation(self.ledger, self.rules, days, self.folder, frozenset().union(*families)) as calculation:
                return self._through_gates(calculation)
        except Exception as error:
            if cause := cause_in_values(error):
                return cause
            raise
        finally:
            shutil.rmtree(self.folder, ignore_errors=True)

    def _through_gates(self, calculation: Calculation) -> str | None:
        calculation.load()
        calculation.try_out("assessment")
        calculation.try_out("settlement")
        results = self.folder / "results"
        faults = calculation.check_assessment() or calculation.check_results(results, calculation.write(results, ""))
        return f"{AT_GATE}{faults[0]}" if faults else None
