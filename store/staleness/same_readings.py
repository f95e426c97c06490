"""Tells, in one pass, whose readings a file merely repeats. Only the others' have to be compared one by one."""

from collections.abc import Collection

from gridtally.quality.inputs import METER
from gridtally.store.inputs.columns import stored_columns
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import Window
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection, listed, one_of

MOST_NAMED = 1000


def may_differ(connection: Connection, before: Ledger, after: Ledger, window: Window, given: str) -> str:
    """A test of `resource_id` that is false where the readings in force are the same on both sides.

    `given` has each resource of the files that came or went, with the time that they span for it. Over that time each
    file gets a checksum. One that lies directly on its equal changes nothing, so the two sides are the same if their
    files' checksums are, in order, once such repeats are left out.
    """
    old, new = InputReader(before), InputReader(after)
    arrived = {source.source_id for source in after.sources} - {source.source_id for source in before.sources}
    stored = (old.stored(METER, [window]), new.stored(METER, [window], one_of("source_id", arrived)))
    values = listed(column.name for column in stored_columns(METER) if column.name not in METER.key)
    sums = " union all ".join(
        f"""
        select resource_id, source_id, sum(hash(hash({values}))) as checksum
        from ({rows}) join given using (resource_id)
        where interval_start < ends and interval_end > starts group by all
        """
        for rows in stored
    )
    found = connection.sql(f"""
        with given as materialized ({given}), sums as materialized ({sums})
        select resource_id from given
        left join ({_in_order(before)}) as old using (resource_id)
        left join ({_in_order(after)}) as new using (resource_id)
        where old.checksums is distinct from new.checksums
    """).fetchall()
    # How channels are netted rests on more than their rows.
    return _among({name for (name,) in found} | old.two_way([window]) | new.two_way([window]))


def _in_order(ledger: Ledger) -> str:
    order = ", ".join(str(source.source_id) for source in ledger.sources if source.table == METER.name)
    return f"""
        select resource_id, list(checksum order by place) as checksums
        from (
            select *, list_position([{order}]::bigint[], source_id) as place from sums where place is not null
            qualify checksum is distinct from lag(checksum) over (partition by resource_id order by place)
        )
        group by resource_id
    """


def _among(names: Collection[str]) -> str:
    return one_of("resource_id", names) if len(names) <= MOST_NAMED else "true"
