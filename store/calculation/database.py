"""Fills a run's own DuckDB database with what the models read: inputs in force, the calendar and the rules."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date

import pyarrow as pa

from gridtally.markets.catalog import markets_with
from gridtally.markets.contracts import event_kinds
from gridtally.markets.parameters import Rules
from gridtally.markets.rulebook import with_removed_markets
from gridtally.quality.inputs import INPUTS
from gridtally.quality.results import RESULTS, RUN_ID
from gridtally.store.calculation.earlier_days import event_hours, load_earlier_days
from gridtally.store.calculation.plan import Reach, reach
from gridtally.store.calculation.rule_tables import rule_tables
from gridtally.store.calculation.undefined import undefined_programs
from gridtally.store.inputs.applicability import SORTED_BY, misfits
from gridtally.store.inputs.doubts import doubts
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import ALL_TIME, Window, meets, merged, overlaps
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.own_markets import check_unchanged
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection, no_rows, scalar

READ_WHOLE = ("resources", "sites", "aggregates", "obligations", "events")
NEEDS_HISTORY = ("offers", "schedules", "bid_terms")
NEEDS_EARLIER_EVENTS = ("reserves", "given_baselines")
SETTLED_DAYS_ONLY = ("ramp_rates", "lap_factors", "capacity_bids")
OF_SITES_TOO = ("meter", "given_baselines")
WITH_SITES = "select resource_id from inputs.shard union select site_id from inputs.sites"
ASSESSED_AGAIN = """
    select resource_id from earlier.days
    union select site_id from inputs.sites semi join earlier.days using (resource_id)
