-- One line per generator and 5 minutes: all of its output or, under two settlements, that beyond its day-ahead sale.
{{ config(materialized='view') }}

with intervals as not materialized (
    select
        intervals.*,
        hours.scheduled_mw
    from {{ ref('ieso_generator_intervals') }} as intervals
    left join {{ ref('ieso_day_ahead_hours') }} as hours
        on intervals.resource_id = hours.resource_id and intervals.hour_start = hours.interval_start
)

select
    {{ line_key('real_time_energy') }},
    output_mw as quantity_mw,
    price,
    quality,
    {{ priced('output_mw * price', 12, decimals=11) }}
from intervals
where not two_settlement
union all
select
    {{ line_key('real_time_energy') }},
    output_mw - scheduled_mw as quantity_mw,
    price,
    quality,
    {{ priced('(output_mw - scheduled_mw) * price', 12, decimals=11) }}
from intervals
where two_settlement
