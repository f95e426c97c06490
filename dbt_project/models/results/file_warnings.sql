-- What the files themselves leave in doubt, on each resource-day that it bears on.
-- A row bears on the resource that it names, on that load's HDRs and on that aggregate's members; a price on those
-- priced at its location, directly or through a LAP; and an event that names no one on its whole market.
-- An HDR's schedule is billed to its PRL, and a site's rows bear on those that read its resource's meter that day.
-- Beside its own days, a row bears on those whose charges draw on them.
{{ config(tags='settlement') }}

with doubts as (
    select
        *,
        case
            when resource_id is not null then 'resource ' || resource_id
            when location is not null then 'location ' || location
            else 'market'
        end as address
    from {{ source('inputs', 'doubts') }}
),

days as (
    select * from {{ ref('stg_resource_days') }}
    where is_published and exists (select 1 from doubts)
),

places as (
    select
        days.resource_id,
        days.trade_date,
        unnest(list_append({{ price_locations() }}, days.location)) as location
    from days
    inner join {{ source('rules', 'parameters') }} as parameters using (market, trade_date)
    union
    select
        days.resource_id,
        days.trade_date,
        factors.node as location
    from days
    inner join {{ source('inputs', 'lap_factors') }} as factors
        on
            days.location = factors.location and days.day_start < factors.interval_end
            and days.day_end > factors.interval_start
),

addresses as (
    select
        resource_id,
        trade_date,
        unnest(['resource ' || resource_id, 'resource ' || parent_id, 'resource ' || aggregate_id, 'market'])
            as address,
        null as only_input
    from days
    union
    select
        resource_id,
        trade_date,
        'location ' || location as address,
        null as only_input
    from places
    union
    select
        prl_id as resource_id,
        trade_date,
        'resource ' || resource_id as address,
        'schedules' as only_input
    from days
    union
    select
        days.resource_id,
        days.trade_date,
        'resource ' || sites.site_id as address,
        null as only_input
    from days
    inner join {{ ref('site_members') }} as sites
        on days.meter_id = sites.resource_id and days.trade_date = sites.trade_date
),

charged_later as (
    {{ gather('days_charged_later', "select null::varchar as resource_id, null::date as trade_date,
        null::date as charged_on limit 0") }}
),

-- The days that a resource-day draws on, from `first_day` to `last_day`, and for what.
reaches as (
    select
        resource_id,
        trade_date,
        unnest(['history', 'events', 'obligations']) as way,
        unnest([history_from, period_from, period_from]) as first_day,
        unnest([trade_date - 1, trade_date - 1, period_to]) as last_day
    from {{ ref('resource_days') }}
    where exists (select 1 from doubts)
    union all
    select
        resource_id,
        charged_on as trade_date,
        'hours' as way,
        trade_date as first_day,
        trade_date as last_day
    from charged_later
    where exists (select 1 from doubts)
),

drawn_on as (
    select
        reaches.resource_id,
        reaches.trade_date,
        reaches.way,
        firsts.day_start as reach_start,
        lasts.day_end as reach_end
    from reaches
    inner join days using (resource_id, trade_date)
    inner join {{ source('rules', 'days') }} as firsts
        on days.market = firsts.market and reaches.first_day = firsts.trade_date
    inner join {{ source('rules', 'days') }} as lasts
        on days.market = lasts.market and reaches.last_day = lasts.trade_date
    where reaches.first_day <= reaches.last_day
),

addressed as not materialized (
    select
        doubts.* exclude (resource_id),
        days.resource_id,
        days.trade_date,
        days.day_start,
        days.day_end
    from doubts
    inner join addresses using (address)
    inner join days on addresses.resource_id = days.resource_id and addresses.trade_date = days.trade_date
    where
        coalesce(doubts.market, days.market) = days.market
        and coalesce(addresses.only_input, doubts.input) = doubts.input
),

own as (
    select
        resource_id,
        trade_date,
        code,
        message,
        source_id,
        min(if(first_day is null, greatest(interval_start, day_start), day_start)) as interval_start,
        max(if(first_day is null, least(interval_end, day_end), day_end)) as interval_end,
        min(source_row) as source_row
    from addressed
    where coalesce(trade_date between first_day and last_day, interval_start < day_end and interval_end > day_start)
    group by resource_id, trade_date, code, message, source_id
),

indirect as (
    select
        resource_id,
        trade_date,
        addressed.code,
        addressed.message,
        addressed.source_id,
        addressed.day_start as interval_start,
        addressed.day_end as interval_end,
        min(addressed.source_row) as source_row
    from addressed
    inner join drawn_on using (resource_id, trade_date)
    where
        addressed.interval_start < drawn_on.reach_end and addressed.interval_end > drawn_on.reach_start
        and case drawn_on.way
            when 'history' then addressed.input in ('meter', 'offers', 'schedules', 'bid_terms', 'events')
            when 'hours' then addressed.input in ('meter', 'offers', 'reserves', 'given_baselines')
            when 'events' then addressed.is_carried
            else addressed.input in ('obligations', 'sites')
        end
    group by all
)

select * from own
union all
select * replace ('This day draws on another that is in doubt. ' || message as message)
from indirect
anti join own using (resource_id, trade_date, code, message, source_id)
