"""Any file to its tables' rows: the one way in. A file is known by its contents, never by its extension."""

import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np
import pyarrow as pa

from gridtally.intake.accounting.check import accounted
from gridtally.intake.containers import delimited, formulas, json_records, last_line, limits
from gridtally.intake.containers.archives import WORKBOOK_STARTS, contents
from gridtally.intake.containers.cells import Cells, Sheet
from gridtally.intake.declared import route
from gridtally.intake.declared.header import chosen_sheet
from gridtally.intake.layout import LAST_TURN, Layout, Rows, find_layout, near_miss, turn_of, unknown
from gridtally.intake.meters import cmep, unsupported
from gridtally.intake.reading import Hints, Member, Reading
from gridtally.intake.source import Source
from gridtally.markets.catalog import Markets, shipped_markets
from gridtally.quality import input_gate
from gridtally.quality.findings import Finding, Refusal
from gridtally.quality.inputs import CHANNEL, INPUTS, RESOURCES, SITES

# Refusals of a sheet that is something else than readings, which need not stop the rest of its workbook.
_NOT_READINGS = ("no_values", "no_times", "not_electricity", "looks_like_prices", "running_total")
_PARQUET = b"PAR1"
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[{\[\]])')
_MARKUP = re.compile(rb"\s*<[?!\w]")


def read(
    member: Member,
    hints: Hints,
    resource_markets: Mapping[str, str],
    *,
    name_after_file: bool = False,
    markets: Markets | None = None,
) -> list[Reading]:
    """Each table in the file, valid and typed; or a `Refusal` of the whole file.

    `resource_markets` gives the clock for times with no offset. `name_after_file` accepts rows that name no resource.
    `markets` are the workspace's; by default the shipped ones.
    """
    source = Source(
        member.name, hints, resource_markets, name_after_file=name_after_file, markets=markets or shipped_markets()
    )
    try:
        readings = _read(source, member)
        route.check_applied(source, readings)
        return readings
    except (ArithmeticError, LookupError, ValueError, pa.ArrowException) as error:
        # One file that no reader foresaw must not stop the others in a nightly run.
        cause = f"Its layout defeated the reader ({error!r:.200}). Save it as a plain table, and report this message."
        raise source.refusal("reader_fault", cause) from error


def _read(source: Source, member: Member) -> list[Reading]:
    data = contents(member)
    if data.startswith(WORKBOOK_STARTS):
        return _read_workbook(source, data)
    if data.startswith(_PARQUET):
        from gridtally.intake.containers import parquet

        return [_read_records(source, parquet.sheet(source, data))]
    data = delimited.as_utf8(source, data)
    if not source.hints.declared:
        if cmep.recognises(data):
            return [accounted(source, cmep.read, cmep.sheet(source, data))]
        unsupported.refuse_by_name(source, data)
    if _JSON.match(data):
        return [_read_records(source, json_records.sheet(source, data))]
    if _MARKUP.match(data):
        from gridtally.intake.containers import markup

        if not markup.is_page(data):
            return [markup.read(source, data)]
        rows = markup.page_rows(source, data)
        if layout := find_layout(source, rows[: limits.HEADER_ROWS]):
            return [accounted(source, layout.read, _sheet(source, layout, rows))]
        raise unknown(source, rows[: limits.HEADER_ROWS])
    layout, delimiter = delimited.sniff(source, data)
    sheet = delimited.sheet(source, data, layout, delimiter)
    ending = last_line.doubtful_ending(data, delimiter, layout.position + 1)
    del data
    return [last_line.checked(source, ending, accounted(source, layout.read, sheet))]


def is_registration(member: Member, hints: Hints) -> bool:
    """Whether the file holds `resources`, `aggregates` or `sites`, by its headers alone."""
    return reading_turn(member, hints) < LAST_TURN


def reading_turn(member: Member, hints: Hints) -> int:
    """Files are read in this order, so that a site knows its resource and a reading its market."""
    source = Source(member.name, hints, {})
    try:
        start = contents(member, 2**16)
        if start.startswith(WORKBOOK_STARTS):
            from gridtally.intake.containers import workbook

            heads = [rows for _, rows in workbook.sheets(source, contents(member), limits.HEADER_ROWS)]
        elif start.startswith(_PARQUET):
            from gridtally.intake.containers import parquet

            heads = [[list(parquet.sheet(source, contents(member), header_only=True).header)]]
        else:
            text = delimited.as_utf8(source, start, whole=False)
            keys = [[key.decode() for key in re.findall(rb'"([\w ]+)"\s*:', text)]]
            heads = [keys] if _JSON.match(text) else [delimited.head(text, mark) for mark in delimited.DELIMITERS]
    except Refusal:
        return LAST_TURN
    return turn_of([row for head in heads for row in head], hints)


