-- A credit for what each day's charges add beyond a cap: first the month's on performance, then the period's on all.
-- It falls on the day that passes the cap, so no statement ever shows more than the cap allows.
-- The caps are the resource's and run on through a sale. A credit goes to the owner whose charge passed the cap.
with days as ({{ counted_days() }}),

performance_charges as ({{ performance_charges() }}),

monthly as (
    {{ cap_credits('performance_charges', 'monthly_cap_awards * month_award',
        'resource_id, period_start, month_start', 'month') }}
),

every_charge as (
    select * from performance_charges
    union all by name
    select * from {{ ref('aeso_availability_charge_lines') }}
    union all by name
    select * from monthly
),

periodic as (
    {{ cap_credits('every_charge', 'period_cap_awards * period_award', 'resource_id, period_start', 'period') }}
)

select * from monthly
where amount != 0
union all
select * from periodic
where amount != 0
