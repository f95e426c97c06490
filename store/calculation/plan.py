"""Which days a settlement covers, and how far around them it has to read."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby

from gridtally.markets.baseline_settings import site_methods
from gridtally.markets.calendars import history_start
from gridtally.markets.clocks import Clock, days_between
from gridtally.markets.contracts import event_kinds
from gridtally.markets.parameters import Rules
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import Window
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection, lookup

TICK, DAY = timedelta(microseconds=1), timedelta(days=1)
LONGEST_CARRY = timedelta(days=32)  # A day more than the most that adjustment_carry_days can be.


def registered_days(ledger: Ledger, first: date, last: date) -> dict[MarketDay, int]:
    """How many resources each market has on each day, in date order.

    A day that has results but no longer any resource is there too, with 0, so that settling it clears them.
    Once cleared, it is left out if its market is no longer defined.
    """
    with lookup() as connection:
        periods = connection.execute(
            f"select market, valid_from, valid_to, count(*) from ({InputReader(ledger).rows('resources')}) group by all"
        ).fetchall()
    retired = {name for name in ledger.own_markets if name not in ledger.workspace.rules.markets}
    counts = {
        key: 0
        for key, day in ledger.days.items()
        if first <= key[1] <= last and (key[0] not in retired or day.result.settled or day.result.held)
    }
    for market, valid_from, valid_to, count in periods:
        for day in days_between(max(valid_from or first, first), min(valid_to or last, last)):
            counts[market, day] = counts.get((market, day), 0) + count
    return dict(sorted(counts.items(), key=lambda item: item[0][::-1]))


@dataclass(frozen=True)
class Reach:
    """One market's days, by what the run needs. Of `settled`, `metered`, `assessed` and `watched`, each holds the last.

    Caps and period charges count other days than those being settled. The days in `whole` are assessed for every
    resource. Those in `earlier`, an obligation period's other event days, can be had from published results, and are
    assessed only if they are `in_part`, for the resources that lack those. `closings` end an earlier owner's hours.
    """

    market: str
    clock: Clock
    settled: frozenset[date]
    whole: frozenset[date]
    earlier: frozenset[date]
    closings: frozenset[date]
    with_meter: frozenset[date]
    history_from: Mapping[date, date]
    calendar: tuple[date, date]
    in_part: frozenset[date] = frozenset()

    @cached_property
    def assessed(self) -> frozenset[date]:
        return self.whole | self.in_part

    @cached_property
    def metered(self) -> frozenset[date]:
        return self.assessed & self.with_meter

    @cached_property
    def watched(self) -> frozenset[date]:
        return self.with_history(self.assessed)

    @cached_property
    def counted(self) -> frozenset[date]:
        return self.whole | self.earlier | self.closings

    def with_history(self, days: Iterable[date]) -> frozenset[date]:
        return frozenset(each for day in days for each in days_between(self.history_from[day], day))

    def windows(self, days: Iterable[date]) -> list[Window]:
        ordered = enumerate(sorted(days))
        runs = [[day for _, day in run] for _, run in groupby(ordered, lambda n: n[1].toordinal() - n[0])]
        return [(self.clock.day_start(run[0]), self.clock.day_end(run[-1])) for run in runs]


def month_end(day: date) -> date:
    return (day.replace(day=28) + timedelta(days=4)).replace(day=1) - timedelta(days=1)


def reach(connection: Connection, rules: Rules, market: str, settled: frozenset[date], any_method: bool) -> Reach:
    """Needs `resources`, `sites`, `obligations` and `events` in the connection's `inputs` schema."""
    book, clock = rules.markets[market], rules.catalog[market].clock
    first, last = min(settled), max(settled)
    periods: list[tuple[date, date]] = []
    in_month: set[tuple[str, date]] = set()
    in_period: set[tuple[str, date]] = set()
    closings: set[date] = set()
    if book.carries_over and book.carries_over.within == "month":
        events = _event_days(connection, market, clock, book.carries_over.events, first.replace(day=1), last)
        kinds = {kind for kind, day in events if day in settled}
        in_month = {(kind, day) for kind, day in events if kind in kinds}
    elif book.carries_over and (periods := _priced_periods(connection, market, clock, first, last)):
        since = min(start for start, _ in periods)
        events = _event_days(connection, market, clock, book.carries_over.events, since, last)
        kinds = {kind for kind, day in events if day in settled}
        handovers = {day for day in _last_registered_days(connection, rules, market) if since <= day <= last}
        # The period's cap counts every kind of charge: on a day that closes an owner's hours, and ever after.
        if settled & {*handovers, *(end for _, end in periods)} or (handovers and kinds - {"availability"}):
            kinds, closings = set(book.carries_over.events), handovers
        in_period = {(kind, day) for kind, day in events if kind in kinds}
    in_month |= _contract_event_days(connection, rules, market, settled)
    whole = settled | {day for _, day in in_month}
    earlier = frozenset(day for _, day in in_period) - whole
    chosen = connection.execute(
        "select distinct baseline_method, program from inputs.resources where market = ?", [market]
    ).fetchall()
    programs = {program for _, program in chosen} | (book.programs.keys() - rules.contracts.keys())
    in_use = {name for name, _ in chosen}.union(*(rules.methods_of(market, program) for program in programs))
    with_sites = "select 1 from inputs.sites join inputs.resources using (resource_id) where market = ? limit 1"
    if connection.execute(with_sites, [market]).fetchall():
        in_use |= site_methods(rules, market)
    methods = {name for name in rules.methods if any_method or name in in_use}
    kinds = {kind for name, program in book.programs.items() if name in programs for kind in program.baseline_events}
    history_from = {
        day: min(history_start(rules, market, methods, each) for each in days_between(begun, day))
        for day, begun in _begun_on(connection, market, clock, kinds, whole | earlier).items()
    }
    periods += _overlapping_periods(connection, market, clock, first, last)
    edges = [min(history_from.values()).replace(day=1), month_end(last), *(edge for span in periods for edge in span)]
    return Reach(
        market,
        clock,
        settled,
        whole,
        earlier,
        frozenset(closings),
        with_meter=settled | {day for kind, day in in_month | in_period if kind != "availability"},
        history_from=history_from,
        calendar=(min(edges), max(edges)),
    )


