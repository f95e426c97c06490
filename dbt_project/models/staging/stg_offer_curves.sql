-- One row per submitted curve and trade day, whether or not it came into force.
-- `is_too_late` marks a standing day-ahead bid on a day whose bid window had closed when it was submitted.
with bounds as (
    select
        resource_id,
        min(day_start) as earliest,
        max(day_end) as latest
    from {{ ref('stg_resource_days') }}
    group by resource_id
),

points as (
    select
        resource_id,
        stage,
        submitted_at,
        span_start,
        span_end,
        interval_start,
        interval_end,
        source_id,
        precedence,
        coalesce(standing, false) as standing,
        min(source_row) as source_row,
        max(available_mw) as available_mw,
        max(reason) as reason,
        max(mw) as top_mw,
        min(price) as lowest_price,
        max(price) as highest_price,
        list_sort(list(struct_pack(mw, source_row, price))) as pairs
    from {{ source('inputs', 'offers') }}
    inner join bounds using (resource_id)
    where interval_end > bounds.earliest and interval_start < bounds.latest
    group by all
),

curves as (
    select
        * exclude (pairs),
        {{ blocks_of('pairs') }} as blocks,
        {{ prices_rise('pairs') }} as prices_rise
    from points
),

daily as ({{ cut_to_days('curves', ref('stg_resource_days')) }}),

windows as (
    select
        days.resource_id,
        trade_date,
        parameters.bid_window_closes
    from {{ ref('stg_resource_days') }} as days
    inner join {{ source('rules', 'parameters') }} as parameters using (market, trade_date)
    where parameters.bid_window_closes is not null
)

select
    daily.*,
    coalesce(daily.standing and daily.stage = 'day_ahead' and daily.submitted_at > windows.bid_window_closes, false)
        as is_too_late
from daily
left join windows using (resource_id, trade_date)
