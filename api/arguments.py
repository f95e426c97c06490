"""Checks what a caller gives: days, times, paths and choices."""

import os
from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime, time
from pathlib import Path

from gridtally.markets.errors import UsageError

Day = str | date
Moment = str | datetime
PathName = str | os.PathLike[str]

FIRST_DAY, LAST_DAY = date(1972, 1, 1), date(2198, 12, 31)


def silent(message: str) -> None:
    """Stands in where no `progress` is given."""


def as_date(given: Day) -> date:
    """A time counts only if it is a plain midnight, as pandas holds a date: any other falls on two markets' days."""
    try:
        if isinstance(given, datetime) and (given.tzinfo or given.time() != time()):
            raise ValueError
        return date(given.year, given.month, given.day) if isinstance(given, date) else date.fromisoformat(given)
    except (TypeError, ValueError):
        raise UsageError(f"{given!r} is not a date. Write it as 2025-07-15.") from None


def as_day(given: Day) -> date:
    day = as_date(given)
    if not FIRST_DAY <= day <= LAST_DAY:
        raise UsageError(f"No rule covers {day}. Give a day from {FIRST_DAY} to {LAST_DAY}.")
    return day


def as_period(first: Day | tuple[Day, Day] | None, last: Day | None) -> tuple[date | None, date | None]:
    if isinstance(first, tuple | list):
        if len(first) != 2 or last is not None:
            raise UsageError("Give one day, or the first and the last.")
        first, last = first
    start, end = (None if day is None else as_day(day) for day in (first, last))
    check_order(start, end)
    return start, end


def check_order(first: date | None, last: date | None) -> None:
    if first and last and last < first:
        raise UsageError(f"--to {last} is before --from {first}. Swap them.")


def as_moment(given: Moment) -> datetime:
    """In UTC, if it has no offset."""
    try:
        moment = given if isinstance(given, datetime) else datetime.fromisoformat(given)
    except (TypeError, ValueError):
        raise UsageError(f"{given!r} is not a time. Write it as 2025-07-16T09:00-05:00.") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike) or given == "":
        raise UsageError(f"{given!r:.60} is not a path. Name a file or a folder.")
    return Path(given)


def as_names(given: str | Iterable[str] | None) -> list[str]:
    return [] if given is None else [given] if isinstance(given, str) else list(given)


def chosen(what: str, given: str, choices: Collection[str]) -> str:
    if given not in choices:
        raise UsageError(f"The {what} cannot be {given!r}. Choose from: {', '.join(choices)}.")
    return given


def one_of(what: str, *given: str | None) -> str | None:
    distinct = sorted({each for each in given if each is not None})
    if len(distinct) > 1:
        raise UsageError(f"Give one {what}, not both {distinct[0]} and {distinct[1]}.")
    return distinct[0] if distinct else None
