-- One row per site and assessed hour of the days being settled.
-- A part hour counts only the minutes inside the event. A site that is left out has no row, and delivers nothing.
with assessed as (
    select * from {{ ref('site_assessed_hours') }}
),

spans as (
    select
        resource_id,
        pool_id,
        hour_start,
        span.span_start as interval_start,
        span.span_end as interval_end
    from (
        select
            resource_id,
            pool_id,
            interval_start as hour_start,
            unnest(spans) as span
        from assessed
    ) as each_span
),

readings as (
    select
        *,
        {{ steps(3600) }} as hour_start
    from {{ ref('site_readings') }}
    where resource_id in (select assessed.pool_id from assessed)
),

metered as (
    select
        spans.resource_id,
        readings.site_id,
        spans.hour_start as interval_start,
        sum(readings.mw * {{ shared_seconds('readings', 'spans') }}) as mw_seconds,
        sum({{ shared_seconds('readings', 'spans') }}) as seconds,
        bool_or(readings.estimated) as estimated
    from readings
    inner join spans
        on
            readings.resource_id = spans.pool_id and readings.hour_start = spans.hour_start
            and {{ overlaps('readings', 'spans') }}
    group by spans.resource_id, readings.site_id, spans.hour_start
),

sites as (
    select
        assessed.* exclude (spans),
        members.site_id,
        members.loss_factor
    from assessed
    inner join {{ ref('site_members') }} as members
        on assessed.pool_id = members.resource_id and assessed.trade_date = members.trade_date
    where not members.is_left_out
),

given as (
    select * exclude (trade_date, source_id, source_row) from {{ ref('site_given_baselines') }}
    where applies
),

calculated as (
    select * from {{ ref('site_baselines') }}
    anti join given using (resource_id, site_id, interval_start)
),

hours as (
    select
        sites.* replace (if(given.given_mw is null, sites.method, 'given') as method),
        coalesce(given.given_mw, baselines.adjusted_mw) as baseline_mw,
        coalesce(given.given_mw, baselines.unadjusted_mw) as unadjusted_mw,
        if(given.given_mw is null, baselines.adjustment_factor, 1) as adjustment_factor,
        baselines.adjustment_start,
        baselines.adjustment_mw,
        baselines.own_days,
        if(
            metered.seconds = sites.event_seconds,
            {{ rounded('metered.mw_seconds * sites.loss_factor', 'sites.event_seconds') }},
            null
        ) as metered_mw,
        coalesce(metered.estimated or baselines.estimated, false) as estimated,
        lacking.lack
    from sites
    left join given using (resource_id, site_id, interval_start)
    left join metered using (resource_id, site_id, interval_start)
    left join (
        select * from calculated
        where lack is null
    ) as baselines using (resource_id, site_id, interval_start)
    left join (
        select * from calculated
        where lack is not null
    ) as lacking using (resource_id, site_id, interval_start)
)

select
    * exclude (lack, estimated, hour_of_day),
    {{ plus_seconds('interval_start', 3600) }} as interval_end,
    baseline_mw - metered_mw as delivered_mw,
    {{ rounded('event_seconds', 60) }} as event_minutes,
    {{ quality('estimated') }} as quality,
    case
        when baseline_mw is null then coalesce(lack, 'Its readings are too large for a baseline. Check their unit.')
        when metered_mw is null then 'Its meter has a gap inside the event. Ingest the readings.'
    end as note
from hours
