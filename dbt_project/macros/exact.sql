{# Exact arithmetic. In DuckDB a decimal divided by anything is a float, so no model uses `/`. #}

{# A product of two 18-digit decimals overflows at a few million; this makes room without changing the scale. #}
{% macro wide(number) -%}
    (({{ number }}) * 1::decimal(19, 0))
{%- endmacro %}

{#
    A wide number less its fraction. DuckDB is slow at that in 128 bits, so a model with many rows says how many
    `decimals` the number has. One that they hold exactly in 64 bits is then cut there; the answer is the same.
#}
{% macro whole_part(number, decimals=none) -%}
    {%- if decimals is none -%}
        trunc({{ number }})::bigint
    {%- else -%}
        {%- set narrow = 'try_cast(' ~ number ~ ' as decimal(18, ' ~ decimals ~ '))' -%}
        if({{ narrow }} = {{ number }}, trunc({{ narrow }})::bigint, trunc({{ number }})::bigint)
    {%- endif -%}
{%- endmacro %}

{# A count of whole halves of the last place, as a number rounded half away from zero. #}
{% macro from_halves(halves, places) -%}
    ((({{ halves }} + sign({{ halves }})) // 2)::decimal(18, 0) * 0.{{ '0' * (places - 1) }}1)::decimal(18, {{ places }})
{%- endmacro %}

{#
    number / divided_by, rounded once, half away from zero. The divisor must be positive and, unless
    `decimal_divisor`, a whole number; a decimal one may have 6 places.

    Truncating the numerator first loses nothing, because the divisor is then a whole number.
#}
{% macro rounded(number, divided_by=1, places=6, decimal_divisor=false, decimals=none) -%}
    {%- set halves_in_one = 2 * 10 ** places -%}
    {%- if decimal_divisor -%}
        {%- set scale = halves_in_one * 1000000 -%}
        {%- set halves -%}
            ((trunc({{ wide(number) }})::hugeint * {{ scale }} + trunc({{ wide(number) }} % 1 * {{ scale }})::hugeint)
                // nullif(({{ wide(divided_by) }} * 1000000)::hugeint, 0))
        {%- endset -%}
    {%- else -%}
        {%- set halves -%}
            ({{ whole_part(wide(number) ~ ' * ' ~ halves_in_one, decimals) }} // nullif(({{ divided_by }})::bigint, 0))
        {%- endset -%}
    {%- endif -%}
    {{ from_halves(halves, places) }}
{%- endmacro %}

{% macro to_cents(number, divided_by=1, decimal_divisor=false, decimals=none) -%}
    {{ rounded(number, divided_by, 2, decimal_divisor, decimals) }}
{%- endmacro %}

{# An aggregate: the mean weighted by the column `seconds`. It is null if any value is, since missing is never zero. #}
{% macro time_mean(number, places=6) -%}
    if(count({{ number }}) = count(*), {{ rounded('sum(' ~ wide(number) ~ ' * seconds)', 'sum(seconds)', places) }}, null)
{%- endmacro %}

{# DuckDB's greatest() and least() skip a null. These pass it on. #}
{% macro at_least(number, floor) -%}
    if(({{ number }}) < {{ floor }}, {{ floor }}, {{ number }})
{%- endmacro %}

{% macro at_most(number, ceiling) -%}
    if(({{ number }}) > {{ ceiling }}, {{ ceiling }}, {{ number }})
{%- endmacro %}

{# A number of up to 6 places, as a count of the last. #}
{% macro millionths(number) -%}
    {{ whole_part(wide(number) ~ ' * 1000000', decimals=6) }}::hugeint
{%- endmacro %}

{#
    A window function: this row's share of `total` by `weight`, which may have 6 places each. Running totals are
    rounded, not the shares, so the shares always add up to the total exactly.
#}
{% macro share(total, weight, among, ordered_by) -%}
    {%- set whole = millionths('sum(' ~ weight ~ ') over (partition by ' ~ among ~ ')') -%}
    {%- set so_far = millionths('sum(' ~ weight ~ ') over (partition by ' ~ among ~ ' order by ' ~ ordered_by ~ ')') -%}
    ({% for running in [so_far, so_far ~ ' - ' ~ millionths(weight)] -%}
        {{ from_halves('(2 * ' ~ millionths(total) ~ ' * (' ~ running ~ ') // nullif(' ~ whole ~ ', 0))', 6) }}
        {{- ' - ' if loop.first }}
    {%- endfor %})
{%- endmacro %}
