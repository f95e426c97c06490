{# The days whose charges the run counts, with their parameters. They need not be assessed, or be any resource's. #}
{% macro counted_days() -%}
    select *
    from {{ source('rules', 'days') }}
    inner join {{ source('rules', 'parameters') }} using (market, trade_date)
    where market = 'aeso' and is_counted
{%- endmacro %}

{# The performance charges that the caps count: those worked out in this run, and earlier days' published ones. #}
{% macro performance_charges() -%}
    select * from {{ ref('aeso_performance_charge_lines') }}
    union all by name
    select * from {{ source('earlier', 'charges') }}
{%- endmacro %}

{# What each day's `charges` add beyond a cap that runs `within` a month or a period. Needs `days` in scope. #}
{% macro cap_credits(charges, cap, within, detail) %}
    select
        {{ line_key('charge_cap') }},
        '{{ detail }}' as cap,
        concat('{{ detail }}', '-' || {{ place_in_day() }}) as detail,
        period_start,
        {{ priced('greatest(charged_before + charged_today - ' ~ cap ~ ', 0) - greatest(charged_before - ' ~ cap ~ ', 0)') }}
    from (
        select
            *,
            days.day_start as interval_start,
            days.day_end as interval_end,
            sum(charged_today) over (partition by {{ within }} order by trade_date) - charged_today as charged_before
        from (
            select resource_id, period_start, trade_date, -sum(amount) as charged_today from {{ charges }} group by all
        ) as daily
        inner join days using (trade_date)
        inner join {{ ref('aeso_periods') }} as periods using (resource_id, period_start)
        left join {{ ref('aeso_awards') }} as awards using (resource_id, period_start, month_start)
    ) as running
{% endmacro %}

{# A window function that tells apart the lines of two periods on one day: null for the first, then 2, 3 and so on. #}
{% macro place_in_day() -%}
    nullif(row_number() over (partition by resource_id, trade_date order by period_start), 1)::varchar
{%- endmacro %}

{# The days from 2000 to a moment in the calendar's row `day`. Part of a day counts by its share of that day. #}
{% macro day_count(moment, day) -%}
    ({{ day }}.trade_date - date '2000-01-01'
        + {{ rounded(seconds_between(day ~ '.day_start', moment), day ~ '.hour_count * 3600', 9) }})
{%- endmacro %}

{# Whether an obligation's row is beyond the room that exact arithmetic has for it. #}
{% macro is_beyond_arithmetic(row) -%}
    coalesce({{ wide(row ~ '.obligation_mw') }} * {{ row }}.price >= {{ 10 ** 11 }}, false)
{%- endmacro %}

{# The same for a performance hour's difference from its obligation, beside its row of `aeso_periods`. #}
{% macro is_hour_beyond_arithmetic() -%}
    ({{ wide('abs(obligation_mw - delivered_mw)') }} * dollars_per_mw >= {{ 10 ** 14 }})
{%- endmacro %}

{#
    The columns `price`, `amount`, `formula` and `terms` of the line for a shortfall, at the rate
    share x penalty_multiple x A / (M x hours). M is period_mw_days / period_days, and is never rounded.
#}
{% macro penalty(share, mw_seconds, hours) -%}
    {{ at_penalty_rate(share, 3600, hours, 5) }} as price,
    {{ priced(
        '-' ~ share ~ ' * penalty_multiple * period_award * period_days * ' ~ mw_seconds,
        'period_mw_days * ' ~ hours ~ ' * 3600',
        amount='-' ~ at_penalty_rate(share, mw_seconds, hours, 2)
    ) }}
{%- endmacro %}

{# It is worked in whole numbers, whose quotient has 21 decimals: 11 + 9 and 6 + 6 + 6 above, 11 + 6 below. #}
{% macro at_penalty_rate(share, mw_seconds, hours, places) -%}
    {%- set quotient = long_quotient(
        whole('period_award', 11) ~ ' * ' ~ whole('period_days', 9),
        [whole(share), whole('penalty_multiple'), whole(mw_seconds)] | join(' * '),
        whole('period_mw_days', 11) ~ ' * ' ~ whole(hours) ~ ' * 3600'
    ) -%}
    ((({{ quotient }} // {{ 10 ** (21 - places) // 2 }} + 1) // 2)::decimal(18, 0) * 0.{{ '0' * (places - 1) }}1)::decimal(18, {{ places }})
{%- endmacro %}

{#
    a * b // d, for whole numbers that are not negative and whose product may pass 38 digits. It is long division:
    b is taken three digits at a time, and the quotient and remainder so far are carried.
    sqlfluff cannot parse a lambda of two arguments, so a line that uses this has `noqa: PRS`.
#}
{% macro long_quotient(a, b, d) -%}
    list_transform([struct_pack(a := {{ a }}, b := {{ b }}, d := {{ d }})], lambda n: list_reduce(
        [{% for power in range(36, -1, -3) %}[n.b // {{ 10 ** power }} % 1000, 0]{{ ', ' if not loop.last }}{% endfor %}]::hugeint[][],
        lambda so_far, digits: [
            so_far[1] * 1000 + n.a // n.d * digits[1] + (so_far[2] * 1000 + n.a % n.d * digits[1]) // n.d,
            (so_far[2] * 1000 + n.a % n.d * digits[1]) % n.d
        ],
        [0, 0]::hugeint[]
    )[1])[1]
{%- endmacro %}

{# A product of decimals, counted in units of its last place. #}
{% macro whole(product, places=6) -%}
    ({{ wide(1) }} * {{ product }} * {{ 10 ** places }})::hugeint
{%- endmacro %}
