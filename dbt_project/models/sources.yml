# A run's database is filled before dbt starts. Inputs have the columns of `quality/inputs.py`, with `source_id` and
# `source_row` for lineage, and hold only the rows in force.
version: 2

sources:
  - name: inputs
    schema: inputs
    tables:
      - name: aggregates
      - name: resources
      - name: sites
      - name: meter
      - name: offers
      - name: schedules
      - name: prices
      - name: reserves
      - name: obligations
      - name: events
      - name: given_baselines
      - name: ramp_rates
      - name: lap_factors
      - name: bid_terms
      - name: capacity_bids
      - name: meter_hours
      - name: earlier_meter
        description: The meter, with the days in which a dispatch that runs past midnight can have begun.
        config: {meta: {stored_as: meter}}
      - name: site_meter
        description: The meter if the run has any sites, and otherwise no rows.
        config: {meta: {stored_as: meter}}
      - name: site_meter_hours
        description: Its hourly sums if the run has any sites, and otherwise no rows.
        config: {meta: {stored_as: meter_hours}}
      - name: fill_meter
        description: The meter, with all the days of history, if gaps are filled. Otherwise no rows.
        config: {meta: {stored_as: meter}}
      - name: fill_meter_hours
        description: Its hourly sums if gaps are filled, and otherwise no rows.
        config: {meta: {stored_as: meter_hours}}
      - name: marginal_prices
        description: The system marginal price, with the days that a baseline looks back over.
        config: {meta: {stored_as: prices}}
      - name: taken_site_ids
        description: The sites whose id is also a resource's.
        config: {meta: {stored_as: sites}}
      - name: doubts
        description: Rows that a revised file left in force, and values on which the files of one ingest disagree.
        config: {meta: {stored_as: files}}
      - name: misfits
        description: Rows that cannot apply to the resource that they name.
        config: {meta: {stored_as: files}}
      - name: files
        description: The name of the file behind each source_id.
        config: {meta: {stored_as: files}}

  - name: rules
    schema: rules
    tables:
      - name: days
        description: Each market's trade days, with their span, their kind, and what the run needs of each.
      - name: hours
        description: Each market's hours, with the wall-clock hour and the offset from UTC.
      - name: programs
        description: Each programme's first day, currency and baseline method, or what gridtally.toml lacks for it.
      - name: parameters
        description: One row per market and day, with a column for each parameter.
      - name: baseline_methods
        description: One row per baseline method and day, with a column for each setting.
      - name: contracts
        description: One row per contract and day, with a column for each term and the stage of its market price.
      - name: performance_bands
        description: Each contract's bands by day. One holds from `from_ratio` up to, not including, `to_ratio`.
      - name: trial_hours
        description: For a study of accuracy, the wall-clock hours of its make-believe event. Empty in a settlement.
      - name: charges
        description: Each charge's code, rule status and sharing among sites, by programme and day.

  - name: earlier
    schema: earlier
    description: An obligation period's event days that the run counts and does not settle.
    tables:
      - name: days
        description: The resource-days that are assessed again, and their history. The rest are in the other two tables.
      - name: availability
        description: The published hours of those that nothing has changed since they were settled.
      - name: charges
        description: Their published performance charges.
