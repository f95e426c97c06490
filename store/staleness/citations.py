"""Rows that were sent again or taken back, whatever they say: a warning cites the file and row that is in force."""

from collections.abc import Sequence
from pathlib import Path

from gridtally.store.ledger.runs import Ledger
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection, parquet
from gridtally.store.staleness.changed_days import with_days
from gridtally.store.staleness.changes import Change, mentions


def add_resent(
    connection: Connection, ledger: Ledger, changes: Sequence[Change], findings: str, temporary: Path
) -> None:
    """`citations`, the input tables that each resource-day's findings cite; and `resent`, in the terms of `changes`."""
    tables = {change.table.name for change in changes}
    sources = (source for run in ledger.runs for source in run.manifest.sources)
    fill(
        connection,
        "files",
        "file varchar, cited_input varchar",
        {(s.file, s.table) for s in sources if s.table in tables},
    )
    connection.execute(f"""
        create table citations as
        select distinct market, trade_date, resource_id, cited_input from ({findings}) join files using (file);

        create table resent as from changes limit 0
    """)
    cited = {name for (name,) in connection.sql("select distinct cited_input from citations").fetchall()}
    if not (paths := mentions(connection, ledger, [each for each in changes if each.table.name in cited], temporary)):
        return
    addressed = f"""
        with given as not materialized (
            select * from {parquet(paths)} join horizons using (sequence)
            where starts < horizon or changed = 'obligations'
        ),
        homes as (
            select market, resource_id, resource_id as name from kin
            union select market, resource_id, site_id from enrolled
        )
        select sequence, changed, given.market, homes.resource_id, starts, ends
        from given join homes on given.market = homes.market and given.resource_id = homes.name
        union all
        select sequence, changed, market, resource_id, starts, ends from given where resource_id is null
    """
    connection.execute(f"""
        insert into resent by name
        select * exclude (starts, ends), true as is_history, date '0001-01-01' as wide_first
        from ({with_days(addressed, first_day="starts", last_day="ends - interval 1 microsecond")})
    """)
