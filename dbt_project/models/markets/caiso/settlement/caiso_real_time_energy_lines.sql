-- What a load used beyond its day-ahead schedule: each 5 minutes at the real-time price, or hourly at the HASP price.
{{ config(materialized='view') }}

with rtid_hours as (
    select * from {{ ref('caiso_day_ahead_hours') }}
    where not is_hasp
),

intervals as ({{ real_time_intervals('rtid_hours') }}),

hasp_hours as (
    select
        hours.* exclude (price),
        readings.mw as metered_mw,
        readings.estimated,
        prices.price
    from {{ ref('caiso_day_ahead_hours') }} as hours
    left join {{ ref('stg_meter_hours') }} as readings using (resource_id, interval_start)
    left join ({{ energy_prices('hasp') }}) as prices using (market, location, interval_start)
    where hours.is_hasp
)

{% for rows, per_hour in [('intervals', 12), ('hasp_hours', none)] %}
    select
        {{ line_key('real_time_energy') }},
        metered_mw - scheduled_mw as quantity_mw,
        price,
        {{ quality('estimated') }} as quality,
        {{ priced('-(metered_mw - scheduled_mw) * price', per_hour, decimals=11) }}
    from {{ rows }}
    {{ 'union all' if loop.first }}
{% endfor %}
