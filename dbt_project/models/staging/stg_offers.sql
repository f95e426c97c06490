-- The curve in force: one row per resource, stage and stretch of time.
-- A day's own bid beats a standing one. Of either kind it is the latest that covers the moment and was submitted by
-- then. A curve with no submission time counts as the oldest of its own file, but replaces those of earlier files.
-- Of equals, a shorter span beats a longer.
with submitted as (
    select * replace (greatest(interval_start, submitted_at) as interval_start)
    from {{ ref('stg_offer_curves') }}
    where not is_too_late and (submitted_at is null or submitted_at < interval_end)
),

-- Most days have one curve, and so nothing to rank.
crowded_days as (
    select
        resource_id,
        trade_date,
        stage
    from submitted
    group by resource_id, trade_date, stage
    having count(*) > 1
),

curves as (
    select * from submitted
    semi join crowded_days using (resource_id, trade_date, stage)
),

stretches as ({{ pieces(['curves'], 'resource_id, trade_date, stage') }}),

rivals as (
    select
        curves.* replace (stretches.interval_start as interval_start, stretches.interval_end as interval_end),
        max(curves.precedence) filter (where curves.submitted_at is null) over (
            partition by curves.resource_id, curves.stage, curves.standing, stretches.interval_start
        ) as unstamped_precedence
    from stretches
    inner join curves on {{ in_force('curves', 'stretches') }} and stretches.stage = curves.stage
)

select * from submitted
anti join crowded_days using (resource_id, trade_date, stage)
union all
select * exclude (unstamped_precedence)
from rivals
where unstamped_precedence is null or precedence >= unstamped_precedence
qualify row_number() over (
    partition by resource_id, stage, interval_start
    order by standing asc, submitted_at desc nulls last, epoch_us(span_end) - epoch_us(span_start) asc, source_row desc
) = 1
