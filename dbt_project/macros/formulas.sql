{# A formula is written once. The same text is both calculated and recorded, with the values of its names. #}

{% macro tokens_of(formula) %}
    {%- set spaced = namespace(text=formula | string) -%}
    {%- for symbol in '()+-*,' -%}
        {%- set spaced.text = spaced.text.replace(symbol, ' ' ~ symbol ~ ' ') -%}
    {%- endfor -%}
    {{ return(spaced.text.split()) }}
{% endmacro %}

{% macro names_in(formula) %}
    {%- set names = [] -%}
    {%- for token in tokens_of(formula) -%}
        {%- if token.isidentifier() and token not in ['greatest', 'least'] + names -%}
            {%- do names.append(token) -%}
        {%- endif -%}
    {%- endfor -%}
    {{ return(names) }}
{% endmacro %}

{# `name=value` for each name, separated by spaces. A null leaves the whole text null, which a gate then stops. #}
{% macro terms(names) -%}
    ({% for name in names %}'{{ ' ' if not loop.first }}{{ name }}=' || {{ name }}{{ ' || ' if not loop.last }}{% endfor %})
{%- endmacro %}

{#
    The columns `amount`, `formula` and `terms` of a settlement line. The formula and its divisor may hold column
    names, numbers, + - * and brackets, greatest() and least(). `amount` stands in where it would overflow.
    `decimals` is for speed alone: see `whole_part`.
#}
{% macro priced(formula, divided_by=none, decimal_divisor=false, amount=none, decimals=none) -%}
    {%- set names = names_in(formula ~ ' ' ~ (divided_by or '')) -%}
    {%- set exact -%}
        {%- for token in tokens_of(formula) %}{{ wide(token) if token in names else token }} {% endfor -%}
    {%- endset -%}
    {%- set divisor = '(' ~ divided_by ~ ')' if ' ' in divided_by | string else divided_by -%}
    {{ amount or to_cents(exact, divided_by or 1, decimal_divisor, decimals) }} as amount,
    '{{ formula.split() | join(' ') }}{{ ' / ' ~ divisor if divided_by }}' as formula,
    {{ terms(names) }} as terms
{%- endmacro %}

{# The columns of a row of `workings`: its share of each of a line's `sums`, and the values that it was made `of`. #}
{% macro part_of(sums, of=[]) -%}
    part_start, part_end, '{{ sums | join(' ') }}' as adds_to, {{ terms(of + sums) }} as terms
{%- endmacro %}

{# A number as a message shows it. #}
{% macro plain(number) -%}
    rtrim(rtrim(({{ number }})::decimal(24, 6)::varchar, '0'), '.')
{%- endmacro %}

{% macro quality(estimated) -%}
    if({{ estimated }}, 'estimated', 'actual')
{%- endmacro %}

{# The columns that place a settlement line. #}
{% macro line_key(charge=none) -%}
    resource_id, trade_date, interval_start, interval_end, {{ "'" ~ charge ~ "' as " if charge }}charge
{%- endmacro %}
