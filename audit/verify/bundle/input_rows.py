"""Picks the input rows behind one participant's lines, and leaves everyone else's out."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property

from gridtally.audit.explain.lookup import Lookup, Row
from gridtally.audit.explain.scope import regions_of
from gridtally.markets.baseline_settings import site_methods
from gridtally.markets.calendars import history_start
from gridtally.markets.parameters import Rules
from gridtally.quality.columns import Table
from gridtally.quality.inputs import CANCELLED, INPUTS, METER, OBLIGATIONS, SITES
from gridtally.quality.nodes import plain_node_sql
from gridtally.store.inputs.columns import stored_columns
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.supersession import same
from gridtally.store.inputs.windows import ALL_TIME, Window, merged
from gridtally.store.ledger.manifest import Source
from gridtally.store.ledger.runs import Run
from gridtally.store.sql import listed, literal, no_rows, parquet_with, scalar

SOMEONE_ELSE = "(another participant)"
# Hints that read only a part of a file, whose rest may be anyone's.
_PARTIAL = {"column", "add", "subtract", "where", "map", "wide"}


def among(column: str, names: Iterable[str | None]) -> str:
    return f"{column} in (select unnest([{', '.join(literal(name) for name in names if name)}]::varchar[]))"


class Picker:
    """Gathers rows in a table for each input. A resource counts only if it was theirs for all the days read."""

    def __init__(self, lookup: Lookup, participant: str) -> None:
        self.lookup, self.participant, self.connection = lookup, participant, lookup.connection
        self.replayable: set[str] = set()
        self.unreplayable: set[str] = set()
        self.held: list[tuple[str, date]] = []
        self.places: set[str] = set()
        self.sites: set[str] = set()
        self.registered = lookup.rows(self._stored("resources"))
        self.foreign = {row["resource_id"] for row in self.registered if row["participant_id"] != participant}
        self.own = {row["resource_id"] for row in self.registered} - self.foreign
        payees = {row["participant_id"] for row in lookup.rows(self._stored("reserves", "distinct participant_id"))}
        others = self.foreign | payees | {row["participant_id"] for row in self.registered}
        words = "|".join(re.escape(name) for name in others - {participant, None})
        self._names_another = re.compile(rf"(?<![A-Za-z0-9])(?:{words or '(?!)'})(?![A-Za-z0-9])")
        for table in INPUTS.values():
            self.connection.execute(f"create table {table.name} as {no_rows(stored_columns(table))}")
            self.connection.execute(
                f"alter table {table.name} add row bigint; alter table {table.name} add source_id bigint"
            )

    def _stored(self, table: str, columns: str = "*", source: Source | None = None) -> str | None:
        parts = self.lookup.ledger.parts(table, "ingest")
        paths = [run.path(part, checked=True) for run, part in parts if not source or source in run.manifest.sources]
        return f"select {columns} from {parquet_with(paths, [CANCELLED])}" if paths else None

    def pick(self, run: Run, resource_days: list[Row]) -> None:
        """`resource_days` are all of those that the run holds for the statement."""
        reader, rules = self.lookup.reader(self.lookup.inputs_seen_by(run)), self.lookup.rules(run.id)
        registered = self.lookup.rows(reader.rows("resources"))
        has_sites = any(source.table == "sites" for source in self.lookup.ledger.sources)
        for market in {day["market"] for day in resource_days}:
            days = [day for day in resource_days if day["market"] == market]
            own_days = [day for day in days if day["participant_id"] == self.participant]
            if not own_days:
                continue
            first, last = _reach(rules, market, own_days, registered, has_sites)
            near = [r for r in registered if (r["valid_from"] or last) <= last and (r["valid_to"] or first) >= first]
            shared = {row["resource_id"] for row in near if row["participant_id"] != self.participant}
            names = {day["resource_id"] for day in own_days} - shared
            mine = [row for row in near if row["resource_id"] in names]
            dependent = {row["resource_id"] for row in mine if _shares_a_meter(row, near, names)}
            self._judge(days, names - dependent, self.lookup.rows(reader.rows("aggregates")), mine)
            clock = self.lookup.ledger.markets[market].clock
            settled = merged((day["interval_start"], day["interval_end"]) for day in own_days)
            history = [(clock.day_start(first), settled[-1][1])]
            places = _places(rules, market, mine, own_days)
            nodes = self.lookup.rows(reader.rows("lap_factors", settled, among("location", places)))
            self.places |= places | {row["node"] for row in nodes}
            aggregates = {row["aggregate_id"] for row in mine}
            here = f"market = {literal(market)}"
            priced = f"{here} and {among('location', self.places)}"
            since = min(day["period_from"] for day in own_days)
            ends = self._add_sites(reader, names, since, max(day["trade_date"] for day in own_days))
            # A site's rows from after it left are no longer this participant's.
            with_sites = [(history, among("resource_id", names))] + [
                ([(history[0][0], clock.day_end(end))], among("resource_id", sites)) for end, sites in ends.items()
            ]
            special: dict[str, list[tuple[list[Window], str]]] = {
                "resources": [],
                "sites": [],
                "meter": with_sites,
                "given_baselines": with_sites,
                "aggregates": [(history, among("aggregate_id", aggregates))],
                "events": [
                    (history, f"{here} and (resource_id is null or {among('resource_id', names | aggregates)})")
                ],
                "prices": [(settled, priced), (history, f"{priced} and product = 'smp'")],
                "lap_factors": [(settled, among("location", places))],
                "obligations": [
                    ([(history[0][0], clock.day_end(last))], among("resource_id", names)),
                    (list(ALL_TIME), among("resource_id", names & self.own)),
                ],
            }
            for table in INPUTS:
                for windows, where in special.get(table, [(history, among("resource_id", names))]):
                    self._add(table, _counting(reader, INPUTS[table], windows, where))
            if mine:
                marks = ", ".join(f"({row['source_id']}, {row['row']})" for row in mine)
                self._add("resources", f"from ({self._stored('resources')}) where (source_id, row) in ({marks})")

    def _add_sites(self, reader: InputReader, names: set[str], first: date, last: date) -> dict[date, set[str]]:
        """Adds the enrolments in these resources on these days. Gives the sites by their last such day.

        A row that takes one of them elsewhere is needed to end its enrolment, and goes in with its dates alone.
        """
        meets = f"(valid_from > {literal(last)} or valid_to < {literal(first)}) is not true"
        ours = among("resource_id", names)
        enrolled = f"select * from ({reader.rows(SITES.name, where=ours)}) where {meets}"
        ends = defaultdict(set)
        query = f"select site_id, max(least(valid_to, {literal(last)})) from ({enrolled}) group by all"
        for site, end in self.connection.sql(query).fetchall():
            ends[end].add(site)
            self.sites.add(site)
        if ends:
            hidden = {"resource_id": literal(SOMEONE_ELSE), "customer_id": "null", "nominated_mw": "null"}
            hidden |= {"loss_factor": "1", "customer_share": "0"}
            is_own = among("resource_id", names | self.own)
            swapped = ", ".join(f"if({is_own}, {name}, {value}) as {name}" for name, value in hidden.items())
            stored = f"select * from ({reader.stored(SITES)}) semi join ({enrolled}) using (site_id) where {meets}"
            self._add(SITES.name, f"select * replace ({swapped}) from ({stored})")
        return ends

    def _judge(self, days: list[Row], names: set[str], aggregates: list[Row], mine: list[Row]) -> None:
        """A unit's lines need its aggregate's other units only under meter disaggregation."""
        sharing = {row["aggregate_id"] for row in aggregates if row["meter_disaggregation"]}
        loose = {row["aggregate_id"] for row in mine} - sharing
        mixed = {day["family_id"] for day in days if day["resource_id"] not in names} - loose
        for day in (day for day in days if day["participant_id"] == self.participant):
            is_whole = day["resource_id"] in names and day["family_id"] not in mixed
            (self.replayable if is_whole else self.unreplayable).add(day["resource_id"])
            if day["status"] == "held":
                self.held.append((day["resource_id"], day["trade_date"]))

    def _add(self, table: str, rows: str) -> None:
        """Rows go in as their files gave them. The replay supersedes them again."""
        swapped = {}
        if table == "reserves":
            other = f"participant_id != {literal(self.participant)}"
            swapped["participant_id"] = f"if({other}, {literal(SOMEONE_ELSE)}, participant_id)"
        names = [*(column.name for column in stored_columns(INPUTS[table])), "row", "source_id"]
        columns = ", ".join(swapped.get(name, listed([name])) for name in names)
        self.connection.execute(f"insert into {table} select {columns} from ({rows}) except select * from {table}")

    def described(self, source: Source) -> Source:
        """A source with no trace of anyone else in its name or its hints."""
        hints = {name: h for name, h in source.hints.items() if name != "meters" and self.hidden(str(h)) == str(h)}
        meters = source.hints.get("meters", {})
        if meters := {number: name for number, name in meters.items() if name in self.own or name in self.sites}:
            hints["meters"] = meters
        names = {name: getattr(source, name) for name in ("file", "sheet")}
        theirs = self.replayable | self.unreplayable | self.sites if source.netted else set()
        netted = tuple(name for name in source.netted if name in theirs)
        kept = {"hints": hints, "place": None, "netted": netted}
        return source.model_copy(update=kept | {name: t and self.hidden(t) for name, t in names.items()})

    def hidden(self, text: str) -> str:
        return self._names_another.sub(SOMEONE_ELSE, text)

    def may_enclose(self, source: Source) -> bool:
        """Only a text file of which every row is the participant's own, or public, and that names no one else."""
        readings = [each for run in self.lookup.ledger.runs for each in run.manifest.sources]
        same = [each for each in readings if each.file_hash == source.file_hash and each.rows]
        if any(each.sheet or _PARTIAL & set(each.hints) or self._has_other_rows(each) for each in same):
            return False
        data = self.lookup.ledger.workspace.original(source.file_hash).read_bytes()
        return b"\0" not in data and not any(
            self._names_another.search(data.decode(c, "ignore")) for c in ("utf-8", "cp1252")
        )

    @cached_property
    def _only_ours(self) -> str:
        """A test for the bundle's sites that were never enrolled with anyone else."""
        if not self.sites:
            return "false"
        elsewhere = f"select site_id from ({self._stored(SITES.name)}) where not {among('resource_id', self.own)}"
        self.connection.execute(f"create table only_ours as select site_id from sites except {elsewhere}")
        return "resource_id in (from only_ours)"

    def _has_other_rows(self, source: Source) -> bool:
        """A row of a resource that the bundle does not register counts too: its clock would not be known."""
        packed = self.lookup.rows("from resources")
        own = {row["resource_id"] for row in packed} & self.own
        aggregates = {row["aggregate_id"] for row in packed}
        is_own = {
            **dict.fromkeys(("meter", "given_baselines"), f"{among('resource_id', own)} or {self._only_ours}"),
            "aggregates": among("aggregate_id", aggregates),
            "events": f"resource_id is null or {among('resource_id', own | aggregates)}",
            **dict.fromkeys(("prices", "lap_factors"), among(plain_node_sql("location"), self.places)),
        }.get(str(source.table), among("resource_id", own))
        rows = self._stored(str(source.table), source=source)
        query = f"select exists (from ({rows}) where source_id = {source.source_id} and ({is_own}) is not true)"
        return bool(scalar(self.connection, query))


