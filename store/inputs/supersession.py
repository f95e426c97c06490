"""Where a later file overlaps an earlier one on the same key, it supersedes the overlap and nothing more."""

from collections.abc import Sequence

from gridtally.quality.columns import Table
from gridtally.quality.inputs import RESOURCES
from gridtally.store.sql import listed, quoted

HOUR = 3_600_000_000


def same(key: Sequence[str], left: str, right: str) -> str:
    return " and ".join(f"{left}.{quoted(name)} is not distinct from {right}.{quoted(name)}" for name in key)


def meeting(left: str, right: str, key: Sequence[str]) -> str:
    """Each pair of rows, `one` and `other`, that share a key and overlap, with the overlap as its span.

    Rows of up to a day meet by the hour, since comparing each with all the others of its key would take too long.
    """
    starts, ends = "epoch_us(interval_start)", "epoch_us(interval_end)"
    short = f"{ends} - {starts} <= {25 * HOUR}"
    hours = f"unnest(range({starts} // {HOUR}, ({ends} - 1) // {HOUR} + 1)) as hour"

    def side(rows: str, where: str, hour: str = "0 as hour") -> str:
        return f"(select {listed(key)}, interval_start, interval_end, whole, {hour} from {rows} as whole where {where})"

    first = "greatest(one.interval_start, other.interval_start)"
    return " union all ".join(
        f"""
        select one.whole as one, other.whole as other,
            {first} as interval_start, least(one.interval_end, other.interval_end) as interval_end
        from {one} as one join {other} as other on {same(key, "one", "other")} and {once}
            and one.interval_start < other.interval_end and other.interval_start < one.interval_end
        """
        for one, other, once in (
            (
                side(left, short, hours),
                side(right, short, hours),
                f"one.hour = other.hour and one.hour = epoch_us({first}) // {HOUR}",
            ),
            (side(left, short), side(right, f"not {short}"), "true"),
            (side(left, f"not {short}"), side(right, "true"), "true"),
        )
    )


def contested(rows: str, key: Sequence[str]) -> str:
    """Each key and precedence whose rows, taken as one span, overlap those of another file. Most have none."""
    keys = listed(key)
    return f"""
        select {keys}, precedence
        from (
            select {keys}, precedence, min(interval_start) as first_start, max(interval_end) as last_end
            from {rows} group by all
        )
        window files as (partition by {keys} order by first_start, precedence)
        qualify last_end > lead(first_start) over files
            or first_start < max(last_end) over (files rows between unbounded preceding and 1 preceding)
    """


def superseded(rows: str, key: Sequence[str]) -> str:
    """The rows of a query, each cut down to the time in which no row of higher `precedence` shares its key."""
    keys = listed(key)
    return f"""
        with stored as not materialized ({rows}),
        contested as materialized ({contested("stored", key)}),
        rivals as materialized (
            select * from stored semi join contested on {same([*key, "precedence"], "stored", "contested")}
        ),
        -- The unbroken stretches of time that each file covers.
        stretches as materialized (
            select {keys}, precedence, min(interval_start) as covered_from, max(interval_end) as covered_to
            from (
                select *,
                    count(*) filter (after_gap) over (partition by {keys}, precedence order by interval_start) as n
                from (
                    select {keys}, precedence, interval_start, interval_end, interval_start > max(interval_end) over (
                        partition by {keys}, precedence order by interval_start
                        rows between unbounded preceding and 1 preceding
                    ) as after_gap
                    from rivals
                )
            )
            group by {keys}, precedence, n
        ),
        -- Between two neighbouring edges of any stretches, one file wins.
        pieces as (
            select {keys}, edge, lead(edge) over (partition by {keys} order by edge) as next_edge
            from (select distinct * from (select {keys}, unnest([covered_from, covered_to]) as edge from stretches))
        ),
        winners as (
            select pieces.*, max(stretches.precedence) as precedence
            from pieces join stretches on {same(key, "pieces", "stretches")}
                and pieces.edge >= stretches.covered_from and pieces.edge < stretches.covered_to
            group by all
        ),
        won as (
            select {keys}, precedence, min(edge) as won_from, max(next_edge) as won_to
            from (
                select *, count(*) filter (after_gap) over (partition by {keys}, precedence order by edge) as n
                from (
                    select *, edge > lag(next_edge) over (partition by {keys}, precedence order by edge) as after_gap
                    from winners
                )
            )
            group by {keys}, precedence, n
        )
        select * from stored anti join contested on {same([*key, "precedence"], "stored", "contested")}
        union all
        select rivals.* replace (
            greatest(interval_start, won_from) as interval_start, least(interval_end, won_to) as interval_end
        )
        from rivals join won on {same([*key, "precedence"], "rivals", "won")}
            and interval_start < won_to and won_from < interval_end
    """


def with_every_stamp(offers: str) -> str:
    """Repeats each cancellation that has no `submitted_at` under the stamp of every earlier file's curve that it meets.

    A curve with no stamp replaces those of earlier files whatever theirs, and so does its cancellation.
    """
    return f"""
        with offered as not materialized ({offers})
        select * from offered
        union all
        select distinct cancelling.* replace (curves.submitted_at as submitted_at)
        from offered as cancelling
        join offered as curves on {same(["resource_id", "stage", "standing"], "cancelling", "curves")}
            and curves.precedence < cancelling.precedence
            and curves.interval_start < cancelling.interval_end and cancelling.interval_start < curves.interval_end
        where cancelling.cancelled and cancelling.submitted_at is null and curves.submitted_at is not null
    """


def superseded_registrations(stored: str, table: Table = RESOURCES) -> str:
    """Registrations supersede each other by trade date, as other rows do by time."""
    first, beyond = "date '0001-01-01'", "date '9999-12-31'"
    spans = f"""
        select *, coalesce(valid_from, {first}) as interval_start, coalesce(valid_to + 1, {beyond}) as interval_end
        from ({stored})
    """
    return f"""
        select * exclude (interval_start, interval_end) replace (
            nullif(interval_start, {first}) as valid_from, nullif(interval_end, {beyond}) - 1 as valid_to
        )
        from ({superseded(spans, table.key)})
    """
