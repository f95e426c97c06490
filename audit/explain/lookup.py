"""Finds stored rows for many questions at once: one query for each table and state of the ledger."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

from gridtally.audit.explain.declarations import Declarations
from gridtally.markets.catalog import Markets
from gridtally.markets.clocks import EARLIEST, LATEST, days_between
from gridtally.markets.parameters import Rules
from gridtally.markets.rulebook import with_removed_markets
from gridtally.quality.inputs import INPUTS
from gridtally.quality.results import BASELINE_DAYS, ESTIMATES
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import Window, merged
from gridtally.store.ledger.day_rows import stored_rows
from gridtally.store.ledger.runs import RULES, Ledger, Run
from gridtally.store.sql import connect, literal, quoted

Row = dict[str, Any]
EVIDENCE = "evidence.json"
TICK = timedelta(microseconds=1)
# Their rows are filed under the day that they serve, and span earlier ones.
LOOKING_BACK = (BASELINE_DAYS.name, ESTIMATES.name)
OWNERS = {"prices": "location", "lap_factors": "location", "aggregates": "aggregate_id"}


class Ask(NamedTuple):
    """One owner's rows of a table that overlap a span, as things stood after the run numbered `sequence`.

    The owner is a resource, a location or an aggregate; for an event of the whole market it is "".
    """

    sequence: int
    table: str
    market: str
    owner: str
    start: datetime
    end: datetime

    def days(self, markets: Markets) -> list[date]:
        """The trade days that its results are filed under. A look-back is filed under the day on which it ends."""
        clock = markets[self.market].clock
        last = clock.day_of(self.end - TICK)
        return [last] if self.table in LOOKING_BACK else days_between(clock.day_of(self.start), last)


class Lookup:
    """Every file is compared with its recorded hash before it is read."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.runs = {run.id: run for run in ledger.runs}
        self.connection = connect()
        self.after = cache(ledger.up_to)
        self.rules = cache(self._rules)
        self.declarations = cache(self._declarations)
        self.reader = cache(lambda sequence: InputReader(self.after(sequence)))
        self.numbered = {s.source_id: s for run in ledger.runs for s in run.manifest.sources if s.numbered}

    def _rules(self, run_id: str) -> Rules:
        return with_removed_markets(_parsed(Rules, self.runs[run_id].text(RULES)), self.ledger.own_markets)

    def _declarations(self, run_id: str) -> Declarations:
        run = self.runs[run_id]
        recorded = any(part.path == EVIDENCE for part in run.manifest.parts)
        return _parsed(Declarations, run.text(EVIDENCE)) if recorded else Declarations()

    def inputs_seen_by(self, run: Run) -> int:
        """The earliest state of the ledger with the inputs that this settlement saw."""
        return self.after(run.manifest.inputs_as_of or 0).inputs_changed_at

    def results(self, sequence: int, table: str, days: Iterable[tuple[str, date]]) -> str | None:
        """A query for a result table's rows on these market-days; None if they have none."""
        versions = self.after(sequence).days
        return stored_rows(table, (versions[key] for key in dict.fromkeys(days) if key in versions))

    def rows(self, query: str | None, where: str = "true") -> list[Row]:
        """Times cross as whole microseconds, which is many times quicker."""
        if query is None:
            return []
        found = self.connection.sql(f"select * from ({query}) where {where}")
        names = found.columns
        times = [name for name, kind in zip(names, found.types, strict=True) if "TIME ZONE" in str(kind)]
        columns = (f"epoch_us({quoted(name)})" if name in times else quoted(name) for name in names)
        rows = [dict(zip(names, row, strict=True)) for row in found.project(", ".join(columns)).fetchall()]
        for row in rows:
            for name in times:
                row[name] = _moment(row[name])
        if self.numbered and "file_hash" in names:
            self._say_what_rows_count(rows)
        return rows

    def _say_what_rows_count(self, rows: list[Row]) -> None:
        """In XML with several readings on a line, `row` is a reading's number."""
        by_hash = {source.file_hash: source.numbered for source in self.numbered.values()}
        for row in rows:
            if source := self.numbered.get(row.get("source_id", 0)):
                row["counts"] = source.numbered
            if word := by_hash.get(row.get("less_file_hash", "")):
                row["less_counts"] = word

    def answer(self, asks: Iterable[Ask]) -> dict[Ask, list[Row]]:
        groups: dict[tuple[int, str, str], list[Ask]] = defaultdict(list)
        for ask in set(asks):
            groups[ask[:3]].append(ask)
        return {ask: rows for group in groups.values() for ask, rows in self._answer(group)}

    def _answer(self, asks: list[Ask]) -> Iterator[tuple[Ask, list[Row]]]:
        by_owner: dict[str, list[Row]] = defaultdict(list)
        for row in self._fetch(asks):
            by_owner[row[OWNERS.get(asks[0].table, "resource_id")] or ""].append(row)
        timelines = {owner: _Timeline(by_owner[owner]) for owner in {ask.owner for ask in asks}}
        for ask in asks:
            rows = timelines[ask.owner].overlapping(ask.start, ask.end)
            if ask.table in LOOKING_BACK:
                (day,) = ask.days(self.ledger.markets)
                rows = [row for row in rows if row["trade_date"] == day]
            yield ask, rows

    def _fetch(self, asks: list[Ask]) -> list[Row]:
        sequence, table, market = asks[0][:3]
        owner = OWNERS.get(table, "resource_id")
        spans: dict[str, list[Window]] = defaultdict(list)
        for ask in asks:
            spans[ask.owner].append((ask.start, ask.end))
        mine = f"{owner} in ({', '.join(map(literal, spans))})"
        query: str | None
        if table in INPUTS:
            if table == "events":
                mine = f"({mine} or resource_id is null)"
            if "market" in INPUTS[table].key:
                mine += f" and market = {literal(market)}"
            windows = merged((ask.start, ask.end) for ask in asks)
            windows = windows if len(windows) <= 40 else merged(map(_whole_days, windows))
            windows = windows if len(windows) <= 40 else [(windows[0][0], windows[-1][1])]
            query = self.reader(sequence).rows(table, windows, mine, with_spans=True)
            if not INPUTS[table].timed:
                return self.rows(query)
        else:
            query = self.results(
                sequence, table, {(market, day) for ask in asks for day in ask.days(self.ledger.markets)}
            )
        wanted = ", ".join(
            f"({literal(name)}, {_micros(start)}::bigint, {_micros(end)}::bigint)"
            for name, own in spans.items()
            for start, end in merged(own)
        )
        return self.rows(
            query
            and f"""
                select * from ({query}) semi join (values {wanted}) as wanted (wanted_of, wanted_from, wanted_to)
                on coalesce({owner}, '') = wanted_of
                    and epoch_us(interval_start) < wanted_to and wanted_from < epoch_us(interval_end)
            """
        )


class _Timeline:
    def __init__(self, rows: list[Row]) -> None:
        self.rows = sorted(rows, key=lambda row: (row.get("interval_start", EARLIEST), row.get("row", 0)))
        self.starts = [row.get("interval_start", EARLIEST) for row in self.rows]
        self.reached = list(accumulate((row.get("interval_end", LATEST) for row in self.rows), max))

    def overlapping(self, start: datetime, end: datetime) -> list[Row]:
        near = self.rows[bisect_right(self.reached, start) : bisect_left(self.starts, end)]
        return [row for row in near if row.get("interval_end", LATEST) > start]


@cache
def _parsed(kind: Any, text: str) -> Any:
    """Most runs record the same text."""
    return kind.model_validate_json(text)


def _whole_days(window: Window) -> Window:
    first, last = (edge.astimezone(UTC).replace(hour=0, minute=0, second=0, microsecond=0) for edge in window)
    return first, last + timedelta(days=1)


def _micros(moment: datetime) -> int:
    return (moment - EARLIEST) // TICK


def _moment(micros: int | None) -> datetime | None:
    return None if micros is None else EARLIEST + TICK * micros
