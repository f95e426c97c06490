-- What there is to split: each participant's total of each charge on a day, for a resource that ever has sites.
-- `split_as` is the charge whose weights apply. A cap has a row for each charge that it offsets, and any other has one.
with holders as (
    select
        resource_id,
        trade_date,
        unnest([resource_id, meter_id]) as holder_id
    from {{ ref('stg_resource_days') }}
    where is_settled
),

with_sites as (
    select holders.* from holders
    semi join {{ source('inputs', 'sites') }} as sites on holders.holder_id = sites.resource_id
),

days as (
    select * from {{ ref('stg_resource_days') }}
    semi join with_sites using (resource_id, trade_date)
),

totals as (
    select
        resource_id,
        trade_date,
        participant_id,
        charge,
        sum(amount)::decimal(18, 2) as resource_amount,
        bool_or(quality = 'estimated') as estimated
    from {{ ref('settlement_lines') }}
    semi join days using (resource_id, trade_date)
    group by resource_id, trade_date, participant_id, charge
),

offsets as (
    {{ gather('cap_offsets', "select null::varchar as resource_id, null::date as trade_date, null::varchar as charge,
        null::varchar as split_as, null::decimal(18, 2) as amount limit 0") }}
),

parts as (
    select
        totals.*,
        days.market,
        days.program,
        days.meter_id,
        days.currency,
        days.day_start,
        days.day_end,
        coalesce(offsets.split_as, totals.charge) as split_as,
        coalesce(offsets.amount, totals.resource_amount) as amount
    from totals
    inner join days using (resource_id, trade_date)
    left join offsets using (resource_id, trade_date, charge)
)

select
    parts.*,
    weighed.shared_by,
    own.is_penalty and not parameters.customers_share_charges as is_borne_alone
from parts
inner join {{ source('rules', 'charges') }} as own using (market, program, trade_date, charge)
inner join {{ source('rules', 'parameters') }} as parameters using (market, trade_date)
inner join {{ source('rules', 'charges') }} as weighed
    on
        parts.market = weighed.market and parts.program = weighed.program and parts.trade_date = weighed.trade_date
        and parts.split_as = weighed.charge
