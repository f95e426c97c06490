unit_tests:
  - name: alberta_availability_shortfalls_add_up_over_the_period
    model: aeso_availability_to_date
    description: |
      The rate is 0.4 x 1.3 x A / (M x 250). For 150 MW at $200 over 365 days, the award A is $10,950,000 and the mean
      obligation M is 150 MW, so it is $151.84 per MWh. The GLR is sold after 31 January.

      - 18 January, the AESO's example: it is 15 MW short for an hour. The estimate is -15 x $151.84 = -$2,277.60.
      - 19 January: an hour with a surplus offsets nothing, and it is 10 MW short for 20 minutes.
        -(15 + 10 / 3) x $151.84 = -$2,783.7333..., so -$2,783.73.
      - 31 January: the seller is charged that amount.
      - 31 October: the buyer is charged for its own hour alone, -2 x $151.84 = -$303.68. That hour's day is not
        being settled, and has no row.
    given:
      - input: ref('aeso_owned_hours')
        rows:
          - &hour {resource_id: GLR, period_start: &start "2021-11-01 00:00:00-06", charged_on: "2022-01-31",
                   trade_date: "2022-01-18", shortfall_mw: 15, event_seconds: 3600}
          - {<<: *hour, trade_date: "2022-01-19", shortfall_mw: 0}
          - {<<: *hour, trade_date: "2022-01-19", shortfall_mw: 10, event_seconds: 1200}
          - {<<: *hour, trade_date: "2022-07-20", shortfall_mw: 2, charged_on: "2022-10-31"}
      - input: ref('aeso_periods')
        rows:
          - {resource_id: GLR, period_start: *start, period_award: 10950000, period_days: 365, period_mw_days: 54750,
             is_too_large: false}
      - input: source('rules', 'days')
        rows:
          - &day {market: aeso, trade_date: "2022-01-18", is_counted: true, is_settled: true}
          - {<<: *day, trade_date: "2022-01-19"}
          - {<<: *day, trade_date: "2022-01-31"}
          - {<<: *day, trade_date: "2022-07-20", is_settled: false}
          - {<<: *day, trade_date: "2022-10-31"}
      - input: source('rules', 'parameters')
        rows:
          - &rules {market: aeso, trade_date: "2022-01-18",
                    availability_share: "0.4", penalty_multiple: "1.3", availability_hours: 250}
          - {<<: *rules, trade_date: "2022-01-19"}
          - {<<: *rules, trade_date: "2022-01-31"}
          - {<<: *rules, trade_date: "2022-07-20"}
          - {<<: *rules, trade_date: "2022-10-31"}
    expect:
      rows:
        - {trade_date: "2022-01-18", charge: availability_charge, is_final: false, price: "151.84", amount: "-2277.60"}
        - {trade_date: "2022-01-19", charge: availability_charge, is_final: false, price: "151.84", amount: "-2783.73"}
        - {trade_date: "2022-01-31", charge: availability_charge, is_final: true, price: "151.84", amount: "-2783.73"}
        - {trade_date: "2022-10-31", charge: availability_charge, is_final: true, price: "151.84", amount: "-303.68"}
