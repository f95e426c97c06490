"""Whether the code that calculated a market-day is still today's."""

from collections.abc import Mapping

from gridtally.store.ledger.runs import DayVersion

CODE = {
    "models": "The models changed since it was settled.",
    "tzdata": "The time-zone data changed since it was settled.",
    "gridtally": "Another release of gridtally settled it.",
}


def outdated(day: DayVersion, versions: Mapping[str, str]) -> list[str]:
    """Why today's code could give other rows for this market-day. `versions` is as `code_versions` has it."""
    recorded = day.checked_by.manifest.versions
    return [why for name, why in CODE.items() if name in versions and recorded.get(name) != versions[name]]
