"""What an ingest or a withdrawal changed: whose inputs in force differ after it, and over which stretches of time."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.quality.columns import Table
from gridtally.quality.inputs import AGGREGATES, INPUTS, METER, OBLIGATIONS, OFFERS, RESOURCES, SITES
from gridtally.store.inputs.columns import SOURCE_ID
from gridtally.store.inputs.doubts import doubts_in
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.meter_hours import METER_HOURS
from gridtally.store.inputs.windows import Window
from gridtally.store.ledger.manifest import Source
from gridtally.store.ledger.parts import write_one
from gridtally.store.ledger.runs import Ledger, Run
from gridtally.store.memos import Memos
from gridtally.store.sql import Connection, listed, literal, one_of, parquet, parquet_with, scalar
from gridtally.store.staleness.curve_order import reordered_curves
from gridtally.store.staleness.same_readings import may_differ

# A run's changes never alter, so they are remembered. Count this up when they come to be worked out differently.
MEMO = "changes-7"
SPAN = ("interval_start", "interval_end")
FACTS = {
    "market": "varchar",
    "resource_id": "varchar",
    "parent_id": "varchar",
    "aggregate_id": "varchar",
    "participant_id": "varchar",
    "location": "varchar",
    "product": "varchar",
    "kind": "varchar",
    "period_start": "timestamptz",
    "period_end": "timestamptz",
}


@dataclass(frozen=True)
class Change:
    """One table's sources that a run brought in or withdrew, or whose dropped rows it said are meant to stay."""

    run: Run
    table: Table
    sources: tuple[Source, ...]

    def __str__(self) -> str:
        files = sorted({source.file for source in self.sources})
        gone = {source.source_id in self.run.manifest.withdrawn for source in self.sources}
        how = "ingested" if not any(gone) else "replaced" if self.run.manifest.kind == "ingest" else "withdrawn"
        return f"{files[0] if len(files) == 1 else f'{len(files):,} files'}, {how} in run {self.run.sequence}"


def changes_after(ledger: Ledger, sequence: int) -> list[Change]:
    known = {source.source_id: source for run in ledger.runs for source in run.manifest.sources}
    changes = []
    for run in ledger.runs[sequence:]:
        earlier = map(known.get, (*run.manifest.withdrawn, *run.manifest.meant))
        sources = [source for source in (*run.manifest.sources, *earlier) if source]
        for name in sorted({source.table for source in sources if source.table and source.rows}):
            changes.append(Change(run, INPUTS[name], tuple(s for s in sources if s.table == name and s.rows)))
    return changes


def stretches(connection: Connection, ledger: Ledger, changes: Sequence[Change], temporary: Path) -> list[Path]:
    """For each change, a Parquet file of `FACTS` with a span.

    A registration's or an enrolment's span is its trade dates, as if in UTC.
    """
    return _remembered(connection, ledger, changes, temporary, "stretches", partial(_changed, connection, ledger))


def mentions(connection: Connection, ledger: Ledger, changes: Sequence[Change], temporary: Path) -> list[Path]:
    """For each change, a Parquet file of whom its files name and from when to when, whatever they say of them.

    With no `resource_id`, a row may be about anyone.
    """
    return _remembered(connection, ledger, changes, temporary, "mentions", partial(_mentioned, ledger))


def _remembered(
    connection: Connection,
    ledger: Ledger,
    changes: Sequence[Change],
    temporary: Path,
    what: str,
    query: Callable[[Change], str],
) -> list[Path]:
    memos = Memos(ledger.workspace.root / "scratch" / MEMO)
    paths = []
    for change in changes:
        name = f"{change.run.hash}.{change.table.name}.{what}"
        if not (path := memos.find(name)):
            path = temporary / name
            write_one(connection, query(change), path)
            memos.keep(name, partial(shutil.copyfile, path))
        paths.append(path)
    return paths


def _mentioned(ledger: Ledger, change: Change) -> str:
    table, ids = change.table, {source.source_id for source in change.sources}
    paths = [
        run.path(part, checked=True)
        for run in ledger.runs
        if any(source.source_id in ids for source in run.manifest.sources)
        for part in run.manifest.parts
        if part.table == (METER_HOURS.name if table is METER else table.name)
    ]
    whose = "resource_id" if "resource_id" in table.names else "null::varchar as resource_id"
    starts, ends = SPAN if table.timed else (literal(EARLIEST), literal(LATEST))
    return f"""
        select {change.run.sequence} as sequence, '{table.name}' as changed, {whose},
            min({starts}) as starts, max({ends}) as ends
        from (select * from {parquet_with(paths, [SOURCE_ID])} where {one_of("source_id", ids)}) group by all
    """


