"""Works out one resource's obligation periods from the spans of its rows.

Only the time that rows cover counts, never where one ends and the next begins. So an obligation has the same periods
however it is cut into rows.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from gridtally.markets.clocks import Clock
from gridtally.store.inputs.windows import merged

Span = tuple[datetime, datetime]


class Stretch(NamedTuple):
    """Time that a file gives an obligation for, and the period that it names, if any."""

    precedence: int
    span: Span
    period: Span | None


def timeline(stretches: Sequence[Stretch], clock: Clock) -> list[tuple[Span, Span]]:
    """Spans that do not overlap, each with its period. Superseded stretches are given too, and cancellations not.

    Only a row that names a period takes the place of an earlier row's period.
    """
    named: list[tuple[Span, Span]] = []
    unnamed: list[Span] = []
    taken: list[Span] = []
    for _, span, period in sorted(stretches, key=lambda stretch: -stretch.precedence):
        if period:
            named += [(left, period) for left in _without(_shared(span, period), taken)]
            taken = _joined([*taken, _shared(span, period)])
        else:
            unnamed += _without(span, taken)
    given = _outermost(period for _, period in named)
    runs = _joined(stretch.span for stretch in stretches if not stretch.period)
    implied = [year for run in runs for year in _years(run, given, clock) if any(_meet(year, s) for s in unnamed)]
    periods = _outermost([*given, *implied])

    # Where two periods overlap, time belongs to the one that its row names, and otherwise to the earlier.
    spans: dict[Span, list[Span]] = {period: [] for period in periods}
    for span, own in named:
        spans[next(period for period in periods if _contains(period, own))].append(span)
    for period in periods:
        spans[period] += _without(period, taken)
        taken = _joined([*taken, period])
    return [(span, period) for period, own in spans.items() for span in _joined(own)]


def _years(run: Span, given: Sequence[Span], clock: Clock) -> Iterator[Span]:
    """Cuts unbroken time into periods of up to a year. A given period that does not fit inside one keeps its time."""
    start, last = run
    while start < last:
        year = (start, min(last, _a_year_after(start, clock)))
        crossed = next((period for period in given if _meet(period, year) and not _contains(year, period)), None)
        if crossed and crossed[0] <= start:
            start = crossed[1]
        else:
            end = crossed[0] if crossed else year[1]
            yield start, end
            start = end


def _a_year_after(moment: datetime, clock: Clock) -> datetime:
    local = clock.local(moment)
    month, day = (3, 1) if (local.month, local.day) == (2, 29) else (local.month, local.day)
    return clock.at(date(local.year + 1, month, day), local.time())


def _outermost(periods: Iterable[Span]) -> list[Span]:
    """Those that no other contains, in order."""
    kept: list[Span] = []
    for start, end in sorted(set(periods)):
        if kept and kept[-1][0] == start:
            kept.pop()
        if not kept or end > kept[-1][1]:
            kept.append((start, end))
    return kept


def _joined(spans: Iterable[Span]) -> list[Span]:
    return merged(span for span in spans if span[0] < span[1])


def _without(span: Span, holes: Sequence[Span]) -> list[Span]:
    """`holes` are in order and apart."""
    edges = [span[0], *(edge for hole in holes if _meet(hole, span) for edge in hole), span[1]]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def _shared(one: Span, other: Span) -> Span:
    return max(one[0], other[0]), min(one[1], other[1])


def _meet(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _contains(outer: Span, inner: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
