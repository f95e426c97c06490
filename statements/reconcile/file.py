"""An operator's statement as sheets of text, whose columns are renamed to ours."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import NoReturn

import numpy as np

from gridtally.intake.containers import delimited, limits
from gridtally.intake.containers.archives import WORKBOOK_STARTS, contents
from gridtally.intake.containers.cells import Cells, Sheet, slug, tidy
from gridtally.intake.layout import Layout
from gridtally.intake.reading import Member
from gridtally.intake.source import Source
from gridtally.statements.write.ieso_file import FIELDS

# Each column's headings, likeliest first, as slugs without a currency or a closing `id`, `name` or `number`.
HEADINGS = {
    "amount": "amount settlement_amount (?:net|line|charge|billed|settled|invoice|statement)_amount "
    "amt total net value",
    "point": "resource delivery_point dp res asset facility site meter unit plant location node pnode point",
    "code": "charge_code charge_type ct code cc type_code",
    "charge": "charge charge_description line_item item description",
    "detail": "detail product",
    "start": "interval_start(?:_?time)? (?:period_)?start(?:_(?:date_?)?time)? interval_begin(?:ning)? "
    "timestamp date_?time from",
    "end": "interval_end(?:_?time|ing)? (?:period_)?end(?:_(?:date_?)?time)? to",
    "trade_date": "trad(?:e|ing)_?(?:date|day) (?:operating|delivery|market|opr|settlement)_(?:date|day|dt) date day "
    "(?:billing_|settlement_|trad(?:e|ing)_)?(?:month|period)",
    "hour_ending": "hour_?ending he hour_end (?:trad(?:e|ing)_|opr_|delivery_)?(?:hour|hr)(?:_he)?",
    "interval": "(?:trad(?:e|ing)_|opr_|delivery_|settlement_)?interval int",
    "time": "time",
    "quantity": "(?:billable_|billed_)?(?:quantity|qty|volume)(?:_mw)? mw",
    "mwh": "(?:billable_|billed_)?(?:quantity|qty|volume|energy)_mwh mwh",
    "price": "(?:unit_|settlement_)?(?:price|rate|lmp)(?:(?:_per)?_mwh?)?",
    "participant": "(?:market_)?participant mp sc",
    "market": "market iso",
    "currency": "currency ccy",
    "record": "record(?:_type)?",
    "settlement_type": "settlement_type",
    "line": "line",
}
_ORNAMENT = re.compile(r"_(?:cad|usd|dollars|field_\d+)(?=_|$)|_(?:id|name|number|no)$")
_IESO_RECORD = re.compile(rb'(?:^|\r)[ "]*(?:DP|MP)[ "]*\|', re.MULTILINE | re.IGNORECASE)
NO_HEADER = (
    "It is neither an IESO statement with DP records nor a table of lines. A table needs a header with an amount, "
    "a charge or charge code, and either interval_start or trade_date and hour_ending."
)


@dataclass(frozen=True)
class Page:
    """`source` collects its faults. `headed` is what an IESO file's H records say."""

    source: Source
    sheet: Sheet
    headed: tuple[str, ...] = ()


def read_pages(source: Source, path: Path) -> list[Page]:
    data = contents(Member(source.name, path))
    if data.startswith(WORKBOOK_STARTS):
        pages = list(_workbook(source, data))
    else:
        data = delimited.as_utf8(source, data)
        pages = [_ieso(source, data.decode())] if _IESO_RECORD.search(data) else _delimited(source, data)
    if not pages:
        raise source.refusal("unknown_format", NO_HEADER)
    return pages


def _columns(header: Sequence[str]) -> dict[str, int]:
    """Where each of our columns is. Empty unless the row could head a table of lines."""
    names = [_ORNAMENT.sub("", slug(tidy(cell))) for cell in header]
    found = {}
    for name, patterns in HEADINGS.items():
        places = (n for pattern in patterns.split() for n, each in enumerate(names) if re.fullmatch(pattern, each))
        if (place := next(places, None)) is not None:
            found[name] = place
    if "line" in found and slug(tidy(header[found["line"]])) != "line_id":
        del found["line"]
    placed = found.keys() & {"code", "charge"} and found.keys() & {"start", "end", "trade_date"}
    return found if "amount" in found and (placed or "line" in found) else {}


def _header_at(rows: Sequence[Sequence[str]]) -> int | None:
    return next((n for n, row in enumerate(rows[: limits.HEADER_ROWS]) if len(row) > 1 and _columns(row)), None)


