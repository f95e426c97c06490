-- An owner's availability charge as it stands after each day with an availability event, and on the day it is charged.
-- Only shortfalls count: an hour with more than the obligation available offsets nothing.
with daily as (
    select
        resource_id,
        period_start,
        charged_on,
        trade_date,
        coalesce(sum({{ wide('shortfall_mw') }} * event_seconds), 0) as short_mw_seconds,
        bool_and(shortfall_mw is not null) as is_known
    from {{ ref('aeso_owned_hours') }}
    group by resource_id, period_start, charged_on, trade_date
),

with_last_days as (
    select * from daily
    union all
    select distinct
        resource_id,
        period_start,
        charged_on,
        charged_on as trade_date,
        0 as short_mw_seconds,
        true as is_known
    from daily
),

to_date as (
    select distinct
        resource_id,
        period_start,
        trade_date,
        trade_date = charged_on as is_final,
        sum(short_mw_seconds) over so_far as shortfall_mw_seconds,
        bool_and(is_known) over so_far as is_known
    from with_last_days
    window so_far as (partition by resource_id, period_start, charged_on order by trade_date)
),

-- An earlier owner's charge counts toward the period's cap, so it is worked out even on a day that is not settled.
priced_days as materialized (
    select
        *,
        days.day_start as interval_start,
        days.day_end as interval_end
    from to_date
    inner join {{ ref('aeso_periods') }} as periods using (resource_id, period_start)
    inner join ({{ counted_days() }}) as days using (trade_date)
    where periods.period_mw_days > 0 and not periods.is_too_large and (days.is_settled or to_date.is_final)
)

select
    {{ line_key('availability_charge') }},
    period_start,
    is_final,
    is_known,
    {{ penalty('availability_share', 'shortfall_mw_seconds', 'availability_hours') }}  -- noqa: PRS
from priced_days
