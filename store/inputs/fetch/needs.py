"""The reports that some market-days need, by who is registered on them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from typing import Any

from gridtally.intake.feeds.aeso import POOL
from gridtally.intake.feeds.reports import Need, Request, day_span
from gridtally.intake.feeds.settings import Feed
from gridtally.markets.calendars import history_start
from gridtally.markets.clocks import days_between
from gridtally.markets.contracts import price_stage
from gridtally.markets.parameters import Rules
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.registry import registrations
from gridtally.store.inputs.windows import Window, merged
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import lookup, one_of

Row = dict[str, Any]


def requests_for(ledger: Ledger, feeds: Mapping[str, Feed], days: Collection[MarketDay]) -> list[Request]:
    """Newest first, since those matter most if time runs out. They include the days that a baseline looks back on."""
    rules, registered = ledger.workspace.rules, registrations(ledger).to_pylist()
    found: list[Request] = []
    for market, feed in feeds.items():
        own = [row for row in registered if row["market"] == market]
        if own and (dates := sorted(day for home, day in days if home == market)):
            needs = _needs(ledger, rules, feed, own, dates)
            found += [each for day in sorted(needs, reverse=True) for each in feed.operator.requests(day, needs[day])]
    return found


def _needs(ledger: Ledger, rules: Rules, feed: Feed, registered: list[Row], days: list[date]) -> dict[date, set[Need]]:
    market, mine = feed.market, one_of("resource_id", {row["resource_id"] for row in registered})
    factors = _by_day(ledger, market, days, ["lap_factors"], "location, node", "true")
    awards = _by_day(
        ledger, market, days, ["reserves", "capacity_bids"] * (market == "caiso"), "resource_id, product", mine
    )
    needs: dict[date, set[Need]] = defaultdict(set)
    for day in days:
        for row in registered:
            if (row["valid_from"] or day) <= day <= (row["valid_to"] or day):
                for need in _of_resource(rules, feed, row, day, awards[day].get(row["resource_id"], set())):
                    nodes = factors[day].get(need.location) if need.product in ("energy", "ruc") else None
                    needs[day] |= {need._replace(location=node) for node in nodes or [need.location]}
    if market == "aeso":  # A baseline skips the days on which the marginal price reached the resource's offer.
        methods = {row["baseline_method"] for row in registered} - {None}
        methods |= {program.baseline_method for program in rules.markets[market].programs.values()} - {None}
        earlier = sorted(
            {each for day in needs for each in days_between(history_start(rules, market, methods, day), day)}
        )
        for day, offers in _by_day(ledger, market, earlier, ["offers"], "resource_id, stage", mine).items():
            if offers:
                needs[day].add(Need(POOL, "real_time", "smp"))
    return needs


def _of_resource(rules: Rules, feed: Feed, row: Row, day: date, awarded: set[str]) -> Iterator[Need]:
    location, program = row["location"], row["program"]
    if program in rules.contracts:
        if stage := price_stage(rules.contracts[program], day):
            yield Need(location, stage)
        return
    for stage, product, *elsewhere in feed.operator.uses.get(program, ()):
        yield Need(elsewhere[0] if elsewhere else location, stage, product)
    if feed.market != "caiso":
        return
    if row["real_time_mode"] == "hasp":
        yield Need(location, "hasp")
    regions = re.findall(r"[^;,|\s]+", row["reserve_regions"] or "")
    if "ruc" in awarded:
        nodes = [name for name in regions if not name.startswith("AS_")] or [location]
        yield from (Need(node, "day_ahead", "ruc") for node in nodes)
    # One report has every region and product, so any of them stands for the rest.
    for product in awarded - {"ruc"} or ["spin"] * bool(regions):
        for stage in ("day_ahead", "real_time"):
            yield from (Need(region, stage, product) for region in regions or [location])


def _by_day(
    ledger: Ledger, market: str, days: list[date], tables: list[str], pair: str, where: str
) -> dict[date, dict[str, set[str]]]:
    """For each day, the values of a `pair` of columns' second by its first, among the rows in force that day."""
    spans: dict[date, Window] = {day: day_span(market, day) for day in days}
    rows: list[tuple[str, str, datetime, datetime]] = []
    with lookup() as connection:
        for table in tables if days else ():
            in_force = InputReader(ledger).rows(table, merged(spans.values()), where)
            rows += connection.sql(f"select distinct {pair}, interval_start, interval_end from ({in_force})").fetchall()
    found: dict[date, dict[str, set[str]]] = {day: {} for day in days}
    clock = ledger.markets[market].clock
    for first, second, start, end in rows:
        for day in days_between(max(clock.day_of(start), days[0]), min(clock.day_of(end), days[-1])):
            if day in spans and spans[day][0] < end:
                found[day].setdefault(first, set()).add(second)
    return found
