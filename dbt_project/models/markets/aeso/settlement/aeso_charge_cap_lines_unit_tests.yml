unit_tests:
  - name: alberta_charges_beyond_a_cap_are_credited
    model: aeso_charge_cap_lines
    description: |
      Performance charges stop at 3 times the month's award, and then all charges at 1.3 times the period's.
      November's award is 150 MW x $200 x 30 days = $900,000, so its cap is $2,700,000. A given row is a day's total.

      - GLR, 15 November: $2,000,000, published earlier, is under the cap: no line.
      - GLR, 16 November: $1,000,000 more makes $3,000,000, and $300,000.00 is credited.
      - GLR, 30 November: all of a further $50,000.00 is credited.
      - GLR, 1 December: a new month has a new cap: no line.
      - ONE_MONTH's period is November alone, so all its charges stop at 1.3 x $900,000 = $1,170,000. Its $2,800,000
        for performance earns the month's credit of $100,000.00, then the period's of $2,700,000 - $1,170,000 =
        $1,530,000.00. Its availability charge of $200,000.00 is credited whole.
    given:
      - input: source('earlier', 'charges')
        rows:
          - {resource_id: GLR, period_start: &start "2021-11-01 00:00:00-06",
             trade_date: "2021-11-15", amount: -2000000}
      - input: ref('aeso_performance_charge_lines')
        rows:
          - {resource_id: GLR, period_start: *start, trade_date: "2021-11-16", amount: -1000000}
          - {resource_id: GLR, period_start: *start, trade_date: "2021-11-30", amount: -50000}
          - {resource_id: GLR, period_start: *start, trade_date: "2021-12-01", amount: -100000}
          - {resource_id: ONE_MONTH, period_start: *start, trade_date: "2021-11-15", amount: -2800000}
      - input: ref('aeso_availability_charge_lines')
        rows:
          - {resource_id: ONE_MONTH, period_start: *start, trade_date: "2021-11-30", amount: -200000}
      - input: ref('aeso_awards')
        rows:
          - {resource_id: GLR, period_start: *start, month_start: "2021-11-01", month_award: 900000}
          - {resource_id: GLR, period_start: *start, month_start: "2021-12-01", month_award: 930000}
          - {resource_id: ONE_MONTH, period_start: *start, month_start: "2021-11-01", month_award: 900000}
      - input: ref('aeso_periods')
        rows:
          - {resource_id: GLR, period_start: *start, period_award: 10950000}
          - {resource_id: ONE_MONTH, period_start: *start, period_award: 900000}
      - input: source('rules', 'days')
        rows:
          - &day {market: aeso, trade_date: "2021-11-15", month_start: "2021-11-01", is_counted: true}
          - {<<: *day, trade_date: "2021-11-16"}
          - {<<: *day, trade_date: "2021-11-30"}
          - {<<: *day, trade_date: "2021-12-01", month_start: "2021-12-01"}
      - input: source('rules', 'parameters')
        rows:
          - &rules {market: aeso, trade_date: "2021-11-15", monthly_cap_awards: 3, period_cap_awards: "1.3"}
          - {<<: *rules, trade_date: "2021-11-16"}
          - {<<: *rules, trade_date: "2021-11-30"}
          - {<<: *rules, trade_date: "2021-12-01"}
    expect:
      rows:
        - {resource_id: GLR, charge: charge_cap, trade_date: "2021-11-16", detail: month, amount: "300000.00"}
        - {resource_id: GLR, charge: charge_cap, trade_date: "2021-11-30", detail: month, amount: "50000.00"}
        - {resource_id: ONE_MONTH, charge: charge_cap, trade_date: "2021-11-15", detail: month, amount: "100000.00"}
        - {resource_id: ONE_MONTH, charge: charge_cap, trade_date: "2021-11-15", detail: period, amount: "1530000.00"}
        - {resource_id: ONE_MONTH, charge: charge_cap, trade_date: "2021-11-30", detail: period, amount: "200000.00"}
