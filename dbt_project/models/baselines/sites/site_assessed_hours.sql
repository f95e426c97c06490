-- One row per assessed hour of a resource with sites, with the `spans` of it that lie inside events.
-- `pool_id` is where the sites are enrolled: in the resource or else, for an HDR, in the load whose meter it reads.
-- Under a firm level or a given baseline the resource has no days to lend, and each site `chooses_days`.
with pools as (
    select distinct
        resource_id,
        trade_date
    from {{ ref('stg_site_days') }}
),

days as (
    select
        days.*,
        coalesce(own.resource_id, loads.resource_id) as pool_id
    from {{ ref('stg_resource_days') }} as days
    left join pools as own using (resource_id, trade_date)
    left join pools as loads on days.meter_id = loads.resource_id and days.trade_date = loads.trade_date
    where days.is_settled and pool_id is not null
),

every_span as (
    {{ gather('assessed_spans', "select null::varchar as resource_id, null::date as trade_date,
        null::timestamptz as interval_start, null::timestamptz as interval_end, false as has_firm_level limit 0") }}
),

spans as (
    select
        *,
        {{ hour_of('interval_start') }} as hour_start,
        {{ unbroken_time('resource_id') }} as run
    from every_span
    semi join days using (resource_id, trade_date)
),

runs as (
    select
        resource_id,
        trade_date,
        hour_start,
        has_firm_level,
        min(interval_start) as span_start,
        max(interval_end) as span_end
    from spans
    group by resource_id, trade_date, hour_start, has_firm_level, run
),

assessed as (
    select
        resource_id,
        trade_date,
        hour_start as interval_start,
        bool_or(has_firm_level) as has_firm_level,
        list(struct_pack(span_start, span_end)) as spans,
        sum({{ seconds_between('span_start', 'span_end') }})::integer as event_seconds
    from runs
    group by resource_id, trade_date, hour_start
)

select
    assessed.* exclude (has_firm_level),
    days.market,
    days.meter_id,
    days.pool_id,
    hours.hour_of_day,
    assessed.has_firm_level or requests.given_mw is not null as chooses_days,
    if(chooses_days, parameters.site_baseline_method, requests.method) as method
from assessed
inner join days using (resource_id, trade_date)
inner join {{ source('rules', 'parameters') }} as parameters using (market, trade_date)
inner join {{ source('rules', 'hours') }} as hours using (market, trade_date, interval_start)
left join {{ ref('baseline_requests') }} as requests using (resource_id, interval_start)