def _contract_event_days(
    connection: Connection, rules: Rules, market: str, settled: frozenset[date]
) -> set[tuple[str, date]]:
    """The month's events before each of these days on which a contract may pay for capacity."""
    registered = connection.execute(
        """
        select distinct program, valid_from, valid_to from inputs.resources
        where market = ? and list_contains(?, program)
        """,
        [market, list(rules.contracts)],
    ).fetchall()
    month_ends = {day for day in settled if day == month_end(day)}
    closings = {
        day
        for program, first, last in registered
        for day in month_ends | (settled & {last})
        if (first or day) <= day <= (last or day) and rules.contracts[program].parameters["capacity_price"].value(day)
    }
    lasts = {day.replace(day=1): day for day in sorted(closings)}
    clock = rules.catalog[market].clock
    return {event for span in lasts.items() for event in _event_days(connection, market, clock, event_kinds(), *span)}


def _priced_periods(
    connection: Connection, market: str, clock: Clock, first: date, last: date
) -> list[tuple[date, date]]:
    """The first and last day of each that meets these days."""
    periods = connection.execute(
        """
        select distinct period_start, period_end from inputs.obligations
        where price is not null and period_start < $end and period_end > $start
            and resource_id in (select resource_id from inputs.resources where market = $market)
        """,
        {"market": market, "start": clock.day_start(first), "end": clock.day_end(last)},
    ).fetchall()
    return [(clock.day_of(start), clock.day_of(end - TICK)) for start, end in periods]


def _overlapping_periods(
    connection: Connection, market: str, clock: Clock, first: date, last: date
) -> list[tuple[date, date]]:
    """The outer days of each two that overlap in part and meet these days, which a warning names."""
    pairs = connection.execute(
        """
        with periods as (
            select distinct resource_id, period_start, period_end from inputs.obligations
            where resource_id in (select resource_id from inputs.resources where market = $market)
        )
        select distinct earlier.period_start, later.period_end
        from periods as earlier join periods as later using (resource_id)
        where earlier.period_start < later.period_start and later.period_start < earlier.period_end
            and earlier.period_start < $end and later.period_end > $start
        """,
        {"market": market, "start": clock.day_start(first), "end": clock.day_end(last)},
    ).fetchall()
    return [(clock.day_of(start), clock.day_of(end - TICK)) for start, end in pairs]


def _event_days(
    connection: Connection, market: str, clock: Clock, kinds: Collection[str], first: date, last: date
) -> set[tuple[str, date]]:
    events = connection.execute(
        "select distinct kind, interval_start, interval_end from inputs.events where market = ?", [market]
    ).fetchall()
    return {
        (kind, day)
        for kind, start, end in events
        if kind in kinds
        for day in days_between(max(clock.day_of(start), first), min(clock.day_of(end - TICK), last))
    }


def _begun_on(
    connection: Connection, market: str, clock: Clock, kinds: Collection[str], days: Collection[date]
) -> dict[date, date]:
    """For each day, the first on which an event that runs into it can have begun. It keeps that day's adjustment."""
    events = connection.execute(
        "select distinct interval_start, interval_end from inputs.events where market = ? and list_contains(?, kind)",
        [market, list(kinds)],
    ).fetchall()
    first, last = min(days) - LONGEST_CARRY, max(days)
    running_at_start, running_at_end = set(), set()
    for start, end in events:
        for day in days_between(max(clock.day_of(start), first), min(clock.day_of(end - TICK), last)):
            if start <= clock.day_start(day):
                running_at_start.add(day)
            if end >= clock.day_end(day):
                running_at_end.add(day)
    begun = {}
    for day in days:
        since = day
        while since in running_at_start and since - DAY in running_at_end and day - since < LONGEST_CARRY:
            since -= DAY
        begun[day] = since
    return begun


def _last_registered_days(connection: Connection, rules: Rules, market: str) -> set[date]:
    """The days on which a participant ceases to own a resource with a priced obligation."""
    days = connection.execute(
        """
        select distinct valid_to from inputs.resources as own
        anti join inputs.resources as following on own.resource_id = following.resource_id
            and own.participant_id = following.participant_id and own.market = following.market
            and not list_contains(?, following.program)
            and own.valid_to = following.valid_from - 1
        where market = ? and valid_to is not null
            and resource_id in (select resource_id from inputs.obligations where price is not null)
        """,
        [list(rules.contracts), market],
    ).fetchall()
    return {day for (day,) in days}
