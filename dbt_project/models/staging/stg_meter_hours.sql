-- One row per resource and hour with any reading. `mw` is null unless the whole hour is there.
select
    resource_id,
    trade_date,
    hour_start as interval_start,
    {{ plus_seconds('hour_start', 3600) }} as interval_end,
    count(*) * 5 as metered_minutes,
    if(count(*) = 12, {{ rounded('sum(mw)', 12, decimals=6) }}, null) as mw,
    min(mw) as lowest_mw,
    max(mw) as highest_mw,
    bool_or(estimated) as estimated,
    bool_and(is_hourly) as is_hourly
from {{ ref('stg_meter_intervals') }}
group by resource_id, trade_date, hour_start
