{# Rows that hold over any span, brought to days, hours, 5 minutes or common pieces. #}

{#
    Each row, cut at the edges of the trade days in `days` that share its `key`, with that day's `trade_date`.
    Both sides are filed by UTC day first, so that the work grows with the rows and not with rows x days.
#}
{% macro cut_to_days(rows, days, key='resource_id') -%}
    select
        spans.* exclude (utc_day) replace (
            greatest(spans.interval_start, days.day_start) as interval_start,
            least(spans.interval_end, days.day_end) as interval_end
        ),
        days.trade_date
    from (
        select
            whole.*,
            {{ steps(86400, 'greatest(interval_start, earliest)', 'least(interval_end, latest)') }} as utc_day
        from {{ rows }} as whole
        inner join (
            select {{ key }}, min(day_start) as earliest, max(day_end) as latest from {{ days }} group by all
        ) as bounds using ({{ key }})
        where interval_end > earliest and interval_start < latest
    ) as spans
    inner join (
        select {{ key }}, trade_date, day_start, day_end, {{ steps(86400, 'day_start', 'day_end') }} as utc_day
        from {{ days }}
    ) as days using ({{ key }}, utc_day)
    where spans.interval_start < days.day_end and days.day_start < spans.interval_end
        and spans.utc_day = {{ floored('greatest(spans.interval_start, days.day_start)', 86400) }}
{%- endmacro %}

{#
    One row per key and step of so many seconds: a longer row is spread evenly, and shorter ones are averaged by
    time. `seconds` says how much of the step they cover. With `zero_elsewhere` the rest of the step counts as 0.
    `carry` maps further columns to the aggregate that merges them. Rows of one key must not overlap.
#}
{% macro spread(rows, keys, numbers, step, places=6, zero_elsewhere=false, carry={}) -%}
    {%- set aligned -%}
        epoch_us(interval_start) % {{ step }}000000 = 0 and epoch_us(interval_end) % {{ step }}000000 = 0
    {%- endset -%}
    {%- set one_step = aligned ~ ' and epoch_us(interval_end) - epoch_us(interval_start) = ' ~ step ~ '000000' -%}
    {%- set kept = (keys + numbers + carry.keys() | list) | join(', ') -%}
    select * from (
    with other_lengths as materialized (select * from {{ rows }} where not ({{ one_step }}))

    select {{ kept }}, interval_start, {{ step }} as seconds from {{ rows }} where {{ one_step }}
    union all
    select {{ kept }}, {{ steps(step) }}, {{ step }} from other_lengths where {{ aligned }}
    union all
    select
        {{ keys | join(', ') }},
        {%- for number in numbers %}
        {{ rounded('sum(' ~ number ~ ' * seconds)', step if zero_elsewhere else 'sum(seconds)', places) }},
        {%- endfor %}
        {%- for name, merged_by in carry.items() %}
        {{ merged_by }},
        {%- endfor %}
        step_start,
        sum(seconds)::integer
    from (
        select
            *,
            {{ seconds_between(
                'greatest(interval_start, step_start)', 'least(interval_end, ' ~ plus_seconds('step_start', step) ~ ')'
            ) }} as seconds
        from (select *, {{ steps(step) }} as step_start from other_lengths where not ({{ aligned }})) as stepped
    ) as overlapping
    group by {{ keys | join(', ') }}, step_start
    ) as spread_out
{%- endmacro %}

{# Each row cut at the edges of the steps that it touches, with the step's start as `step_start`. #}
{% macro cut_to_steps(rows, step) -%}
    select * replace (
        greatest(interval_start, step_start) as interval_start,
        least(interval_end, {{ plus_seconds('step_start', step) }}) as interval_end
    )
    from (select *, {{ steps(step) }} as step_start from {{ rows }}) as stepped
{%- endmacro %}

{#
    The stretches between neighbouring edges of any of these relations, for each key of the first. Within a piece
    nothing changes, so the rows in force at its start hold throughout.
#}
{% macro pieces(relations, keys='resource_id, trade_date') -%}
    select *, {{ seconds_between('interval_start', 'interval_end') }} as seconds
    from (
        select
            {{ keys }},
            edge as interval_start,
            lead(edge) over (partition by {{ keys }} order by edge) as interval_end
        from (
            select distinct * from (
                {%- for relation in relations %}
                select {{ keys }}, unnest([interval_start, interval_end]) as edge from {{ relation }}
                {%- if not loop.first %} semi join {{ relations[0] }} using ({{ keys }}){% endif %}
                {{ 'union all' if not loop.last }}
                {%- endfor %}
            ) as every_edge
        ) as edges
    ) as stretches
    where interval_end is not null
{%- endmacro %}

{# A window function: equal for rows of one key that follow each other without a break, each `step` seconds long. #}
{% macro unbroken_run(keys, step) -%}
    epoch_us(interval_start) // {{ step }}000000 - row_number() over (partition by {{ keys }} order by interval_start)
{%- endmacro %}

{# The same for rows of any length, which must not overlap. #}
{% macro unbroken_time(keys) -%}
    epoch_us(interval_end)
    - sum(epoch_us(interval_end) - epoch_us(interval_start)) over (partition by {{ keys }} order by interval_start)
{%- endmacro %}