"""


def load_scratch(
    connection: Connection,
    ledger: Ledger,
    rules: Rules,
    days: Iterable[MarketDay],
    resources: Collection[str] | None = None,
    trial_hours: Collection[int] = (),
    reuse_for: Mapping[str, str] | None = None,
) -> set[str]:
    """Loads for these days, and for these resources or all. Returns the hashes of the originals that it draws on.

    History is left in its Parquet files behind views, so a model pays only for what it reads. `reuse_for` gives the
    versions of today's code, and lets its published results stand in for an obligation period's earlier event days.
    """
    reader = InputReader(ledger, probe=connection)
    connection.begin()
    connection.execute("create schema inputs; create schema rules; create schema shapes; create schema added")
    connection.execute(
        "create table inputs.shard as select unnest(?::varchar[]) as resource_id", [list(resources or ())]
    )
    mine = "true" if resources is None else "resource_id in (select resource_id from inputs.shard)"
    theirs = mine if resources is None else f"resource_id in ({WITH_SITES})"

    def load(kind: str, name: str, table: str, windows: Iterable[Window], where: str = "true") -> None:
        by_resource = mine if "resource_id" in INPUTS[table].names and table != "events" else "true"
        by_resource = theirs if table in OF_SITES_TOO else by_resource
        if table == "obligations":  # Their periods are worked out in another connection, which has no shard.
            rows = f"select * from ({reader.rows(table, merged(windows), where)}) where {by_resource}"
        else:
            rows = reader.rows(table, merged(windows), f"{by_resource} and {where}")
        columns = "* exclude (file, file_hash) rename (row as source_row)"
        connection.execute(f"create {kind} inputs.{name} as select {columns} from ({rows})")

    for table in READ_WHOLE:
        load("table", table, table, ALL_TIME)
    # Another shard may have the resource.
    taken = f"site_id in (select resource_id from ({reader.rows('resources')}))"
    connection.execute(f"create table inputs.taken_site_ids as select distinct site_id from inputs.sites where {taken}")
    by_market: dict[str, set[date]] = {}
    for market, day in days:
        by_market.setdefault(market, set()).add(day)
    check_unchanged(ledger, rules.own_markets)
    # The whole market's, even in a shard: they decide what an event of that market means for everyone.
    programs = connection.sql(f"select distinct market, program from ({reader.rows('resources')})").fetchall()
    undefined = undefined_programs(ledger, rules, programs)
    rules = with_removed_markets(rules, ledger.own_markets)
    reaches = [
        reach(connection, rules, name, frozenset(own), bool(trial_hours)) for name, own in sorted(by_market.items())
    ]

    for_all = reaches
    reaches = load_earlier_days(connection, ledger, rules, for_all, reuse_for)
    # A replay assesses every earlier day again, from the originals that the run names.
    in_replay = [replace(each, in_part=each.earlier) for each in reaches]

    def windows(which: str, among: list[Reach] = reaches) -> list[Window]:
        return merged(window for each in among for window in each.windows(getattr(each, which)))

    def wanted(which: str) -> str:
        """Beyond the days that all resources need, only those that are assessed again have any rows."""
        common = windows(which, for_all)
        return "true" if common == windows(which) else f"({overlaps(common)} or resource_id in ({ASSESSED_AGAIN}))"

    for tables, which in ((NEEDS_HISTORY, "watched"), (NEEDS_EARLIER_EVENTS, "assessed")):
        for table in tables:
            load("view", table, table, windows(which), wanted(which))
    for table in SETTLED_DAYS_ONLY:
        load("view", table, table, windows("settled"))
    in_events = [window for each in reaches if each.in_part for window in event_hours(connection, each)]
    load("view", "meter", "meter", windows("metered", for_all) + in_events, wanted("metered"))
    load("view", "prices", "prices", windows("settled"))
    load("view", "marginal_prices", "prices", windows("watched"), "product = 'smp'")
    load("view", "earlier_meter", "meter", [w for each in reaches for w in each.windows(_carried(rules, each))])
    hours = reader.meter_hours(windows("watched"), f"{theirs} and {wanted('watched')}")
    connection.execute(f"create view inputs.meter_hours as {hours}")
    has_sites = bool(scalar(connection, "select exists (from inputs.sites)"))
    fills = any(rules.markets[r.market].parameters["fill_gaps"].value(day) for r in reaches for day in r.watched)
    _alias(connection, "site_meter", "meter", has_sites)
    _alias(connection, "site_meter_hours", "meter_hours", has_sites)
    _alias(connection, "fill_meter_hours", "meter_hours", fills)
    if fills:
        load("view", "fill_meter", "meter", windows("watched"), wanted("watched"))
    else:
        _alias(connection, "fill_meter", "meter", is_needed=False)
    carried = [(m, kind) for m, book in rules.markets.items() if book.carries_over for kind in book.carries_over.events]
    carried += [(market, kind) for market, name in programs if name in rules.contracts for kind in event_kinds()]
    connection.execute(f"create table inputs.doubts as {doubts(reader, windows('watched', in_replay), carried)}")
    registered = connection.sql("from inputs.resources").to_arrow_table()
    markets = markets_with(rules.own_markets, sorted({*rules.contracts, *(each.program for each in undefined)}))
    settled = overlaps(windows("settled"))
    stored = {source.table for source in ledger.sources if source.rows}
    rows = {table: f"select * from inputs.{table} where {settled}" for table in SORTED_BY if table in stored}
    connection.execute(f"create table inputs.misfits as {misfits(connection, registered, rows, markets, programs)}")

    files = {source.source_id: source.file for source in ledger.sources}
    _create(connection, "inputs.files", pa.table({"source_id": list(files), "file": list(files.values())}))
    for name, rows in rule_tables(rules, reaches, undefined).items():
        _create(connection, f"rules.{name}", rows)
    _create(connection, "rules.trial_hours", pa.table({"hour_of_day": pa.array(trial_hours, pa.int64())}))
    for result in RESULTS.values():
        shape = no_rows(column for column in result.columns if column is not RUN_ID)
        connection.execute(f"create table shapes.{result.name} as {shape}; create table added.{result.name} as {shape}")
    connection.commit()
    return (
        reader.file_hashes
        | _originals(ledger, (*NEEDS_HISTORY, "meter", "prices"), windows("watched", in_replay))
        | _originals(ledger, NEEDS_EARLIER_EVENTS, windows("assessed", in_replay))
    )


def _originals(ledger: Ledger, tables: Collection[str], windows: list[Window]) -> set[str]:
    sources = (source for source in ledger.sources if source.table in tables and source.rows)
    return {source.file_hash for source in sources if meets(source.start, source.end, windows)}


def _alias(connection: Connection, name: str, view: str, is_needed: bool) -> None:
    """The view under another name, or no rows, so that a run pays for no reading that only sites or gaps need."""
    kind, limit = ("view", "") if is_needed else ("table", "limit 0")
    connection.execute(f"create {kind} inputs.{name} as select * from inputs.{view} {limit}")


def _carried(rules: Rules, each: Reach) -> set[date]:
    """The days in which a run that reaches a settled day can have begun."""
    parameter = rules.markets[each.market].parameters.get("carry_over_days")
    return {
        date.fromordinal(day.toordinal() - back)
        for day in each.settled
        for back in range(int((parameter and parameter.value(day)) or 0) + 1)
    }


def _create(connection: Connection, name: str, rows: pa.Table) -> None:
    connection.register("handed_over", rows)
    connection.execute(f"create table {name} as select * from handed_over")
    connection.unregister("handed_over")
