-- One row per hour that an availability charge counts, and per charge that a cap has counted so far.
{{ config(materialized='view') }}

with hours as (
    select
        lines.*,
        hours.interval_start as part_start,
        hours.interval_end as part_end,
        hours.obligation_mw,
        hours.available_mw,
        hours.event_seconds,
        {{ wide('hours.shortfall_mw') }} * hours.event_seconds as shortfall_mw_seconds
    from {{ ref('aeso_availability_charge_lines') }} as lines
    inner join {{ ref('aeso_owned_hours') }} as hours using (resource_id, period_start)
    where hours.charged_on = lines.trade_date
),

charges as (
    {{ performance_charges() }}
    union all by name
    select * from {{ ref('aeso_availability_charge_lines') }}
    union all by name
    select * from {{ ref('aeso_charge_cap_lines') }}
    where cap = 'month'
),

capped as (
    select
        caps.*,
        charges.interval_start as part_start,
        charges.interval_end as part_end,
        charges.charge as counted,
        if(charges.trade_date < caps.trade_date, -charges.amount, 0) as charged_before,
        if(charges.trade_date = caps.trade_date, -charges.amount, 0) as charged_today
    from {{ ref('aeso_charge_cap_lines') }} as caps
    inner join charges using (resource_id, period_start)
    where
        charges.trade_date <= caps.trade_date
        and (caps.cap = 'period' or (
            charges.charge = 'performance_charge'
            and date_trunc('month', charges.trade_date) = date_trunc('month', caps.trade_date)
        ))
)

select
    {{ line_key() }},
    detail,
    {{ part_of(['shortfall_mw_seconds'], ['obligation_mw', 'available_mw', 'event_seconds']) }}
from hours
union all
select
    {{ line_key() }},
    detail,
    {{ part_of(['charged_before', 'charged_today'], ['counted']) }}
from capped
