-- One row per location of the market studied: the median, over hours that have both, of the higher of the day-ahead
-- LMP and the mean real-time LMP. Prices stay twelve times over, so that the median is rounded only once.
with real_time as (
    select
        location,
        {{ hour_of('prices.interval_start') }} as interval_start,
        sum(price) as twelve_prices
    from ({{ energy_prices('real_time') }}) as prices
    group by all
    having count(*) = 12
),

stacks as (
    select
        location,
        count(*) as hours,
        list_sort(list(greatest(real_time.twelve_prices, day_ahead.price * 12))) as stack
    from ({{ energy_prices('day_ahead') }}) as day_ahead
    inner join real_time using (location, interval_start)
    group by location
)

select
    location,
    hours,
    {{ rounded('stack[(hours + 1) // 2] + stack[hours // 2 + 1]', 24, 5) }} as price
from stacks
