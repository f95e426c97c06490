"""A declared table with a row for each day and a column for each interval, turned into a row for each interval."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from gridtally.intake.containers import limits
from gridtally.intake.containers.cells import Cells, Sheet, slug
from gridtally.intake.declared.columns import unfit
from gridtally.intake.declared.roles import Roles
from gridtally.intake.declared.times import length_part, only
from gridtally.intake.meters.utility import headings
from gridtally.intake.meters.utility.header import NO_DAY
from gridtally.intake.meters.utility.slots import CLOCK_TIME, ORDINAL, heading_times, with_twelves_in_order
from gridtally.intake.meters.utility.when import Part
from gridtally.intake.source import Source
from gridtally.intake.values.dates import DAY

_MINUTES = {hours * 60 // minutes: minutes for minutes in (5, 10, 15, 30, 60) for hours in (24, 25)}


def melted(source: Source, sheet: Sheet, roles: Roles) -> tuple[Sheet, Roles, list[Part], np.ndarray]:
    """The long table, its roles, the parts that time it, and the position in `sheet` of each of its rows."""
    slots = roles.slots
    if len(sheet) * len(slots) > limits.ROWS:
        raise limits.exceeded(source.name, f"It has more than {limits.ROWS:,} readings")
    texts = [NO_DAY.sub("", sheet.header[n]) for n in slots]
    name, timing, spare = _timing(source, texts)
    _check_neighbours(source, sheet, roles, texts)
    day, slot = np.repeat(np.arange(len(sheet)), len(slots)), np.tile(np.arange(len(slots)), len(sheet))
    values = Cells.stacked([sheet.columns[n] for n in slots]).take(slot * len(sheet) + day)
    used = ~(spare[slot] & values.blank)  # a spare column serves only the day of 25 hours
    day, slot = day[used], slot[used]
    others = [n for n in range(len(sheet.header)) if n not in {*slots, *roles.slot_flags}]
    long = only(sheet, others).take(day)
    named = {role: others.index(place) for role, place in roles.named.items()}
    header, columns = [*long.header, name], [*long.columns, values.take(used)]
    if roles.slot_flags:
        named["quality"] = len(header)
        header.append("quality")
        columns.append(Cells.stacked([sheet.columns[n] for n in roles.slot_flags]).take(slot * len(sheet) + day))
    source.notes["Layout"] = f"a row a day, with {len(slots)} interval columns"
    parts = [replace(part, cells=part.cells.take(slot)) for part in timing]
    long = replace(long, header=tuple(header), columns=tuple(columns))
    return long, Roles(named, roles.constants, ((len(others), 1),)), parts, day


def _form(heading: str) -> str:
    return slug(ORDINAL.sub(" ", CLOCK_TIME.sub(" ", heading)))


def _check_neighbours(source: Source, sheet: Sheet, roles: Roles, texts: list[str]) -> None:
    """A range that stops one short would move every numbered reading, or lose an hour."""
    step = roles.slots[1] - roles.slots[0]
    for place in (roles.slots[0] - step, roles.slots[-1] + step):
        heading = sheet.header[place] if 0 <= place < len(sheet.header) and source.hints.header != "none" else ""
        if re.search(r"\d", heading) and _form(heading) == _form(texts[0]) and place not in roles.positions:
            raise unfit(source, f"--wide leaves out column {place + 1}, {heading!r}, an interval too. Take it in.")


def _timing(source: Source, texts: list[str]) -> tuple[str, list[Part], np.ndarray]:
    """What the columns are called, when each is, and which are spare. With no times or numbers, they are counted."""
    plain = source.hints.header == "none" or not any(re.search(r"\d", text) for text in texts)
    forms = Counter(map(_form, texts))
    if len(forms) > 1 and source.hints.header != "none" and (not plain or max(forms.values()) > 1):
        odd = next(text for text in texts if _form(text) != forms.most_common(1)[0][0])
        raise unfit(source, f"--wide takes in {odd!r}, which is headed unlike the intervals. Leave it out.")
    name = " ".join(["value", *filter(None, [headings.unit_in(_form(texts[0]))])])
    name += " received" * bool(headings.is_received(_form(texts[0])))
    start, end = (bool(side.search(_form(texts[0]))) for side in (headings.START, headings.END))
    side = "" if start == end else "start" if start else "end"
    clock = [CLOCK_TIME.findall(text) for text in texts]
    if not plain and all(clock):
        clock = [marks for _, marks in with_twelves_in_order(list(enumerate(clock)))]
        return name, *_by_clock(source, clock, side or source.hints.stamp or "")
    marks = [[str(n + 1)] if plain else ORDINAL.findall(text) for n, text in enumerate(texts)]
    if not all(marks):
        raise unfit(source, f"--wide takes in {texts[marks.index([])]!r}, which is no interval. Leave it out.")
    return name, *_by_number(source, [each[0] for each in marks], "start" if len(marks[0]) == 2 else side, plain)


def _by_clock(source: Source, marks: list[list[str]], side: str) -> tuple[list[Part], np.ndarray]:
    firsts, seen = [each[0] for each in marks], Counter(map(tuple, marks))
    spare = np.array([seen[tuple(each)] > 1 or each[0].endswith("*") for each in marks])
    if all(len(each) == 2 for each in marks):
        ends = Part("time", "end", "The heading", Cells.of([each[1] for each in marks]))
        return [Part("time", "start", "The heading", Cells.of(firsts)), ends], spare
    walls, step = heading_times(source, firsts)
    shown = "start" if walls[0] == 0 and DAY not in walls else "end" if walls[-1] in (0, DAY) and walls[0] else ""
    if not (side or shown) or (side and shown and side != shown and walls[1] > walls[0]):
        remedy = f"They are {shown}s, so drop --stamp." if shown else "Give --stamp start or end."
        cause = f"The headings run from {firsts[0]} to {firsts[-1]}. {remedy}"
        raise source.refusal("bad_hint" if shown else "ambiguous_stamp", cause)
    side = side or shown
    firsts = ["24:00" if side == "end" and not wall else mark for mark, wall in zip(firsts, walls, strict=True)]
    return [Part("time", side, "The heading", Cells.of(firsts)), length_part(step // 60, len(firsts))], spare


def _by_number(source: Source, marks: list[str], side: str, plain: bool) -> tuple[list[Part], np.ndarray]:
    numbers = np.array([int(mark.rstrip("*xX")) for mark in marks])
    whole = _MINUTES.get(len(marks))
    minutes = int(source.hints.minutes or 0) or whole or (60 if side and not plain else None)
    if not minutes or (plain and _MINUTES.get(len(marks)) != minutes and len(marks) * minutes != DAY // 60):
        cause = f"--wide names {len(marks)} columns, which are not the intervals of a whole day."
        raise unfit(source, f"{cause} Correct it, or give --minutes for numbered headings.")
    if whole and whole != minutes:
        raise unfit(source, f"--minutes {minutes} contradicts --wide, whose {len(marks)} columns fill a day. Drop it.")
    starred = np.array([not mark.isdigit() for mark in marks])
    repeated = np.bincount(numbers)[numbers] > 1
    if minutes == 60:
        side = "end" if plain else side
        return [Part("hour", side, "The heading", Cells.of(marks))], starred | repeated | (numbers > 24)
    numbers = numbers + (numbers.min() == 0)
    return [Part("interval", "", "The heading", Cells.of(list(map(str, numbers))))], numbers * minutes * 60 > DAY
