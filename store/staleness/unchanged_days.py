"""Whether a market-day could come out any differently if it were settled again."""

from collections.abc import Iterable, Mapping

from gridtally.markets.calendars import holiday_changes, without_holiday_dates
from gridtally.markets.parameters import Rules
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import RULES, Ledger
from gridtally.store.staleness.reached import reached_resources
from gridtally.store.staleness.releases import outdated
from gridtally.store.staleness.stale_days import stale_days


def untouched(ledger: Ledger, rules: Rules, versions: Mapping[str, str], days: Iterable[MarketDay]) -> set[MarketDay]:
    """Those days since whose last calculation no input and no rule has changed at all, nor their market's code.

    This asks nothing of what depends on what, so a settlement can safely skip them. That is how a backfill resumes.
    """
    checked_by = {key: ledger.days[key].checked_by for key in days if key in ledger.days}
    runs = {run.id: run for run in checked_by.values()}
    unchanged = {
        run.id
        for run in runs.values()
        if (run.manifest.inputs_as_of or 0) >= ledger.inputs_changed_at
        and _same_rules(Rules.model_validate_json(run.text(RULES)), rules)
    }
    return {key for key, run in checked_by.items() if run.id in unchanged and not outdated(ledger.days[key], versions)}


def unreached(ledger: Ledger, versions: Mapping[str, str], days: Iterable[MarketDay]) -> set[MarketDay]:
    """Those days on which no change reaches anyone, so that a settlement can skip them.

    A stale one is never among them, even with nobody to calculate, as after a mistaken registration is withdrawn.
    Only a run's record that it was checked lets it be issued.
    """
    idle = {key for key, names in reached_resources(ledger, days, versions).items() if not names}
    dates = [day for _, day in idle]
    return idle - stale_days(ledger, min(dates), max(dates), versions=versions).keys() if idle else idle


def _same_rules(recorded: Rules, now: Rules) -> bool:
    return without_holiday_dates(recorded) == without_holiday_dates(now) and all(
        holiday_changes(book.holidays, now.markets[market].holidays) == [] for market, book in recorded.markets.items()
    )