def _counting(reader: InputReader, table: Table, windows: list[Window], where: str) -> str:
    """The stored rows that it takes to arrive at those in force.

    Beside those themselves, they are cancellations, the channels that are netted, and every obligation: one that was
    superseded can still name a period.
    """
    stored = reader.stored(table, windows, where)
    if table is OBLIGATIONS:
        return stored
    marks = ["source_id", "row", *table.key, *["span_start"] * table.timed]
    others = among("resource_id", reader.two_way(windows)) if table is METER else "false"
    return f"""
        with stored as (select *{", interval_start as span_start" * table.timed} from ({stored}))
        select * from stored semi join ({reader.rows(table.name, windows, where, with_spans=table.timed)}) as in_force
            on {same(marks, "stored", "in_force")}
        union all
        select * from stored where {"cancelled" if table.cancellable else others}
    """


def _reach(rules: Rules, market: str, days: list[Row], registered: list[Row], has_sites: bool) -> tuple[date, date]:
    """An earlier day that a cap or a period's charge counts has a baseline, and so a history, of its own."""
    names = {day["resource_id"] for day in days}
    own = (row for row in registered if row["resource_id"] in names and row["market"] == market)
    methods = {
        method
        for row in own
        for method in ([row["baseline_method"]] if row["baseline_method"] else rules.methods_of(market, row["program"]))
    }
    methods |= site_methods(rules, market) if has_sites else set()
    periods = {day["period_from"] for day in days if day["period_from"] < day["trade_date"]}
    starts = [*(day["history_from"] for day in days), *(history_start(rules, market, methods, day) for day in periods)]
    return min(starts), max(day["period_to"] for day in days)


def _places(rules: Rules, market: str, registered: list[Row], days: list[Row]) -> set[str]:
    parameters = rules.markets[market].parameters
    common = (
        text for name in parameters if name.endswith("_location") for e in parameters[name].entries for text in e.texts
    )
    regions = (name for row in registered for name in regions_of(row))
    return {*common, *regions, *(row["location"] for row in (*registered, *days))}


def _shares_a_meter(registration: Row, registered: list[Row], names: set[str]) -> bool:
    """Whether an HDR's lines need the rows of a load, or of that load's other HDRs, that are not among the names."""
    load = registration["parent_id"]
    sharing = (row for row in registered if load in (row["resource_id"], row["parent_id"]))
    return bool(load) and any(row["resource_id"] not in names for row in sharing)
