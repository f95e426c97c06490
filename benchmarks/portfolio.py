"""Generates a portfolio of any size across the three markets. The same arguments always give the same files.

Every resource has a five-minute meter. Of each 60 resources:
Alberta has 16 GLR and 4 FCL loads, with priced obligations for the year and a daily offer;
Ontario has 14 PRLs with daily bids, 3 HDRs with obligations, and a river of 3 generators;
California has 20 loads, of which 8 self-schedule, 10 bid a curve and 2 make a three-part bid.
One in five of the three-part bids has inter-temporal limits that need the solver whenever prices spike.
Every 7th day has three availability hours in Alberta. Every 28th, the last among them, also has a price spike in
each market, a performance event in Alberta and an activation of every HDR.
"""

from collections.abc import Collection
from datetime import date, timedelta
from pathlib import Path

import duckdb

from gridtally.markets.catalog import shipped_markets
from gridtally.store.sql import literal

LAST_DAY = date(2026, 7, 15)
FIRST_DAY = LAST_DAY - timedelta(days=366)
# The obligation period is a year that runs on past the last day, so no night has the charges of a period's end.
PERIOD_END = LAST_DAY + timedelta(days=2)
PERIOD_START = PERIOD_END - timedelta(days=365)
NODES = 50

RESOURCES = """
    select
        n,
        printf('R%06d', n) as resource_id,
        printf('P%02d', n % 7) as participant_id,
        ['ieso', 'aeso', 'caiso'][n % 3 + 1] as market,
        n // 3 % 20 as place,
        case
            when market = 'aeso' then if(place < 16, 'glr', 'fcl')
            when market = 'ieso' then if(place < 14, 'prl', if(place < 17, 'hdr', 'generator'))
            else 'participating_load'
        end as program,
        if(market = 'aeso', 'AESO', printf('NODE_%02d', n // 60 % {nodes})) as location,
        5 + n * 7 % 40 as level,
        level * 2 as max_mw,
        if(program = 'generator', printf('RIVER%05d', n // 60), null) as aggregate_id
    from range({first}, {first} + {count}) as numbers (n)
"""

# A number from -0.5 to 0.5 that depends only on its arguments.
MACROS = """
    create macro noise(a, b) as ((a * 7919 + b::bigint * 104729) * (a + b * 31 + 17) % 10007) / 10007 - 0.5;
    create macro usual(level, minute) as level * (1 + 0.15 * cos((minute / 60 - 17) * pi() / 12));
    create macro is_peak(minute) as minute between 17 * 60 and 20 * 60 - 1;
"""

DAILY = {
    "meter": """
        select resource_id, (
            usual(level, minute) * (1 + 0.1 * noise(n, {number} * 300 + step))
            * if({spike} and is_peak(minute) and program in ('glr', 'fcl', 'hdr'), 0.6 + 0.2 * noise(n, {number}), 1)
        )::decimal(9, 3) as mw, interval_start, interval_end
        from resources join steps using (market) order by n, step
    """,
    "prices": """
        with places as (select distinct market, location, hash(location) % 97 as seed from resources),
        stages as (
            select *, 'real_time' as stage, if(market = 'aeso', 'smp', 'energy') as product from steps
            union all by name
            select *, 'day_ahead' as stage, 'energy' as product from hours where market != 'aeso'
        )
        select market, location, stage, product, interval_start, interval_end, (
            usual(45, minute) + 20 * noise(seed::bigint, {number} * 300 + step)
            + if({spike} and is_peak(minute), 500, 0) + {markup}
        )::decimal(9, 2) as price
        from places join stages using (market)
    """,
    "schedules": """
        select resource_id, stage, interval_start, interval_end, case
            when program = 'hdr' then 0
            when market = 'caiso' and place >= 18 then level * if({spike} and is_peak(minute), 0.5, 1.1)
            else usual(level, minute)
        end::decimal(9, 1) as mw
        from resources join hours using (market) cross join (values ('day_ahead'), ('dispatch')) as stages (stage)
        where if(
            stage = 'day_ahead',
            market != 'aeso' and program != 'hdr',
            program = 'generator' or (program = 'hdr' and {spike} and is_peak(minute))
        )
    """,
    "offers": """
        select resource_id, if(market = 'aeso', 'real_time', 'day_ahead') as stage, interval_start, interval_end,
            case when market = 'aeso' then 100 + 150 * block else 900 - 270 * block end as price,
            (level * case
                when program = 'fcl' then 1 - 0.1 * block
                when program in ('glr', 'hdr') then 0.1 * block
                when market = 'caiso' and place >= 18 then 0.2 + 0.2 * block
                else 0.4 * block
            end)::decimal(9, 1) as mw
        from resources join whole_day using (market) cross join range(1, 4) as blocks (block)
        where program != 'generator' and (market != 'caiso' or place >= 8)
    """,
    "events": """
        select market, kind, min(interval_start) as interval_start, max(interval_end) as interval_end
        from hours join (
            values ('aeso', 'availability', {assessed}),
                ('aeso', 'performance', {spike}), ('ieso', 'activation', {spike})
        ) as kinds (market, kind, today) using (market)
        where today and is_peak(minute) group by all
    """,
}

