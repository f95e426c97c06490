"""The headings of an export that has a column for each interval of the day."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from gridtally.intake.containers.cells import slug
from gridtally.intake.meters.utility.header import NO_DAY
from gridtally.intake.source import Source
from gridtally.intake.values import dates

# A column's position, and the times or numbers in its heading.
Slots = list[tuple[int, list[str]]]

FEWEST = 20
CLOCK_TIME = re.compile(r"(?<![\d:])(?:\d\d?:\d\d(?::\d\d)?(?:\s*[ap]\.?m\b\.?)?|\d\d?\s*[ap]\.?m\b\.?)\*?", re.I)
ORDINAL = re.compile(r"(?<![\d.])\d{1,4}(?:\*|[xX]\b)?(?![\d.])")
_HALF = re.compile(r"(\d\d?)([\d:\s]*)([ap])(\.?m.*)", re.IGNORECASE)


def grouped(header: Sequence[str]) -> dict[str, Slots]:
    """The numbered columns, by the rest of their headings."""
    groups: dict[str, Slots] = defaultdict(list)
    for position, heading in enumerate(NO_DAY.sub("", heading) for heading in header):
        for pattern in (CLOCK_TIME, ORDINAL):
            if marks := pattern.findall(heading):
                groups[slug(pattern.sub(" ", heading))].append((position, marks))
                break
    return groups


def runs_backwards(slots: Slots) -> bool:
    times = [
        dates.time_of_day(marks[0]) if not marks[0].isdigit() else dates.Stamp(int(marks[0])) for _, marks in slots
    ]
    return np.sign(np.diff([time.wall for time in times if time])).sum() < 0


def with_twelves_in_order(slots: Slots) -> Slots:
    """Portals mix up 12 am and 12 pm. The twelve between 11 pm and 1 am is midnight, whatever it is called."""
    halves = [_HALF.fullmatch(mark) for _, marks in slots for mark in marks]
    if not all(halves):
        return slots
    found = [half for half in halves if half]
    mended = []
    for n, half in enumerate(found):
        before = next((other for other in reversed(found[:n]) if other[1] != "12"), None)
        after = next((other for other in found[n:] if other[1] != "12"), None)
        letter = half[3]
        if half[1] == "12" and before and before[1] == "11":
            letter = "a" if before[3] in "pP" else "p"
        elif half[1] == "12" and not before and after and int(after[1]) == 1:
            letter = after[3]
        mended.append(half[0] if letter.lower() == half[3].lower() else f"{half[1]}{half[2]}{letter}{half[4]}")
    marks = iter(mended)
    return [(position, [next(marks) for _ in written]) for position, written in slots]


def heading_times(source: Source, marks: Sequence[str]) -> tuple[list[int], int]:
    """Each heading's seconds from midnight, and the commonest step between them."""
    times = [dates.time_of_day(mark) for mark in marks]
    walls = [time.wall for time in times if time]
    if len(walls) < len(times):
        raise source.refusal("bad_header", f"The heading {marks[times.index(None)]!r} is not a time. Correct it.")
    return walls, Counter(np.abs(np.diff(walls)).tolist()).most_common(1)[0][0]
