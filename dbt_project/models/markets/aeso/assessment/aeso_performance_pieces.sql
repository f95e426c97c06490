-- Each piece of a performance event under an obligation, with the readings inside it.
with parts as (
    select * from {{ ref('aeso_event_pieces') }}
    where kind = 'performance' and obligation_mw is not null
),

-- Only a reading that starts in an hour of the event, or runs past its own hour, can count.
readings as (
    select
        *,
        {{ steps(3600) }} as hour_start
    from {{ ref('stg_meter_readings') }}
    semi join parts using (resource_id)
    where
        {{ hour_of('interval_start') }} in (select wanted.hour_start from parts as wanted)
        or {{ plus_seconds(hour_of('interval_start'), 3600) }} < interval_end
),

metered as (
    select
        parts.resource_id,
        parts.interval_start,
        sum(readings.mw * {{ shared_seconds('readings', 'parts') }}) as mw_seconds,
        sum({{ shared_seconds('readings', 'parts') }})::integer as metered_seconds,
        bool_or(readings.estimated) as estimated
    from parts
    inner join readings
        on
            parts.resource_id = readings.resource_id and parts.hour_start = readings.hour_start
            and {{ overlaps('readings', 'parts') }}
    group by parts.resource_id, parts.interval_start
)

select
    parts.*,
    metered.mw_seconds,
    metered.estimated,
    parts.seconds - coalesce(metered.metered_seconds, 0) as unmetered_seconds
from parts
left join metered using (resource_id, interval_start)