def _changed(connection: Connection, ledger: Ledger, change: Change) -> str:
    table, sequence = change.table, change.run.sequence
    before, after = ledger.up_to(sequence - 1), ledger.up_to(sequence)
    sources = [*change.sources, *_reordered(change, before, after)]
    window = (min(s.start or EARLIEST for s in sources), max(s.end or LATEST for s in sources))
    if table is OBLIGATIONS:  # A row can change the period of rows at any other time.
        window = (EARLIEST, LATEST)
    if table is METER and not change.run.manifest.withdrawn and (hours := _new_hours(connection, before, change)):
        spans = hours
    else:
        is_plain = table is METER and len(sources) == len(change.sources)
        whose = may_differ(connection, before, after, window, _mentioned(ledger, change)) if is_plain else "true"
        old, new = (InputReader(side).rows(table.name, [window], whose) for side in (before, after))
        spans = _differences(table, old, new, window)
        if table is OFFERS:
            spans = f"select * from ({spans}) union all by name select * from ({reordered_curves(old, new)})"
    own = [name for name in FACTS if name in table.names]
    if table is SITES:  # A doubt reaches further than an enrolment does, so its code is kept, as the `kind`.
        spans = _with_doubts(f"select *, null::varchar as code from ({spans})", table, before, after, window, sources)
        spans, own = f"select *, code as kind from ({spans})", [*own, "kind"]
    else:
        spans = _with_doubts(spans, table, before, after, window, sources)
    facts = ", ".join(f"{name if name in own else 'null'}::{kind} as {name}" for name, kind in FACTS.items())
    return f"""
        select {facts}, min(starts) as starts, max(ends) as ends, {sequence} as sequence, '{table.name}' as changed
        from (
            select *, count(*) filter (after_gap) over (partition by {listed(own)} order by starts) as stretch
            from (
                select *, starts > max(ends) over (
                    partition by {listed(own)} order by starts rows between unbounded preceding and 1 preceding
                ) as after_gap
                from ({spans})
            )
        )
        group by {listed(own)}, stretch
    """


def _with_doubts(
    spans: str, table: Table, before: Ledger, after: Ledger, window: Window, sources: Sequence[Source]
) -> str:
    """A day's warnings change when a doubt comes or goes, though its rows may not.

    Those that a revision or a received channel raises reach beyond the file itself.
    """
    revised = [source.revised_from for source in sources if source.revised_from]
    if revised or any(source.netted for source in sources):
        window = (min([window[0], *revised]), LATEST)
    old, new = (doubts_in(InputReader(side), table, [window]) for side in (before, after))
    if not (changed := old or new):
        return spans
    if old and new:
        changed = f"""
            with old as materialized ({old}), new as materialized ({new})
            (from old except from new) union all (from new except from old)
        """
    first, last = map(literal, window)
    return f"""
        select * from ({spans})
        union all by name
        select * exclude (interval_start, interval_end),
            greatest(interval_start, {first}) as starts, least(interval_end, {last}) as ends
        from ({changed}) where interval_start < {last} and interval_end > {first}
    """


def _differences(table: Table, before: str, after: str, window: Window) -> str:
    """Counts each distinct row's coverage up on one side and down on the other. Where the sum is not 0, they differ."""
    edge_names = (*SPAN, "valid_to", *["valid_from"] * (table is SITES))
    values = [name for name in table.names if name not in edge_names]
    # A reading's length, and the span that a curve was submitted for, are part of what they say.
    values += {METER.name: SPAN, OFFERS.name: ("span_start", "span_end")}.get(table.name, ())
    first, last = map(literal, window)
    starts, ends = {
        RESOURCES.name: ("valid_from::timestamptz", "(valid_to + 1)::timestamptz"),
        SITES.name: ("valid_from::timestamptz", "(valid_to + 1)::timestamptz"),
        AGGREGATES.name: (first, last),
    }.get(table.name, SPAN)
    edges = " union all ".join(
        f"""
        select {listed(values)}, unnest([greatest({starts}, {first}), least({ends}, {last})]) as starts,
            unnest([{sign}, {-sign}]) as step
        from ({rows})
        """
        for rows, sign in ((before, -1), (after, 1))
    )
    return f"""
        select *, lead(starts) over alike as ends
        from (select {listed(values)}, starts, sum(step) as step from ({edges}) group by all having sum(step) != 0)
        window alike as (partition by {listed(values)} order by starts)
        qualify sum(step) over alike != 0
    """


def _new_hours(connection: Connection, before: Ledger, change: Change) -> str | None:
    """The hours of an ordinary meter delivery, which overlaps nothing. Its readings need not be compared."""
    parts = [part for part in change.run.manifest.parts if part.table == METER_HOURS.name]
    window = (min(part.start or EARLIEST for part in parts), max(part.end or LATEST for part in parts))
    new = parquet(change.run.path(part, checked=True) for part in parts)
    old = InputReader(before).meter_hours([window])
    if scalar(connection, f"select exists (from ({old}) semi join {new} using (resource_id, interval_start))"):
        return None
    return f"select resource_id, interval_start as starts, interval_end as ends from {new}"


def _reordered(change: Change, before: Ledger, after: Ledger) -> list[Source]:
    """Withdrawing an operator's report lets the older reports that it outranked move up past other files."""
    if not change.run.manifest.withdrawn:
        return []
    stayed = [source for source in before.sources if source.source_id not in after.withdrawn]
    arrived = {source.source_id for source in change.run.manifest.sources}
    still = [source for source in after.sources if source.source_id not in arrived]
    moved = (now for then, now in zip(stayed, still, strict=True) if then.source_id != now.source_id)
    return [source for source in moved if source.table == change.table.name and source.rows]
