"""Loads the changes that some settled days have not seen, beside the register that says whom they concern."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from gridtally.markets.parameters import Rules
from gridtally.quality.inputs import EVENTS, OBLIGATIONS
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.own_markets import check_unchanged
from gridtally.store.ledger.runs import RULES, DayVersion, Ledger, Run
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection
from gridtally.store.staleness.changed_days import NEXT_DOOR, add_input_changes, add_rule_changes, load_register
from gridtally.store.staleness.changes import Change, changes_after, stretches
from gridtally.store.staleness.rule_changes import RuleChange, rule_changes

Days = Mapping[MarketDay, DayVersion]


def load_unseen(connection: Connection, ledger: Ledger, days: Days, temporary: Path) -> list[Change] | None:
    """The register, `changes`, and `checked`, which has what each day last saw. None if nothing has changed."""
    rules = ledger.workspace.rules
    check_unchanged(ledger, rules.own_markets)
    seen = _inputs_seen(ledger, days)
    changes = changes_after(ledger, min(seen.values()))
    horizons = _horizons(seen, changes)
    changes = [change for change in changes if _may_matter(ledger, change, horizons)]
    books = {run.id: _rules_hash(run) for run in (day.checked_by for day in days.values())}
    ruled = _rule_changes({books[day.checked_by.id]: day.checked_by for day in days.values()}, rules)
    if not changes and not ruled:
        return None

    load_register(connection, ledger, rules)
    checked = [(*key, as_of, books[days[key].checked_by.id] if key in days else None) for key, as_of in seen.items()]
    fill(connection, "checked", "market varchar, trade_date date, inputs_as_of bigint, rules varchar", checked)
    ends = [
        (n, market, ledger.markets[market].clock.day_end(day))
        for n, own in horizons.items()
        for market, day in own.items()
    ]
    fill(connection, "horizons", "sequence bigint, market varchar, horizon timestamptz", ends)
    if changes:
        add_input_changes(connection, ledger, stretches(connection, ledger, changes, temporary))
    add_rule_changes(connection, ruled)
    return changes


def _inputs_seen(ledger: Ledger, days: Days) -> dict[MarketDay, int]:
    """The last run that each day saw. A market that was not run on a date counts from when the others first were."""
    seen = {key: day.checked_by.manifest.inputs_as_of or 0 for key, day in days.items()}
    dates = {day for _, day in days}
    for run in ledger.runs:
        for day in dates & {result.trade_date for result in run.manifest.days}:
            for market in ledger.markets:
                seen.setdefault((market, day), run.manifest.inputs_as_of or 0)
    return seen


def _horizons(seen: Mapping[MarketDay, int], changes: list[Change]) -> dict[int, dict[str, date]]:
    """For each run that changed inputs, each market's last day that has not seen it."""
    waiting = sorted(seen, key=seen.__getitem__, reverse=True)
    horizons: dict[int, dict[str, date]] = {}
    latest: dict[str, date] = {}
    for sequence in sorted({change.run.sequence for change in changes}):
        while waiting and seen[waiting[-1]] < sequence:
            market, day = waiting.pop()
            latest[market] = max(day, latest.get(market, day))
        horizons[sequence] = dict(latest)
    return horizons


def _may_matter(ledger: Ledger, change: Change, horizons: Mapping[int, Mapping[str, date]]) -> bool:
    """Of the inputs that have a span, only an obligation can bear on a day before it, and an event on its eve."""
    if change.table is OBLIGATIONS or not change.table.timed or change.run.manifest.withdrawn:
        return True
    end = max(ledger.markets[market].clock.day_end(day) for market, day in horizons[change.run.sequence].items())
    if change.table is EVENTS:
        end += NEXT_DOOR
    return any(source.start is None or (source.revised_from or source.start) < end for source in change.sources)


def _rules_hash(run: Run) -> str:
    return next(part.sha256 for part in reversed(run.manifest.parts) if part.path == RULES)


def _rule_changes(runs: Mapping[str, Run], now: Rules) -> dict[str, list[RuleChange]]:
    changes = {name: list(rule_changes(Rules.model_validate_json(run.text(RULES)), now)) for name, run in runs.items()}
    return {name: own for name, own in changes.items() if own}
