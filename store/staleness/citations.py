"""Rows that were sent again or taken back, whatever they say: a warning cites the file and row that is in force."""

from collections.abc import Sequence

from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.quality.inputs import METER
from gridtally.store.inputs.meter_hours import METER_HOURS
from gridtally.store.ledger.runs import Ledger
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection, literal, one_of, parquet
from gridtally.store.staleness.changed_days import with_days
from gridtally.store.staleness.changes import Change


def add_resent(connection: Connection, ledger: Ledger, changes: Sequence[Change], findings: str) -> None:
    """`citations`, the input tables that each resource-day's findings cite; and `resent`, in the terms of `changes`."""
    files = {(source.file, source.table) for run in ledger.runs for source in run.manifest.sources if source.rows}
    tables = {change.table.name for change in changes}
    fill(connection, "files", "file varchar, cited_input varchar", [each for each in files if each[1] in tables])
    connection.execute(f"""
        create table citations as
        select distinct market, trade_date, resource_id, cited_input from ({findings}) join files using (file);

        create table resent as from changes limit 0
    """)
    cited = {name for (name,) in connection.sql("select distinct cited_input from citations").fetchall()}
    if not (given := [_given(ledger, change) for change in changes if change.table.name in cited]):
        return
    addressed = f"""
        with given as ({" union all ".join(given)}),
        homes as (
            select market, resource_id, resource_id as name from kin
            union select market, resource_id, site_id from enrolled
        )
        select sequence, changed, market, resource_id, starts, ends from given join homes using (name)
        union
        select sequence, changed, market, null, starts, ends
        from given, (select distinct market from citations) where name is null
    """
    connection.execute(f"""
        insert into resent by name
        select * exclude (starts, ends), true as is_history, date '0001-01-01' as wide_first
        from ({with_days(addressed, first_day="starts", last_day="ends - interval 1 microsecond")})
    """)


def _given(ledger: Ledger, change: Change) -> str:
    """Whom its files name, from when to when. With no `name`, it may be anyone."""
    table, ids = change.table, {source.source_id for source in change.sources}
    paths = [
        run.path(part, checked=True)
        for run, part in ledger.parts(METER_HOURS.name if table is METER else table.name, "ingest")
        if any(source.source_id in ids for source in run.manifest.sources)
    ]
    name = "resource_id" if "resource_id" in table.names else "null::varchar"
    starts, ends = ("interval_start", "interval_end") if table.timed else (literal(EARLIEST), literal(LATEST))
    return f"""
        select {change.run.sequence} as sequence, '{table.name}' as changed, {name} as name,
            min({starts}) as starts, max({ends}) as ends
        from {parquet(paths)} where {one_of("source_id", ids)} group by all
    """