def _read_records(source: Source, sheet: Sheet) -> Reading:
    """A sheet whose header is already known."""
    head = [sheet.header, *map(sheet.record, range(min(len(sheet), 5)))]
    if source.hints.header:
        raise source.refusal("bad_hint", "--header cannot apply: this file's columns have their own names. Drop it.")
    layout = find_layout(
        replace(source, hints=replace(source.hints, header="1")) if source.hints.declared else source, head
    )
    if layout is None or layout.position:
        raise unknown(source, head, keyed=True)
    return accounted(source, layout.read, sheet)


def _sheet(source: Source, layout: Layout, rows: Rows) -> Sheet:
    body = rows[layout.position + 1 :]
    columns = [Cells.of(cells[1:]) for cells in zip_longest(layout.header, *body, fillvalue="")]
    if len(columns) > limits.COLUMNS:
        raise limits.exceeded(source.name, f"It has more than {limits.COLUMNS:,} columns")
    header = layout.header + ("",) * (len(columns) - len(layout.header))
    numbers = np.arange(len(body)) + layout.position + 2
    short = [number for number, row in zip(numbers.tolist(), body, strict=True) if len(row) < len(layout.header)]
    return Sheet(header, tuple(columns), numbers, layout.titles, short_rows=short)


def _read_workbook(source: Source, data: bytes) -> list[Reading]:
    from gridtally.intake.containers import workbook

    sheets = dict(workbook.sheets(source, data))
    wanted = [chosen_sheet(source, list(sheets))] if source.hints.sheet else list(sheets)
    sheets = {name: sheets[name] for name in wanted if any(map(any, sheets[name]))}
    registered: dict[str, str] = {}
    markets = ChainMap(registered, dict(source.resource_markets))
    sources = {
        name: replace(source, sheet=name, resource_markets=markets, notes={}, warnings=[], faults=[]) for name in sheets
    }
    heads = {name: rows[: limits.HEADER_ROWS] for name, rows in sheets.items()}
    readings: list[Reading] = []
    faults: list[Finding] = []
    passed: list[Finding] = []

    def placed(findings: tuple[Finding, ...], name: str) -> tuple[Finding, ...]:
        return (
            tuple(replace(f, message=f"Sheet {name}: {f.message}") for f in findings) if len(sheets) > 1 else findings
        )

    for name in sorted(sheets, key=lambda name: turn_of(heads[name], source.hints)):
        try:
            if layout := find_layout(sources[name], heads[name]):
                attempt = partial(accounted, sources[name], layout.read, _sheet(source, layout, sheets[name]))
                reading = formulas.without_uncalculated(sources[name], sheets[name], attempt)
                readings.append(replace(reading, warnings=placed(reading.warnings, name)))
                registered |= registered_markets(reading, markets)
            elif refusal := near_miss(sources[name], heads[name]):
                raise refusal
            else:
                source.warn("sheet_skipped", f"The sheet {name} has no known header and was not read.")
        except Refusal as refusal:
            if len(sheets) > 1 and refusal.findings[-1].code in _NOT_READINGS:
                passed += placed(refusal.findings, name)
                source.warn(
                    "sheet_skipped", f"The sheet {name} was not read. {refusal.findings[-1].message.splitlines()[0]}"
                )
            else:
                faults += placed(refusal.findings, name)
    if faults := faults or _between_sheets(source, readings):
        raise Refusal(*faults)
    if not readings:
        raise Refusal(*passed) if passed else unknown(source, *heads.values())
    return [replace(readings[0], warnings=(*source.warnings, *readings[0].warnings)), *readings[1:]]


def registered_markets(reading: Reading, known: Mapping[str, str] | None = None) -> dict[str, str]:
    """The market of each resource and aggregate that a reading registers, or of each site whose resource is `known`."""
    if reading.table == SITES.name and known:
        members = reading.frame[["site_id", "resource_id"]].itertuples(index=False)
        return {site: known[resource] for site, resource in members if resource in known}
    if reading.table != RESOURCES.name:
        return {}
    rows = pa.Table.from_pandas(reading.frame).to_pylist()
    return {row[name]: row["market"] for name in ("aggregate_id", "resource_id") for row in rows if row[name]}


def _between_sheets(source: Source, readings: list[Reading]) -> list[Finding]:
    """Sheets of one table are one file: neither may quietly supersede the other. A received channel stands apart."""

    def series(reading: Reading) -> tuple[str, bool]:
        return reading.table, CHANNEL.name in reading.frame and set(reading.frame[CHANNEL.name]) == {"received"}

    faults = []
    for table, received in dict.fromkeys(map(series, readings)):
        same = [reading for reading in readings if series(reading) == (table, received)]
        if len(same) > 1:
            own = [*INPUTS[table].names, "row"]
            rows = pa.concat_tables(pa.Table.from_pandas(each.frame[own]).replace_schema_metadata() for each in same)
            names = ", ".join(str(reading.sheet) for reading in same)
            found = input_gate.check(INPUTS[table], rows, source.name, source.markets)[1]
            faults += [replace(fault, message=f"Between the sheets {names}: {fault.message}") for fault in found]
    return faults
