"""Input rows and parameters, as an explanation cites them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from gridtally.audit.explain.evidence import Evidence
from gridtally.audit.explain.lookup import Row
from gridtally.audit.explain.tree import MOST_LISTED, Node, cut_short
from gridtally.audit.explain.wording import exact, exact_row, pairs, ranges, rows_said, said, span
from gridtally.markets.clocks import Clock
from gridtally.quality.inputs import INPUTS
from gridtally.store.inputs.windows import Window

UNSAID = ("interval_start", "interval_end", "market")


def values_of(table: str, row: Row) -> Row:
    """What the row says, without its span, its blanks and its defaults."""
    if table == "obligations":  # Its period may have been worked out from other rows.
        row = row | {"period_start": row["named_start"], "period_end": row["named_end"]}
    given = (column for column in INPUTS[table].columns if row[column.name] is not None and column.name not in UNSAID)
    return {c.name: row[c.name] for c in given if c.default is None or row[c.name] != c.default}


def cite(table: str, row: Row, clock: Clock, gives: Iterable[str] = (), windows: Iterable[Window] = ()) -> Node:
    values = values_of(table, row)
    facts: dict[str, Any] = {"table": table, "file": row["file"], "row": row["row"], "sha256": row["file_hash"]}
    label = f"{table}: {pairs(values, clock)}"
    if "span_start" in row:
        facts |= exact_row({"interval_start": row["span_start"], "interval_end": row["span_end"]}, clock)
        label += f", {span(row['span_start'], row['span_end'], clock)}"
        if _is_cut(row, windows):
            facts["partly_superseded"] = True
            label += " (a later file supersedes part of it)"
    facts |= {"values": exact_row(values, clock), "gives": list(gives)}
    if "counts" in row:
        facts["row_counts"] = row["counts"]
    label += f"  [{row['file']}, {row.get('counts', 'row')} {row['row']}]"
    if row.get("less_file"):
        other = {"file": row["less_file"], "row": row["less_row"], "sha256": row["less_file_hash"]}
        facts["less_received"] = exact_row({"mw": row["less_mw"]}, clock) | other
        place = f"{other['file']}, {row.get('less_counts', 'row')} {other['row']}"
        label += f", net of {said(row['less_mw'], clock)} MW received  [{place}]"
    return Node(label, facts)


def _places(rows: Iterable[Row]) -> Iterator[tuple[str, str, str, int]]:
    """Each row's file, hash, what it counts and its number; and those of a received channel taken off it."""
    for row in rows:
        yield row["file"], row["file_hash"], row.get("counts", "row"), row["row"]
        if row.get("less_file"):
            yield row["less_file"], row["less_file_hash"], row.get("less_counts", "row"), row["less_row"]


def _is_cut(row: Row, windows: Iterable[Window]) -> bool:
    cuts = {row["interval_start"], row["interval_end"]} - {row["span_start"], row["span_end"]}
    return any(start < cut < end for start, end in windows for cut in cuts)


def inputs(subject: Evidence, with_registration: bool) -> Node:
    """Each row once, with the registration last. The text gives the rows of many sites by their files."""
    cited: dict[str, Node] = {}
    shown: dict[str, Node] = {}
    has_many = len({row["site_id"] for row in subject.rows("sites")}) > MOST_LISTED
    registration, *others = subject.inputs
    for found in [*others, registration] if with_registration else others:
        table, gives = found.selector.table, [name for name in found.selector.gives if name in subject.terms]
        rows = [] if found.selector.in_ranges else found.rows
        nodes = [cite(table, row, subject.clock, gives, found.windows) for row in rows]
        for node in nodes:
            cited.setdefault(node.label, node)
        for node in [_in_short(table, rows)] if has_many and rows and table in ("sites", "meter") else nodes:
            shown.setdefault(node.label, node)
    return Node("Inputs", children=list(shown.values()), key="inputs", in_full=list(cited.values()))


def _in_short(table: str, rows: list[Row]) -> Node:
    sites = len({row.get("site_id", row["resource_id"]) for row in rows})
    places = in_ranges(table, rows)
    more = [Node(f"and {len(places) - MOST_LISTED:,} more files")] * (len(places) > MOST_LISTED)
    return Node(f"{table}: {len(rows):,} rows of {sites:,} sites, which --json lists", {}, places[:MOST_LISTED] + more)


def left_out(subject: Evidence) -> Node:
    nodes = [
        Node(f"{why}  [{row['file']}, row {row['row']}]", cite("sites", row, subject.clock).facts | {"reason": why})
        for row, why in subject.left_out
    ]
    return cut_short("Sites left out", nodes, "left_out")


def in_ranges(table: str, rows: Iterable[Row]) -> list[Node]:
    files = defaultdict(list)
    for file, digest, word, number in _places(rows):
        files[file, digest, word].append(number)
    return [
        Node(
            f"{file}, {rows_said(numbers, word=word)}",
            {"table": table, "file": file, "rows": ranges(numbers), "sha256": digest},
        )
        for (file, digest, word), numbers in files.items()
    ]


def files(subject: Evidence) -> list[Node]:
    named = {
        place[:2]
        for each in subject.walk()
        for rows in (
            *(found.rows for found in each.inputs),
            *each.estimated_from.values(),
            [r for r, _ in each.left_out],
        )
        for place in _places(rows)
    }
    return [Node(f"{file}  sha256 {digest}", {"file": file, "sha256": digest}) for file, digest in sorted(named)]


def parameters(subject: Evidence) -> list[Node]:
    nodes = []
    for name, parameter in subject.parameters.items():
        if entry := parameter.entry(subject.row["trade_date"]):
            value = subject.value(name)
            facts = {
                "name": name,
                "value": exact(value, subject.clock),
                "unit": parameter.unit,
                "reference": entry.reference,
                "status": entry.status,
                "since": entry.since.isoformat(),
                "overridden": entry.overridden,
            }
            origin = f"{entry.status}{', overridden' if entry.overridden else ''}: {entry.reference}"
            nodes.append(Node(f"{name} = {said(value, subject.clock)} ({parameter.unit}; {origin})", facts))
    return nodes
