-- Inputs that are out of scale with each other or with any market, as a file in the wrong unit would be.
{{ config(tags='settlement') }}

with days as (
    select
        days.*,
        days.day_start as interval_start,
        days.day_end as interval_end,
        parameters.far_below_ratio,
        parameters.implausible_ratio,
        parameters.price_limit,
        parameters.tiny_ratio,
        {{ price_locations() }} as locations
    from {{ ref('stg_resource_days') }} as days
    inner join {{ source('rules', 'parameters') }} as parameters using (market, trade_date)
    where days.is_settled
),

meters as (
    select
        resource_id,
        trade_date,
        sum(mw) as metered_mwh,
        count(mw) as metered_hours,
        max(greatest(highest_mw, -lowest_mw)) as highest_mw
    from {{ ref('stg_meter_hours') }}
    group by resource_id, trade_date
),

-- An HDR's schedule is part of what its load's meter should show. Away from a PRL it may be a very small part.
schedules as (
    select
        days.meter_id as resource_id,
        trade_date,
        sum(hours.mw) as scheduled_mwh
    from {{ ref('stg_day_ahead_hours') }} as hours
    inner join days using (resource_id, trade_date)
    group by days.meter_id, trade_date
),

metered_days as (
    select *
    from days
    inner join meters using (resource_id, trade_date)
    left join schedules using (resource_id, trade_date)
),

baselines as (
    select
        days.*,
        hours.* exclude (resource_id, trade_date),
        meters.highest_mw
    from days
    inner join (
        select
            resource_id,
            trade_date,
            max(unadjusted_mw) as baseline_mw
        from {{ ref('baselines') }}
        group by resource_id, trade_date
    ) as hours using (resource_id, trade_date)
    left join meters on days.meter_id = meters.resource_id and days.trade_date = meters.trade_date
),

terms as ({{ cut_to_days(source('inputs', 'bid_terms'), 'days') }}),

base_loads as (
    select
        terms.*,
        days.max_mw
    from terms
    inner join days using (resource_id, trade_date)
    where greatest(terms.base_load_mw, abs(terms.min_load_mw)) > {{ wide('days.max_mw') }} * days.implausible_ratio
),

quantities as (
    {% for what, model, column in [
        ('offer', 'stg_offers', 'top_mw'), ('award', 'stg_reserves', 'mw'), ('obligation', 'stg_obligations', 'obligation_mw')
    ] %}
        select
            resource_id,
            trade_date,
            '{{ what }}' as what,
            max({{ column }}) as mw
        from {{ ref(model) }}
        group by resource_id, trade_date
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

sized_days as (
    select *
    from days
    inner join quantities using (resource_id, trade_date)
),

market_prices as (
    select
        market,
        location,
        trade_date,
        product,
        max(abs(price)) as price
    from {{ ref('stg_prices') }}
    group by market, location, trade_date, product
),

prices as (
    select
        places.resource_id,
        trade_date,
        concat('A market price for ', market_prices.product, ' at ', location) as what,
        market_prices.price
    from (
        select
            resource_id,
            market,
            trade_date,
            unnest(locations) as location
        from days
    ) as places
    inner join market_prices using (market, location, trade_date)
    union all
    select
        resource_id,
        trade_date,
        'An offer price' as what,
        max(greatest(highest_price, -lowest_price)) as price
    from {{ ref('stg_offers') }}
    group by resource_id, trade_date
    union all
    select
        resource_id,
        trade_date,
        'The capacity price' as what,
        max(price) as price
    from {{ ref('stg_obligations') }}
    group by resource_id, trade_date
),

priced_days as (
    select *
    from days
    inner join prices using (resource_id, trade_date)
)

{{ warning('meter_far_below_schedule', 'metered_days',
    'metered_hours = hour_count and metered_mwh > 0 and metered_mwh < scheduled_mwh * far_below_ratio',
    "resource_id, ' metered ', " ~ plain('metered_mwh') ~ ", ' MWh against a day-ahead schedule of ', "
    ~ plain('scheduled_mwh') ~ ", ' MWh. Check the unit of both files.'", cites=false) }}
union all
{{ warning('schedule_far_below_meter', 'metered_days',
    "program not in ('hdr', 'non_dispatchable_load') and scheduled_mwh > 0"
    ~ ' and scheduled_mwh < metered_mwh * far_below_ratio',
    "resource_id, ' has a day-ahead schedule of ', " ~ plain('scheduled_mwh') ~ ", ' MWh against ', "
    ~ plain('metered_mwh') ~ ", ' MWh metered. Check the unit of both files.'", cites=false) }}
union all
{{ warning('meter_far_below_max_mw', 'metered_days',
    'scheduled_mwh is null and metered_hours = hour_count and highest_mw > 0 and highest_mw < ' ~ wide('max_mw') ~ ' * far_below_ratio',
    "resource_id, ' reads at most ', " ~ plain('highest_mw') ~ ", ' MW all day, against a max_mw of ', "
    ~ plain('max_mw') ~ ", '. Check the unit of both.'", cites=false) }}
union all
{{ warning('baseline_out_of_scale', 'baselines',
    'baseline_mw > ' ~ wide('greatest(max_mw, highest_mw)') ~ ' * implausible_ratio'
    ~ ' or (baseline_mw > 0 and baseline_mw < ' ~ wide('least(max_mw, highest_mw)') ~ ' * far_below_ratio)',
    "resource_id, ' has a baseline of ', " ~ plain('baseline_mw') ~ ", ' MW, against a max_mw of ', " ~ plain('max_mw')
    ~ ", '. Check the unit of its given baselines and of its earlier readings.'", cites=false) }}
union all
{{ warning('bid_terms_out_of_scale', 'base_loads', 'true',
    "'The bid terms of ', resource_id, ' give a load far above its max_mw of ', " ~ plain('max_mw')
    ~ ", ', first at {time}. Check their unit.'") }}
union all
{{ warning('implausible_price', 'priced_days', 'price > price_limit',
    "what, ' reaches $', " ~ plain('price') ~ ", ' on this day of ', resource_id, '. Check the unit of the file.'", cites=false) }}
union all
{{ warning('tiny_size', 'sized_days', 'mw > 0 and mw <= ' ~ wide('max_mw') ~ ' * tiny_ratio',
    "'The largest ', what, ' of ', resource_id, ' is ', " ~ plain('mw') ~ ", ' MW, against a max_mw of ', "
    ~ plain('max_mw') ~ ", '. Check the unit of both.'", cites=false) }}
