-- One line per load and 5 minutes: what it used beyond its day-ahead purchase, at the real-time price.
{{ config(materialized='view') }}

with load_hours as (
    select * from {{ ref('ieso_day_ahead_hours') }}
    where program in ('prl', 'dispatchable_load')
),

deviations as ({{ real_time_intervals('load_hours') }})

select
    {{ line_key('real_time_energy') }},
    metered_mw - scheduled_mw - hdr_mw as quantity_mw,
    price,
    {{ quality('estimated') }} as quality,
    {{ priced('-(metered_mw - scheduled_mw - hdr_mw) * price', 12, decimals=11) }}
from deviations
