"""Refuses a resource's own meter beside its sites, whichever of the two comes second."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta

import pyarrow as pa

from gridtally.markets.clocks import EARLIEST, LATEST, Clock, clock
from gridtally.quality.enrolment import among
from gridtally.quality.findings import MOST, Finding
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import Window, merged
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection, one_of

CODE = "sites_and_own_meter"
RULE = "A resource has sites or its own meter on a day, never both."
DAY = timedelta(days=1)
TIME = pa.timestamp("us", "UTC")
SPANS = pa.schema([("resource_id", pa.string()), ("starts", TIME), ("ends", TIME)])
DATES = ["resource_id", "valid_from", "valid_to"]
Clocks = Mapping[str, Clock]


def readings_beside_sites(
    connection: Connection, readings: pa.Table, enrolled: pa.Table, clocks: Clocks, file: str
) -> list[Finding]:
    """`enrolled` are the sites of the resources that the readings name."""
    connection.register("enrolled_time", _as_table(_enrolled_time(enrolled, clocks)))
    connection.register("own_readings", among(readings, "resource_id", enrolled["resource_id"]))
    found = connection.sql(f"""
        select min(row), resource_id, arg_min(greatest(interval_start, starts), row)
        from own_readings join enrolled_time using (resource_id)
        where interval_start < ends and starts < interval_end group by resource_id order by all limit {MOST}
    """).fetchall()
    remedy = (
        "If this is a site's meter, give its readings the site's id. If it is the resource's, end the sites' "
        "enrolments before that day, and ingest their file with --replace."
    )
    return [
        Finding("refused", CODE, f"{name} has sites on {_day(clocks, name, moment)}. {RULE} {remedy}", file, row)
        for row, name, moment in found
    ]


def sites_beside_readings(
    connection: Connection, incoming: pa.Table, enrolled: pa.Table, ledger: Ledger, clocks: Clocks, file: str
) -> list[Finding]:
    """Looks only at the time in which a resource had no site `enrolled` yet, so a re-sent roster reads no meter."""
    had = _enrolled_time(among(enrolled, "resource_id", incoming["resource_id"]), clocks)
    added = {name: _without(spans, had.get(name, [])) for name, spans in _enrolled_time(incoming, clocks).items()}
    if not (added := {name: spans for name, spans in added.items() if spans}):
        return []
    windows = merged(span for spans in added.values() for span in spans)
    hours = InputReader(ledger, checked=False).meter_hours(windows, one_of("resource_id", added))
    connection.register("enrolled_time", _as_table(added))
    found = connection.sql(f"""
        select resource_id, min(interval_start), max(interval_start), arg_min(source_id, interval_start)
        from ({hours}) join enrolled_time using (resource_id)
        where interval_start < ends and starts < interval_end group by resource_id order by all limit {MOST}
    """).fetchall()
    files, faults = {source.source_id: source.file for source in ledger.sources}, []
    for name, first, last, source_id in found:
        day, theirs = _day(clocks, name, first), among(incoming, "resource_id", pa.array([name])).to_pylist()
        row = next((row for row in theirs if (row["valid_from"] or day) <= day <= (row["valid_to"] or day)), theirs[0])
        message = (
            f"{name} has its own meter on {day}, from {files[source_id]}. {RULE} Give its sites a valid_from of "
            f"{_day(clocks, name, last) + DAY} or later, or withdraw its own readings and ingest this again."
        )
        faults.append(Finding("refused", CODE, message, file, row["row"]))
    return faults


def _day(clocks: Clocks, name: str, moment: datetime) -> date:
    return clocks[name].day_of(moment) if name in clocks else moment.astimezone(UTC).date()


def _enrolled_time(enrolled: pa.Table, clocks: Clocks) -> dict[str, list[Window]]:
    """When each resource has any site. For one that is not registered, the time that is so on every clock."""
    found: dict[str, list[Window]] = {}
    for row in enrolled.select(DATES).group_by(DATES).aggregate([]).to_pylist():
        name, first, last = (row[column] for column in DATES)
        own, margin = (clocks[name], timedelta()) if name in clocks else (clock("UTC"), DAY)
        start = own.day_start(first) + margin if first and EARLIEST.date() < first < LATEST.date() else None
        end = own.day_end(last) - margin if last and EARLIEST.date() < last < LATEST.date() - DAY else None
        if (start or EARLIEST) < (end or LATEST):
            found.setdefault(name, []).append((start or EARLIEST, end or LATEST))
    return {name: merged(spans) for name, spans in found.items()}


def _without(spans: list[Window], others: list[Window]) -> list[Window]:
    for first, last in others:
        pieces = (piece for start, end in spans for piece in ((start, min(end, first)), (max(start, last), end)))
        spans = [(start, end) for start, end in pieces if start < end]
    return spans


def _as_table(spans: Mapping[str, list[Window]]) -> pa.Table:
    rows = [dict(zip(SPANS.names, (name, *span), strict=True)) for name, own in spans.items() for span in own]
    return pa.Table.from_pylist(rows, SPANS)
