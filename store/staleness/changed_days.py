"""Puts every change in the same terms: a cause, a market, a resource or all of them, and a run of trade days."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path

from gridtally.markets.baseline_settings import site_methods
from gridtally.markets.parameters import Rules
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.ledger.runs import Ledger
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection, parquet, scalar
from gridtally.store.staleness.rule_changes import RuleChange
from gridtally.store.staleness.through_sites import SITES_STRETCHES, add_enrolment_changes, load_enrolments

# `sequence` is the run that changed an input, and `rules` the hash of a rule book that is no longer the current one.
# The wide days of an obligation take in its whole period. `is_history` is whether a later baseline could read it.
# A site's rows bear only on the days that it `serves`.
CHANGES = """
    sequence bigint, rules varchar, changed varchar, market varchar, resource_id varchar, named varchar,
    participant_id varchar, kind varchar, first_day date, last_day date, wide_first date, wide_last date,
    is_history boolean, serves_from date, serves_to date
"""
# How far past midnight an event can be judged: the length of a daily reading.
NEXT_DOOR = timedelta(hours=25)


def load_register(connection: Connection, ledger: Ledger, rules: Rules) -> None:
    """`registered`; `kin`, the names that share a meter or an aggregate; and `places`, who each price concerns."""
    reader = InputReader(ledger)
    programs = [
        (market, name, method)
        for market, book in rules.markets.items()
        for name in book.programs
        for method in rules.methods_of(market, name)
    ]
    fill(connection, "contracts", "program varchar", [(name,) for name in rules.contracts])
    fill(connection, "programs", "market varchar, program varchar, default_method varchar", programs)
    of_sites = [(market, method) for market in rules.markets for method in site_methods(rules, market)]
    fill(connection, "site_methods", "market varchar, method varchar", of_sites)
    market_wide = {
        (market, text)
        for market, book in rules.markets.items()
        for name, parameter in book.parameters.items()
        for entry in parameter.entries
        for text in entry.texts
        if name.endswith("_location")
    }
    fill(connection, "market_wide", "market varchar, location varchar", market_wide)
    offsets = [(name, *change) for name, market in ledger.markets.items() for change in market.clock.offsets]
    fill(connection, "offsets", "market varchar, second bigint, east bigint", offsets)
    connection.execute(f"""
        create table registered as
        select *, coalesce(baseline_method, default_method) as method
        from ({reader.rows("resources")}) left join programs using (market, program)
    """)
    load_enrolments(connection, reader.rows("sites"))
    connection.execute(f"""
        create table methods_used as
        with pools as (select distinct resource_id from enrolled)
        select market, resource_id, method from registered where method is not null
        union
        select market, resource_id, site_methods.method from registered join site_methods using (market)
        where resource_id in (from pools) or parent_id in (from pools);

        create table kin as
        select distinct * from (
            select market, resource_id, unnest([resource_id, parent_id, aggregate_id]) as kin from registered
            union all
            select market, aggregate_id, aggregate_id from registered
        )
        where kin is not null;

        create table places as
        with own as (
            select market, resource_id, location from registered
            union
            select market, resource_id, unnest(regexp_split_to_array(reserve_regions, '[;,|\\s]+')) from registered
        )
        select * from own
        union
        select market, resource_id, node
        from own join (select distinct location, node from ({reader.rows("lap_factors")})) using (location)
        union
        select market, null, location from market_wide;

        create table changes ({CHANGES})
    """)
    _load_obligation_periods(connection, reader, rules)


def _load_obligation_periods(connection: Connection, reader: InputReader, rules: Rules) -> None:
    """`periods`, in the markets whose charges run by obligation period."""
    carrying = {name: book.carries_over.within for name, book in rules.markets.items() if book.carries_over}
    by_period = [(name,) for name, within in carrying.items() if within == "obligation_period"]
    fill(connection, "by_period", "market varchar", by_period)
    periods = f"""
        select market, resource_id, period_start, period_end, count(price) > 0 as is_priced
        from ({reader.rows("obligations")})
        join (select distinct market, resource_id from registered semi join by_period using (market))
            using (resource_id)
        group by all
    """
    dated = with_days(periods, first_day="period_start", last_day="period_end - interval 1 microsecond")
    connection.execute(f"create table periods as {dated}")


def with_days(rows: str, **moments: str) -> str:
    """Adds the trade day of each moment, on the clock of the row's `market`."""
    for name, moment in moments.items():
        rows = f"""
            select rows.* exclude (at_second), make_timestamp((at_second + east) * 1000000)::date as {name}
            from (select *, greatest(epoch_us({moment}) // 1000000, 0) as at_second from ({rows})) as rows
            asof join offsets on rows.market = offsets.market and at_second >= offsets.second
        """
    return rows


