"""Meter readings summed by the hour: the table that ingest stores beside them, and the sum itself."""

from gridtally.quality.columns import RESOURCE_ID, SPAN, Column, Kind, Table
from gridtally.store.inputs.columns import SOURCE_ID
from gridtally.store.inputs.supersession import HOUR

IS_COARSE = Column("is_coarse", Kind.BOOLEAN, "Whether any was longer than an hour. Format 1 does not say.", False)
METER_HOURS = Table(
    "meter_hours",
    "Each file's readings summed by the hour, so that a baseline need not read them all.",
    (
        RESOURCE_ID,
        *SPAN,
        Column("mw_seconds", Kind.NUMBER, "The exact sum of MW x seconds."),
        Column("seconds", Kind.INTEGER, "How much of the hour has readings."),
        Column("estimated", Kind.BOOLEAN, "Whether any was estimated."),
        SOURCE_ID,
        IS_COARSE,
    ),
    key=("resource_id",),
)


def hourly_sums(readings: str, by: str) -> str:
    """Sums readings by the hour, with `by` as the source_id. Every market's hours are whole hours of UTC."""
    return f"""
        with readings_in_time as not materialized (
            select *, epoch_us(interval_start) as starts, epoch_us(interval_end) as ends from {readings}
        ),
        by_hour as (
            select *, starts - starts % {HOUR} as hour
            from readings_in_time where starts // {HOUR} = (ends - 1) // {HOUR}
            union all
            select *, unnest(range(starts - starts % {HOUR}, ends, {HOUR}))
            from readings_in_time where starts // {HOUR} < (ends - 1) // {HOUR}
        ),
        sums as (
            select resource_id, hour, sum(mw * seconds) as mw_seconds, sum(seconds) as seconds,
                bool_or(quality = 'estimated') as estimated, {by} as source_id,
                bool_or(ends - starts > {HOUR}) as is_coarse
            from (
                select *, ((least(ends, hour + {HOUR}) - greatest(starts, hour)) // 1000000)::smallint as seconds
                from by_hour
            )
            group by all
        )
        select
            resource_id, make_timestamptz(hour) as interval_start, make_timestamptz(hour + {HOUR}) as interval_end,
            mw_seconds::decimal(18, 6) as mw_seconds, seconds::bigint as seconds, estimated, source_id, is_coarse
        from sums
    """
