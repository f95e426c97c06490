{# Rows that many models start from. #}

{% macro energy_prices(stage) -%}
    select market, location, interval_start, price
    from {{ ref('stg_prices') }}
    where stage = '{{ stage }}' and product = 'energy'
{%- endmacro %}

{# A market's resource-days of one kind, with the day's parameters beside them. A contract's are not among them. #}
{% macro days_in(market, where='is_settled') -%}
    select *
    from {{ ref('stg_resource_days') }}
    inner join {{ source('rules', 'parameters') }} using (market, trade_date)
    where market = '{{ market }}' and is_contract is not true and ({{ where }})
{%- endmacro %}

{# The list of regions in a resource's `reserve_regions`. #}
{% macro regions_of(text) -%}
    list_distinct(list_filter(regexp_split_to_array({{ text }}, '[;,|\s]+'), lambda region: region != ''))
{%- endmacro %}

{# The list of locations whose prices a resource-day reads, from its row of `days` and of `parameters`. #}
{% macro price_locations() -%}
    list_concat(
        [days.priced_at, parameters.pool_location],
        [if(days.program = 'non_dispatchable_load', parameters.zonal_location, null)],
        {{ regions_of('days.reserve_regions') }}
    )
{%- endmacro %}

{# Each 5 minutes of some resources' day-ahead `hours`, with its reading and, in place of the hour's, its own price. #}
{% macro real_time_intervals(hours) -%}
    select
        hours.* exclude (interval_start, interval_end, price),
        readings.interval_start,
        {{ plus_seconds('readings.interval_start', 300) }} as interval_end,
        readings.mw as metered_mw,
        readings.estimated,
        prices.price
    from {{ ref('stg_meter_intervals') }} as readings
    inner join {{ hours }} as hours
        on readings.resource_id = hours.resource_id and readings.hour_start = hours.interval_start
    left join ({{ energy_prices('real_time') }}) as prices
        on hours.market = prices.market and hours.location = prices.location
        and readings.interval_start = prices.interval_start
{%- endmacro %}