def add_input_changes(connection: Connection, ledger: Ledger, paths: Sequence[Path]) -> None:
    """Needs `horizons`, which spares it the deliveries that lie after every day that was settled before them."""
    timed = f"""
        with stretches as not materialized (select * from {parquet(paths)}),
        addressed as (
            select stretches.* replace (homes.market as market), resource_id as named
            from stretches join (select distinct market, resource_id from kin) as homes using (resource_id)
            where changed not in ('resources', 'sites', 'events')
            union all by name
            {SITES_STRETCHES}
            union all by name
            select *, coalesce(resource_id, market) as named from stretches where changed = 'events'
            union all by name
            -- An event of another market is warned of on the days of the resource that it names.
            select stretches.* replace (homes.market as market), resource_id as named
            from stretches join (select distinct market, resource_id from kin) as homes using (resource_id)
            where changed = 'events' and stretches.market != homes.market
            union all by name
            select stretches.* replace (places.market as market, places.resource_id as resource_id), location as named
            from stretches join places using (location)
            where changed = 'lap_factors' or (changed = 'prices' and stretches.market = places.market)
            union all by name
            select stretches.* replace (kin.market as market, kin.resource_id as resource_id), aggregate_id as named
            from stretches join kin on aggregate_id = kin.resource_id
            where changed = 'aggregates'
        )
        select addressed.* from addressed join horizons using (sequence, market)
        where starts < horizon or changed = 'obligations'
    """
    dated = with_days(
        timed,
        first_day="starts",
        last_day="ends - interval 1 microsecond",
        wide_first="least(starts, period_start)",
        wide_last="greatest(ends, period_end) - interval 1 microsecond",
    )
    connection.execute(f"""
        insert into changes by name
        select distinct
            sequence, changed, market, resource_id, named, kind, first_day, last_day, wide_first, wide_last,
            serves_from, serves_to,
            changed in ('meter', 'offers', 'schedules', 'bid_terms', 'events') or coalesce(product = 'smp', false)
                as is_history
        from ({dated});

        insert into changes by name
        select
            sequence, changed, market, resource_id as named, participant_id, true as is_history,
            unnest(list_distinct([resource_id, parent_id, aggregate_id])) as resource_id,
            starts::date as first_day, ends::date - 1 as last_day
        from {parquet(paths)} where changed = 'resources';

        -- A registration decides whether the day before it is an owner's last, on which that owner's hours are charged.
        insert into changes by name
        select distinct
            sequence, changed, market, resource_id, resource_id as named, registered.participant_id, true as is_history,
            eve as first_day, eve as last_day
        from (select sequence, changed, market, resource_id, first_day - 1 as eve from changes)
        join registered using (market, resource_id)
        join periods using (market, resource_id)
        where changed = 'resources' and is_priced and eve >= periods.first_day and eve < periods.last_day
            and eve between coalesce(valid_from, eve) and coalesce(valid_to, eve);

        -- Under a contract, the owner's last day in a month has its capacity payment.
        insert into changes by name
        select distinct
            sequence, changed, market, resource_id, resource_id as named, registered.participant_id,
            false as is_history, eve as first_day, eve as last_day
        from (select sequence, changed, market, resource_id, first_day - 1 as eve from changes)
        join registered using (market, resource_id) semi join contracts using (program)
        where changed = 'resources' and eve < last_day(eve)
            and eve between coalesce(valid_from, eve) and coalesce(valid_to, eve)
    """)
    add_enrolment_changes(connection, paths)
    if scalar(connection, f"select exists (from {parquet(paths)} where changed = 'events')"):
        _add_events_past_midnight(connection, paths, InputReader(ledger).rows("events"))


def _add_events_past_midnight(connection: Connection, paths: Sequence[Path], events: str) -> None:
    """An HDR's event that meets midnight may be judged on the other side, so its day reads the events there too."""
    margin = f"to_seconds({NEXT_DOOR.total_seconds():.0f})"
    at_edges = f"""
        with changed_events as (
            select sequence, changed, market, kind, resource_id, starts, ends from {parquet(paths)}
            where changed = 'events' and kind not in ('outage', 'unit_specific_dispatch')
        ),
        hdrs as (select distinct market, resource_id, parent_id from registered where program = 'hdr')
        select sequence, changed, market, kind, hdrs.resource_id, coalesce(changed_events.resource_id, market) as named,
            greatest(interval_start, starts - {margin}) as since, least(interval_end, ends + {margin}) as until
        from changed_events join ({events}) as events using (market, kind) join hdrs using (market)
        where since < until
            and coalesce(changed_events.resource_id, hdrs.resource_id) in (hdrs.resource_id, parent_id)
            and coalesce(events.resource_id, hdrs.resource_id) in (hdrs.resource_id, parent_id)
    """
    dated = with_days(
        at_edges,
        first_day="since",
        last_day="until - interval 1 microsecond",
        day_before="since - interval 1 microsecond",
        day_after="until",
    )
    connection.execute(f"""
        insert into changes by name
        select distinct sequence, changed, market, resource_id, named, first_day, last_day, false as is_history
        from ({dated}) where day_before < day_after
    """)


def add_rule_changes(connection: Connection, changes: Mapping[str, Iterable[RuleChange]]) -> None:
    columns = """
        rules varchar, market varchar, method varchar, named varchar, first_day date, last_day date, program varchar,
        is_monthly boolean, is_of_payouts boolean
    """
    fill(connection, "ruled", columns, {(rules, *change) for rules, own in changes.items() for change in own})
    connection.execute("""
        insert into changes by name
        select * exclude (method, program, is_monthly, is_of_payouts), 'rules' as changed, true as is_history
        from ruled where market is not null and not is_of_payouts
        union by name
        select rules, named, first_day, last_day, market, resource_id, 'payouts' as changed, false as is_history
        from ruled join (select distinct market, resource_id from enrolled) using (market) where is_of_payouts
        union by name
        select
            rules, named, first_day, last_day, used.market, resource_id, 'methods' as changed, false as is_history
        from ruled join methods_used as used using (method)
        union by name
        select
            rules, named, greatest(first_day, valid_from) as first_day, least(last_day, valid_to) as last_day,
            registered.market, resource_id, false as is_history, if(is_monthly, 'monthly_terms', 'terms') as changed
        from ruled join registered using (program)
        where greatest(ruled.first_day, valid_from) <= least(ruled.last_day, valid_to)
    """)