def _renamed(source: Source, sheet: Sheet) -> Page:
    """Without empty rows, repeated headers, totals and notes. A row that has a date always stays."""
    found = _columns(sheet.header)
    used = ", ".join(sheet.header[place] for place in sorted(found.values()))
    source.notes["Columns"] = f"The columns read{f' from sheet {source.sheet}' if source.sheet else ''}: {used}."
    ours = replace(sheet, header=tuple(found), columns=tuple(sheet.columns[place] for place in found.values()))
    dated = np.logical_or.reduce([ours[name].matches(r"\d") for name in ("start", "end", "trade_date", "line")])
    summed = np.logical_or.reduce([cells.matches(r"^(grand |sub-?|daily )?(total|sum)\b") for cells in sheet.columns])
    named = ~(ours["point"].blank & ours["code"].blank & ours["charge"].blank)
    is_line = dated | (ours["amount"].matches(r"\d") & named & ~summed)
    is_line &= ~(ours["charge"].matches(r"^(sub-?|daily )?total$") | ours["code"].matches(r"^(sub-?|daily )?total$"))
    source.warn("rows_skipped", "A total was skipped.", ours.rows[~is_line & ours["amount"].matches(r"\d")])
    # Our own statement names the days that have no amount.
    return Page(source, ours.take(is_line & ~ours["record"].matches("^(held|pending|stale|unsettled)$")))


def _delimited(source: Source, data: bytes) -> list[Page]:
    for delimiter in delimited.DELIMITERS:
        rows = [tuple(map(tidy, row)) for row in delimited.head(data, delimiter)]
        if (position := _header_at(rows)) is not None:
            layout = Layout(position, rows[position], tuple(rows[:position]), _not_an_input)
            return [_renamed(source, delimited.sheet(source, data, layout, delimiter))]
    return []


def _not_an_input(source: Source, sheet: Sheet) -> NoReturn:
    raise source.refusal("unknown_format", "A statement is reconciled, not ingested.")


def _workbook(source: Source, data: bytes) -> Iterator[Page]:
    from gridtally.intake.containers import workbook

    found = [(name, rows, at) for name, rows in workbook.sheets(source, data) if (at := _header_at(rows)) is not None]
    for name, rows, position in found:
        if len(found) > 1 and re.search("summary|total", name, re.IGNORECASE):
            source.warn("sheet_skipped", f"The sheet {name} was taken for a summary and was not read.")
        else:
            own = replace(source, name=f"{source.name}, sheet {name}", sheet=name, notes={}, warnings=[], faults=[])
            columns = [Cells.of(cells[1:]) for cells in zip_longest(*rows[position:], fillvalue="")]
            numbers = np.arange(position + 2, len(rows) + 1)
            yield _renamed(own, Sheet(tuple(map(tidy, rows[position])), tuple(columns), numbers))


def _ieso(source: Source, text: str) -> Page:
    """DP records are lines and MP records manual lines, laid out alike. SC records only sum those."""
    names = ("record", "charge", "trade_date", "hour_ending", "interval", "amount", "point", "settlement_type")
    places = {name: FIELDS[name] - 1 for name in (*names, "quantity", "price")}
    columns: dict[str, list[str]] = {name: [] for name in places}
    headed: list[str] = []
    numbers, others = [], []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter="|", skipinitialspace=True, strict=True)
    try:
        for record in reader:
            kind = tidy(record[0]).upper() if record else ""
            if kind == "DP" and len(record) < FIELDS["price"]:
                cause = f"The record stops after {len(record)} fields. Download the statement again."
                raise source.refusal("malformed_row", cause, reader.line_num)
            if kind in ("DP", "MP"):
                numbers.append(reader.line_num)
                for name, place in places.items():
                    columns[name].append(record[place] if place < len(record) else "")
            elif kind == "H":
                headed += map(tidy, record[1:])
            elif kind != "SC" and "".join(record).strip():
                others.append(reader.line_num)
    except csv.Error as error:
        raise source.refusal(
            "malformed_row", "A quotation mark is out of place. Correct it.", reader.line_num
        ) from error
    source.warn("rows_skipped", "A record that is not H, SC, DP or MP was skipped.", np.array(others))
    cells = {name: Cells.of(texts) for name, texts in columns.items()}
    cells["market"] = Cells.constant("ieso", len(numbers))
    return Page(source, Sheet(tuple(cells), tuple(cells.values()), np.array(numbers), delimiter="|"), tuple(headed))
