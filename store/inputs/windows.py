"""The stretches of time over which inputs are read."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.store.sql import literal

Window = tuple[datetime, datetime]
ALL_TIME = ((EARLIEST, LATEST),)


def merged(windows: Iterable[Window]) -> list[Window]:
    joined: list[Window] = []
    for start, end in sorted(windows):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return joined


def meets(start: datetime | None, end: datetime | None, windows: Sequence[Window]) -> bool:
    return start is None or end is None or any(start < last and first < end for first, last in windows)


def overlaps(windows: Sequence[Window]) -> str:
    tests = [f"(interval_start < {literal(last)} and interval_end > {literal(first)})" for first, last in windows]
    return f"({' or '.join(tests) or 'false'})"
