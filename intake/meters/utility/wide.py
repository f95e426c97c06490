"""Exports with a row for each day and a column for each interval, turned into a row for each reading."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from gridtally.intake.containers import limits
from gridtally.intake.containers.cells import Cells, slug
from gridtally.intake.meters.utility import headings
from gridtally.intake.meters.utility.sections import Sections
from gridtally.intake.meters.utility.slots import (
    FEWEST,
    Slots,
    grouped,
    heading_times,
    runs_backwards,
    with_twelves_in_order,
)
from gridtally.intake.source import Source
from gridtally.intake.values import dates


def melted(source: Source, sections: Sections) -> Sections | None:
    """None unless the sheet is wide. Else the values are in its last column, after those that time them."""
    sheet = sections.sheet
    groups = grouped(sheet.header)
    slotted = {position for slots in groups.values() if len(slots) >= FEWEST for position, _ in slots}
    flags = [slots for name, slots in groups.items() if headings.QUALITY.search(name)]
    names = [name for name, slots in groups.items() if slots[0][0] in slotted and slots not in flags]
    names = [name for name in names if not headings.NOT_ENERGY.search(name)]
    if not names or any(sheet.header[position] in source.hints.meters for position in slotted):
        return None
    if any(headings.TIME.search(name) and cells.matches(r"[1-9]:\d\d|:[1-9]").mean() > 0.5 and not
           headings.NOT_WHEN.search(name) for name, cells in zip(sheet.names, sheet.columns, strict=True)):  # fmt: skip
        return None  # each row has its own time, so the numbered columns are meters
    if runs_backwards(groups[names[0]]):
        for group in groups.values():
            group.reverse()
    slots = groups[names[0]]
    if any([marks for _, marks in groups[name]] != [marks for _, marks in slots] for name in names):
        raise source.refusal("bad_header", "Its sets of interval columns differ. Give them the same times.")
    slots = with_twelves_in_order(slots)
    if len(sheet) * len(slots) > limits.ROWS:
        raise limits.exceeded(source.name, f"It has more than {limits.ROWS:,} readings")
    long = sections.take(np.repeat(np.arange(len(sheet)), len(slots)))
    slot = np.tile(np.arange(len(slots)), len(sheet))
    kept = [
        n
        for n, name in enumerate(sheet.names)
        if n not in slotted and _describes_row(sheet.header[n], sheet.columns[n])
    ]
    summaries = [
        n for n, name in enumerate(sheet.names) if n not in slotted and re.search("total|^(sum|average)", name)
    ]
    source.tally.expected(*(sheet.columns[n] for n in summaries))
    columns = {sheet.header[n]: long.sheet.columns[n] for n in kept}
    columns |= {name: Cells.of(texts).take(slot) for name, texts in _timing(source, names[0], slots).items()}

    def stacked(group: Slots) -> Cells:
        whole = Cells.stacked([sheet.columns[position] for position, _ in group])
        return whole.take(slot * len(sheet) + np.repeat(np.arange(len(sheet)), len(slots)))

    columns |= {f"quality {n}": stacked(group) for n, group in enumerate(flags) if len(group) == len(slots)}
    values = {_value_heading(name): stacked(groups[name]) for name in names}
    long = replace(
        long, sheet=replace(long.sheet, header=(*columns, *values), columns=(*columns.values(), *values.values()))
    )
    # Spare columns for the repeated hour are blank on every other day.
    seen = Counter(tuple(marks) for _, marks in slots)
    spare = np.array([seen[tuple(marks)] > 1 or _is_spare(marks[0], len(slots)) for _, marks in slots])
    source.notes["Layout"] = f"a row a day, with {len(slots)} interval columns"
    return long.take(~(spare[slot] & np.logical_and.reduce([cells.blank for cells in values.values()])))


def _describes_row(heading: str, cells: Cells) -> bool:
    """Dates, meters, units and channels apply to each of a row's readings; its totals do not."""
    name = slug(heading)
    roles = (headings.UNIT, headings.CHANNEL, headings.QUALITY, headings.ZONE)
    named = headings.id_rank(name) is not None or any(role.search(name) for role in roles)
    return named or bool(re.search("date|^(day|month|year)$", name)) or not cells.matches(r"^[-\d., ]*$").all()


def _is_spare(mark: str, count: int) -> bool:
    return mark[-1] in "*xX" or (mark.isdigit() and count % 25 == 0 and count * 24 // 25 < int(mark) <= count)


def _value_heading(name: str) -> str:
    words = [word for word in name.split("_") if not headings.TIME.search(word) and word not in ("h", "int")]
    return " ".join(["value", *words])


def _timing(source: Source, name: str, slots: Slots) -> dict[str, list[str]]:
    """Columns that say of each slot what a long export would."""
    firsts = [marks[0] for _, marks in slots]
    if all(re.fullmatch(r"\d+[*xX]?", mark) for mark in firsts):
        numbers = [int(mark.rstrip("*xX")) for mark in firsts]
        if len(slots[0][1]) == 2 and max(numbers) <= 24:
            return {"hour beginning": firsts}
        if max(numbers) <= 25:
            said = "beginning" if headings.START.search(name) else "ending" if headings.END.search(name) else ""
            return {f"hour {said}": firsts}
        if max(numbers) < 2300:
            return {"interval number": firsts}
        firsts = [mark.zfill(4) for mark in firsts]
    elif all(len(marks) == 2 for _, marks in slots):
        return {"start time": firsts, "end time": [marks[1] for _, marks in slots]}
    walls, step = heading_times(source, firsts)
    ends = dates.DAY in walls or (walls[0] != 0 and (0 in walls or walls[0] == step))
    said = "end" if ends else "start" if walls[0] == 0 else ""
    if not ends and (headings.END.search(name) or source.hints.stamp == "end"):
        said = "end"
    firsts = ["24:00" if ends and wall == 0 else mark for mark, wall in zip(firsts, walls, strict=True)]
    return {f"{said} time": firsts, "duration seconds": [str(step)] * len(slots)}
