-- Each availability hour under a priced obligation, with the day on which its owner is charged for it.
-- Its shortfall is unknown on a day with an input of implausible size.
{{ config(materialized='view') }}

with implausible as (
    select distinct
        resource_id,
        trade_date
    from {{ ref('implausible_sizes') }}
),

hours as (
    select * from {{ source('earlier', 'availability') }}
    union all
    select
        resource_id,
        trade_date,
        interval_start,
        interval_end,
        period_start,
        event_seconds,
        obligation_mw,
        available_mw,
        shortfall_mw
    from {{ ref('aeso_availability') }}
)

select
    hours.* replace (if(implausible.trade_date is null, hours.shortfall_mw, null) as shortfall_mw),
    owners.owned_to as charged_on
from hours
inner join {{ ref('aeso_ownerships') }} as owners using (resource_id, period_start)
left join implausible using (resource_id, trade_date)
where hours.trade_date between owners.owned_from and owners.owned_to
