-- One row per resource and day that the run reads, with the registration in force.
-- A day of history that lies before a registration takes that registration, but is never assessed.
-- `load_id` is an HDR's load. It reads that load's meter if that is a PRL or non-dispatchable, and is held with a PRL.
with registrations as (
    select
        resources.*,
        programs.since as rules_since,
        programs.currency,
        programs.is_contract,
        list_contains(programs.baseline_events, 'availability') as has_look_back,
        coalesce(resources.baseline_method, programs.baseline_method) as method,
        lag(resources.valid_to) over (
            partition by resources.resource_id order by resources.valid_from nulls first
        ) as previous_valid_to
    from {{ source('inputs', 'resources') }} as resources
    inner join {{ source('rules', 'programs') }} as programs using (market, program)
),

-- History costs time, so only a resource that may need a baseline or an estimate from like days has any.
assessed_events as (
    select distinct
        events.market,
        events.resource_id,
        events.kind = 'availability' as is_availability
    from {{ source('inputs', 'events') }} as events
    inner join {{ source('rules', 'days') }} as days
        on events.market = days.market and events.interval_start < days.day_end and events.interval_end > days.day_start
    where days.is_assessed and events.kind not in ('outage', 'unit_specific_dispatch')
),

called as (
    select
        registrations.*,
        assessed_events.is_availability
    from registrations
    inner join assessed_events using (market, resource_id)
    union all
    select
        registrations.*,
        assessed_events.is_availability
    from registrations
    inner join assessed_events
        on registrations.market = assessed_events.market and registrations.parent_id = assessed_events.resource_id
    union all
    select
        registrations.*,
        assessed_events.is_availability
    from registrations
    inner join assessed_events
        on registrations.market = assessed_events.market and registrations.aggregate_id = assessed_events.resource_id
    union all
    select
        registrations.*,
        assessed_events.is_availability
    from registrations
    inner join assessed_events on registrations.market = assessed_events.market and assessed_events.resource_id is null
),

with_history as (
    select unnest([resource_id, parent_id]) as resource_id
    from called
    where
        if(is_availability, baseline_method, method) is not null
        or (has_look_back and (select bool_or(rules.fill_gaps) from {{ source('rules', 'parameters') }} as rules))
    union
    select resource_id
    from registrations
    semi join called using (parent_id)
    union
    select resource_id
    from {{ source('inputs', 'bid_terms') }}
    where base_load_mw is not null
    union
    select resource_id
    from (
        select
            resource_id,
            unnest([resource_id, parent_id]) as meter_id
        from registrations
    ) as meters
    where meter_id in (select gapped.resource_id from {{ ref('gap_resources') }} as gapped)
    union
    select resource_id
    from registrations
    where exists (select 1 from {{ source('rules', 'trial_hours') }})
),

carried_days as (
    select distinct
        days.market,
        days.trade_date - unnest(range(coalesce(parameters.carry_over_days, 0) + 1))::integer as trade_date
    from {{ source('rules', 'days') }} as days
    inner join {{ source('rules', 'parameters') }} as parameters using (market, trade_date)
    where days.is_settled
),

days as (
    select
        days.*,
        carried_days.trade_date is not null as is_carried
    from {{ source('rules', 'days') }} as days
    left join carried_days using (market, trade_date)
    where days.is_watched
),

-- HDRs are older than the rules for their loads, whose meters they read all the same.
parents as (select distinct parent_id from registrations),

registered_days as (
    select
        registrations.* exclude (has_look_back, previous_valid_to, precedence, method),
        coalesce(registrations.baseline_method, terms.baseline_method, registrations.method) as method,
        terms.kind as contract_kind,
        days.* exclude (
            market, business_days_before, is_watched, is_counted, is_assessed, is_assessed_for_all, is_watched_for_all
        ),
        days.is_assessed_for_all or coalesce(earlier.is_assessed, false) as is_assessed,
        coalesce(days.trade_date >= registrations.valid_from, true) as is_registered,
        with_history.resource_id is not null as has_history
    from registrations
    inner join days using (market)
    left join with_history using (resource_id)
    left join {{ source('earlier', 'days') }} as earlier
        on registrations.resource_id = earlier.resource_id and days.trade_date = earlier.trade_date
    left join {{ source('rules', 'contracts') }} as terms
        on registrations.program = terms.program and days.trade_date = terms.trade_date
    where
        coalesce(days.trade_date <= registrations.valid_to, true)
        and coalesce(days.trade_date > registrations.previous_valid_to, true)
        and (days.is_watched_for_all or earlier.resource_id is not null)
        and (days.is_assessed_for_all or earlier.is_assessed or days.is_carried or with_history.resource_id is not null)
)

select
    own.* exclude (is_settled, is_metered, is_assessed),
    own.is_registered and own.is_settled as is_published,
    own.is_registered and own.trade_date >= own.rules_since and own.is_settled as is_settled,
    own.is_registered and own.is_metered and own.is_assessed
    and (own.trade_date >= own.rules_since or parents.parent_id is not null) as is_metered,
    own.is_registered and own.trade_date >= own.rules_since and own.is_assessed as is_assessed,
    loads.resource_id as load_id,
    if(loads.program = 'prl', loads.resource_id, null) as prl_id,
    if(loads.program in ('prl', 'non_dispatchable_load'), loads.resource_id, own.resource_id) as meter_id,
    if(
        loads.program = 'prl',
        coalesce(loads.aggregate_id, loads.resource_id),
        coalesce(own.aggregate_id, own.resource_id)
    ) as family_id,
    if(loads.program = 'prl', loads.location, own.location) as priced_at
from registered_days as own
left join parents on own.resource_id = parents.parent_id
left join registered_days as loads
    on own.parent_id = loads.resource_id and own.trade_date = loads.trade_date and loads.is_registered