STANDING = {
    "resources": "select resource_id, participant_id, market, program, location, max_mw, aggregate_id from resources",
    "aggregates": """
        select distinct aggregate_id, true as meter_disaggregation from resources where aggregate_id is not null
    """,
    "obligations": """
        select resource_id, {period}, (level * 0.3)::decimal(9, 1) as obligation_mw, 150 as price,
            if(program = 'fcl', (level * 0.8)::decimal(9, 1), null) as firm_level_mw,
            interval_start as period_start, interval_end as period_end
        from resources where program in ('glr', 'fcl', 'hdr')
    """,
    "ramp_rates": """
        select resource_id, {year}, max_mw as up_to_mw, 5 as up_mw_per_min, 5 as down_mw_per_min
        from resources where market = 'aeso'
    """,
    "bid_terms": """
        select resource_id, 'day_ahead' as stage, {year}, (level * 1.1)::decimal(9, 1) as base_load_mw,
            (level * 0.2)::decimal(9, 1) as min_load_mw, 200 as initiation_cost, 100 as min_reduction_cost,
            if(n // 60 % 5 = 0, 120, null) as max_reduction_minutes,
            if(n // 60 % 5 = 0, 1, null) as max_daily_curtailments
        from resources where market = 'caiso' and place >= 18
    """,
}


class Generator:
    """Writes the rows of queries as input files."""

    def __init__(self) -> None:
        self.connection = duckdb.connect()
        self.connection.execute(f"set enable_progress_bar = false; {MACROS}")

    def _calendar(self, name: str, day: date, minutes: int | None) -> None:
        rows = []
        for market in shipped_markets().values():
            clock = market.clock
            length = clock.day_end(day) - clock.day_start(day)
            step = timedelta(minutes=minutes) if minutes else length
            for n in range(length // step):
                start, end = (clock.local(clock.day_start(day) + k * step) for k in (n, n + 1))
                texts = (literal(moment.isoformat(timespec="minutes")) for moment in (start, end))
                rows.append(f"('{market.name}', {n}, {start.hour * 60 + start.minute}, {', '.join(texts)})")
        columns = "market, step, minute, interval_start, interval_end"
        self.connection.execute(f"create or replace table {name} as from (values {', '.join(rows)}) as t ({columns})")

    def _write(self, query: str, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.connection.execute(f"copy ({query}) to {literal(path)}")


class Portfolio(Generator):
    def __init__(self, count: int, first: int = 0) -> None:
        super().__init__()
        resources = RESOURCES.format(first=first, count=count, nodes=NODES)
        self.connection.execute(f"create table resources as {resources}")

    def write_standing(self, folder: Path) -> None:
        """Registrations, and what holds all year."""
        year, period = (
            f"'{start}T00:00' as interval_start, '{PERIOD_END}T00:00' as interval_end"
            for start in (FIRST_DAY, PERIOD_START)
        )
        for table, query in STANDING.items():
            self._write(query.format(year=year, period=period), folder / f"{table}.csv")

    def write_day(
        self, day: date, folder: Path, meter_format: str = "csv", tables: Collection[str] = DAILY, markup: int = 0
    ) -> None:
        """`markup` is added to every price."""
        left = (LAST_DAY - day).days
        for name, minutes in (("steps", 5), ("hours", 60), ("whole_day", None)):
            self._calendar(name, day, minutes)
        facts = {"number": day.toordinal() % 1000, "spike": left % 28 == 0, "assessed": left % 7 == 0, "markup": markup}
        for table in tables:
            filled = DAILY[table].format(**facts)
            if table != "events" or left % 7 == 0:
                self._write(filled, folder / f"{day}_{table}.{meter_format if table == 'meter' else 'csv'}")

    def write_reading(self, day: date, folder: Path, number: int, mw: int) -> None:
        """A correction of one resource's reading at 18:00, which is within any event."""
        self._calendar("steps", day, 5)
        reading = f"""
            select resource_id, {mw} as mw, interval_start, interval_end
            from resources join steps using (market) where n = {number} and minute = 18 * 60
        """
        self._write(reading, folder / f"{day}_meter_correction_{number}_{mw}.csv")
