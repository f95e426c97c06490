"""What a run has of an obligation period's earlier event days: published results, or else the order to assess them.

Published rows stand in for a resource-day only if it was settled, by today's code, and no change of inputs or rules
has reached it since. They are then what assessing it again would give.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date

from gridtally.markets.errors import DataError
from gridtally.markets.parameters import Rules
from gridtally.quality.results import AVAILABILITY, RESOURCE_DAYS, SETTLEMENT_LINES
from gridtally.store.calculation.plan import Reach
from gridtally.store.inputs.windows import Window, merged
from gridtally.store.ledger.day_rows import day_rows
from gridtally.store.ledger.runs import Ledger
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection, literal, one_of
from gridtally.store.staleness.reached import reached_resources

# The market whose models read `earlier.availability` and `earlier.charges`.
MARKET = "aeso"
SPAN = "resource_id varchar, trade_date date, interval_start timestamptz, interval_end timestamptz"
TABLES = f"""
    create schema earlier;
    create table earlier.days (resource_id varchar, trade_date date, is_assessed boolean);
    create table earlier.availability (
        {SPAN}, period_start timestamptz, event_seconds integer,
        obligation_mw decimal(18, 6), available_mw decimal(18, 6), shortfall_mw decimal(18, 6)
    );
    create table earlier.charges ({SPAN}, period_start timestamptz, charge varchar, amount decimal(18, 2))
"""


def load_earlier_days(
    connection: Connection, ledger: Ledger, rules: Rules, reaches: list[Reach], versions: Mapping[str, str] | None
) -> list[Reach]:
    """Fills the schema `earlier`, and gives each reach the days that some resource has to be assessed on.

    Without the `versions` of today's code, nothing is taken from published results.
    """
    connection.execute(TABLES)
    widened = []
    for reach in reaches:
        if reach.earlier:
            _find_owed(connection, rules, reach)
            # Staleness is judged against the workspace's rules.
            if versions and reach.market == MARKET and rules == ledger.workspace.rules:
                with suppress(DataError):  # A damaged result is no reason to stop: the inputs give the same.
                    _take_published(connection, ledger, reach, versions)
            reach = replace(reach, in_part=_assess_the_rest(connection, reach))
        widened.append(reach)
    return widened


def event_hours(connection: Connection, reach: Reach) -> list[Window]:
    """All that is wanted of the meter on the days that are assessed in part. Baselines read its hourly sums."""
    events = connection.execute(
        "select distinct interval_start, interval_end from inputs.events where market = ? and kind != 'availability'",
        [reach.market],
    ).fetchall()
    return merged(
        (max(start, first), min(end, last))
        for first, last in reach.windows(reach.in_part & reach.with_meter)
        for start, end in events
        if start < last and first < end
    )


def _find_owed(connection: Connection, rules: Rules, reach: Reach) -> None:
    """`owed`, the earlier resource-days under a priced period that is being settled.

    Results do not say which period an hour is in, so `period_start` is null unless the whole day has one.
    """
    clock = reach.clock
    days = [(day, clock.day_start(day), clock.day_end(day)) for day in reach.earlier]
    fill(connection, "earlier.event_days", "trade_date date, day_start timestamptz, day_end timestamptz", days)
    first, last = literal(clock.day_start(min(reach.settled))), literal(clock.day_end(max(reach.settled)))
    connection.execute(f"""
        create table earlier.owed as
        select resource_id, trade_date,
            if(count(price) = count(*) and min(period_start) = max(period_start), min(period_start), null)
                as period_start
        from inputs.obligations
        join earlier.event_days on interval_start < day_end and interval_end > day_start
        join inputs.resources using (resource_id)
        where market = {literal(reach.market)} and not {one_of("program", rules.contracts)}
            and trade_date between coalesce(valid_from, trade_date) and coalesce(valid_to, trade_date)
        group by resource_id, trade_date
        having bool_or(price is not null and obligations.period_start < {last} and period_end > {first});

        drop table earlier.event_days
    """)


def _take_published(connection: Connection, ledger: Ledger, reach: Reach, versions: Mapping[str, str]) -> None:
    """Takes out of `owed` what published results can stand in for."""
    owed = connection.sql("select distinct trade_date from earlier.owed").fetchall()
    published = [key for (day,) in owed if (key := (reach.market, day)) in ledger.days]
    reached = reached_resources(ledger, published, versions) if published else {}
    if not reached:
        return
    days = [ledger.days[key] for key in reached]
    statuses, hours = day_rows(RESOURCE_DAYS.name, days), day_rows(AVAILABILITY.name, days)
    lines = day_rows(SETTLEMENT_LINES.name, (day for day in days if day.result.trade_date in reach.with_meter))
    stale = [(name, day) for (_, day), names in reached.items() for name in names]
    connection.execute(
        f"""
        create table earlier.taken as
        select * from earlier.owed
        semi join (select * from ({statuses}) where status = 'settled') using (resource_id, trade_date)
        anti join (select unnest(?::varchar[]) as resource_id, unnest(?::date[]) as trade_date)
            using (resource_id, trade_date)
        where period_start is not null
        """,
        [[name for name, _ in stale], [day for _, day in stale]],
    )
    connection.execute(f"""
        insert into earlier.availability
        select resource_id, trade_date, interval_start, interval_end, period_start, round(event_minutes * 60),
            obligation_mw, available_mw, shortfall_mw
        from ({hours}) join earlier.taken using (resource_id, trade_date);

        insert into earlier.charges
        select resource_id, trade_date, interval_start, interval_end, period_start, charge, amount
        from ({lines}) join earlier.taken using (resource_id, trade_date)
        where charge = 'performance_charge';

        delete from earlier.owed using earlier.taken
        where owed.resource_id = taken.resource_id and owed.trade_date = taken.trade_date;

        drop table earlier.taken
    """)


def _assess_the_rest(connection: Connection, reach: Reach) -> frozenset[date]:
    """Lists in `earlier.days` what is left in `owed`, with the history that it needs."""
    days = frozenset(day for (day,) in connection.sql("select distinct trade_date from earlier.owed").fetchall())
    spans = [(day, reach.history_from[day]) for day in days]
    fill(connection, "earlier.history", "trade_date date, history_from date", spans)
    connection.execute("""
        insert into earlier.days
        select resource_id, trade_date - back::integer as day, bool_or(back = 0)
        from (
            select resource_id, trade_date, unnest(range(trade_date - history_from + 1)) as back
            from earlier.owed join earlier.history using (trade_date)
        )
        group by resource_id, day;

        drop table earlier.history; drop table earlier.owed
    """)
    return days
