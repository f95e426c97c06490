"""The result tables: the one definition of their columns."""

from gridtally.quality.columns import RESOURCE_ID, SPAN, Column, Kind, Table, optional
from gridtally.quality.inputs import MARKET

TRADE_DATE = Column("trade_date", Kind.DATE, "The trade day, on the market's clock.")
RUN_ID = Column("run_id", Kind.TEXT, "The run that calculated and stored this row.")
PARTICIPANT_ID = Column("participant_id", Kind.TEXT, "Who is paid or charged.")
RULE_STATUS = Column(
    "rule_status",
    Kind.TEXT,
    "The weakest status among the formula and the parameters behind it.",
    choices=("stated", "reported", "assumed"),
)
QUALITY = Column("quality", Kind.TEXT, "`estimated` if any reading behind it was.", choices=("actual", "estimated"))
COMPLIANT = Column("compliant", Kind.BOOLEAN, "Whether the rule was met.")
JUDGED = optional("compliant", Kind.BOOLEAN, "Whether the rule was met. Blank where the meter is too coarse to tell.")
EVENT_MINUTES = Column("event_minutes", Kind.NUMBER, "How much of the hour is assessed.", minimum=0, maximum=60)
SHORTFALL = Column("shortfall_mw", Kind.NUMBER, "How far short it fell.", minimum=0)
HOURLY_RULE = (
    Column("rule", Kind.TEXT, "How the row was worked out."),
    Column("terms", Kind.TEXT, "The hour's mean of each name in the rule."),
)
ADJUSTMENT = (
    optional("adjustment_start", Kind.TIME, "The start of the hours that the adjustment compares, if any."),
    optional("adjustment_mw", Kind.NUMBER, "What an additive adjustment adds to the method's mean."),
)
# The columns that runs of workspace format 1 lack. They come last, so that the others keep their places.
ADDED = {
    "baselines": ADJUSTMENT,
    "baseline_days": (
        optional("event_hours", Kind.TEXT, "Where days are compared by load: in which hours ending, such as 17 18."),
        optional("event_hours_mw", Kind.NUMBER, "Its mean load in those hours."),
        optional("low_usage_mw", Kind.NUMBER, "For a day of low usage, the level that it was under."),
    ),
    "dispatch": (optional("starting_reading_end", Kind.TIME, "When the reading behind starting_mw ended."),),
}


def _mw(name: str, description: str, *, required: bool = True) -> Column:
    return Column(name, Kind.NUMBER, description, required)


def _result(name: str, description: str, *columns: Column, key: tuple[str, ...] = ("interval_start",)) -> Table:
    every = (RESOURCE_ID, TRADE_DATE, *SPAN, *columns, MARKET, RUN_ID, *ADDED.get(name, ()))
    return Table(name, description, every, ("resource_id", *key))


SETTLEMENT_LINES = _result(
    "settlement_lines",
    "One row per charge and interval. A daily charge spans the trade day.",
    Column("line_id", Kind.TEXT, "Names the line; every version of the line has the same."),
    PARTICIPANT_ID,
    Column("charge", Kind.TEXT, "What it is for."),
    optional("charge_code", Kind.TEXT, "The operator's code for the charge."),
    optional("detail", Kind.TEXT, "Tells apart lines of one charge and interval: a product, a market or a cap."),
    _mw("quantity_mw", "The MW billed: scheduled day-ahead, metered less scheduled in real time.", required=False),
    optional("price", Kind.PRICE, "The price or rate, where there is just one."),
    Column("amount", Kind.AMOUNT, "Negative when the participant owes it."),
    Column("currency", Kind.TEXT, "The market's currency, such as CAD or USD."),
    RULE_STATUS,
    QUALITY,
    Column("formula", Kind.TEXT, "The expression that was rounded to the cent to give the amount."),
    Column("terms", Kind.TEXT, "The value of each name in the formula, as `name=value`, separated by spaces."),
    key=("interval_start", "charge", "detail"),
)

WORKINGS = _result(
    "workings",
    "One row per part of a line's term that is a sum. The span is the line's.",
    *map(SETTLEMENT_LINES.column, ("charge", "detail")),
    Column("part_start", Kind.TIME, "The start of the interval that this part is for, which may be on another day."),
    Column("part_end", Kind.TIME, "Its end."),
    Column("adds_to", Kind.TEXT, "The line's terms that the parts add up to, separated by spaces."),
    Column("terms", Kind.TEXT, "This part's share of each, and the values behind it, as `name=value`."),
    key=(*SETTLEMENT_LINES.key[1:], "part_start", "terms"),
)

RESOURCE_DAYS = _result(
    "resource_days",
    "One row per registered resource and trade day that has been run.",
    PARTICIPANT_ID,
    Column("program", Kind.TEXT, "The programme in force."),
    Column("location", Kind.TEXT, "Where it is priced."),
    Column("family_id", Kind.TEXT, "What it is held with: its aggregate, its PRL, or itself."),
    Column("status", Kind.TEXT, "Whether it has lines, or waits for an input.", choices=("settled", "held")),
    Column("metered_minutes", Kind.INTEGER, "How much of the day its own meter covers, in whole 5 minutes."),
    Column("history_from", Kind.DATE, "The earliest day that its baseline or a carried-over run could read."),
    Column("period_from", Kind.DATE, "The first day whose obligations and events its caps and charges could read."),
    Column("period_to", Kind.DATE, "The last day whose obligations they could read."),
)

BASELINES = _result(
    "baselines",
    "One row per assessed hour.",
    Column("method", Kind.TEXT, "The baseline method, or `given`."),
    _mw("baseline_mw", "What the load would have been."),
    Column("adjustment_factor", Kind.NUMBER, "The scaling by the load before the event; 1 if none.", minimum=0),
    _mw("unadjusted_mw", "The method's mean, before the adjustment and before any deduction."),
    _mw("deducted_mw", "For an HDR on a PRL, the PRL's bid, taken off the site's baseline."),
    RULE_STATUS,
    QUALITY,
)

BASELINE_DAYS = _result(
    "baseline_days",
    "One row per day in a baseline's look-back. The span is the candidate day's.",
    Column("method", Kind.TEXT, "The baseline method."),
    Column("meter_id", Kind.TEXT, "Whose meter is read: the resource's own, or its PRL's."),
    Column("candidate_date", Kind.DATE, "The earlier day."),
    Column("used", Kind.BOOLEAN, "Whether the baseline draws on it."),
    Column(
        "reason",
        Kind.TEXT,
        "Why it was used or skipped.",
        choices=(
            "used",
            "other_kind_of_day",
            "clock_change",
            "incomplete_meter",
            "event",
            "reduction",
            "enough_newer_days",
            "no_peak",
            "day_before_event",
            "low_usage",
            "not_highest",
            "topped_up",
        ),
    ),
    key=("trade_date", "candidate_date"),
)

ESTIMATES = _result(
    "estimates",
    "One row per estimated reading that a day rests on. The span is the reading's, which may be on an earlier day.",
    Column("meter_id", Kind.TEXT, "Whose reading is missing: a site's, the resource's own, or its load's."),
    Column("used_for", Kind.TEXT, "The day's own load, or its baseline.", choices=("day", "baseline")),
    Column("method", Kind.TEXT, "How it was made.", choices=("interpolated", "like_days")),
    _mw("mw", "The estimate, before any loss factor."),
    Column("gap_start", Kind.TIME, "When the last reading before the gap ended."),
    optional("before_start", Kind.TIME, "For an interpolation, when that reading began."),
    optional("after_start", Kind.TIME, "And when the first reading after the gap began."),
    optional("like_days", Kind.TEXT, "Otherwise the days that it averages, separated by spaces."),
    Column("formula", Kind.TEXT, "What was rounded to 6 decimals to give it."),
    Column("terms", Kind.TEXT, "The value of each name in the formula, or each like day's MW, as `name=value`."),
    key=("trade_date", "meter_id", "interval_start"),
)

AVAILABILITY = _result(
    "availability",
    "One row per assessed hour.",
    _mw("obligation_mw", "The capacity owed."),
    _mw("available_mw", "The capacity on offer, weighted by time."),
    SHORTFALL,
    COMPLIANT,
    EVENT_MINUTES,
    *HOURLY_RULE,
)

PERFORMANCE = _result(
    "performance",
    "One row per assessed hour. A part hour counts only the minutes inside the event.",
    _mw("obligation_mw", "The reduction owed; for an HDR, the activated MW."),
    _mw("baseline_mw", "What the load would have been, where the rule has a baseline.", required=False),
    _mw("metered_mw", "The mean reading."),
    _mw("adjusted_mw", "Alberta: metered less reserve and LSSi. Ontario: the HDR's own consumption."),
    _mw("delivered_mw", "The reduction achieved; for an FCL, the obligation plus its room under the firm level."),
    SHORTFALL,
    JUDGED,
    EVENT_MINUTES,
    QUALITY,
    *HOURLY_RULE,
)

SITE_ID = Column("site_id", Kind.TEXT, "The site, as named in `sites`.")

SITE_PERFORMANCE = _result(
    "site_performance",
    "One row per site and assessed hour. It decides payouts only.",
    SITE_ID,
    _mw("baseline_mw", "What its load would have been. Blank where that cannot be worked out.", required=False),
    _mw("metered_mw", "Its mean reading, times its loss factor.", required=False),
    _mw("delivered_mw", "Its baseline less its load. Blank counts as nothing delivered.", required=False),
    EVENT_MINUTES,
    QUALITY,
    optional("method", Kind.TEXT, "The baseline method, or `given`."),
    _mw("unadjusted_mw", "The method's mean of its load, before the adjustment.", required=False),
    optional("adjustment_factor", Kind.NUMBER, "The scaling by its own load before the event; 1 if none."),
    *ADJUSTMENT,
    optional("own_days", Kind.TEXT, "The dates that it used, where it has not those of the resource's baseline."),
    optional("note", Kind.TEXT, "Why it has no baseline or no load."),
    key=("interval_start", "site_id"),
)

PAYOUTS = _result(
    "payouts",
    "One row per site, trade day and charge, spanning the day. A period's charge has one for each customer and share "
    "that the site had in the period.",
    Column("payout_id", Kind.TEXT, "Names the payout; every version of it has the same."),
    SITE_ID,
    Column("customer_id", Kind.TEXT, "Whose site it is; the site's own id where `sites` names nobody."),
    PARTICIPANT_ID,
    SETTLEMENT_LINES.column("charge"),
    Column("site_amount", Kind.AMOUNT, "The site's part of resource_amount, in whole cents by largest remainder."),
    Column("customer_amount", Kind.AMOUNT, "site_amount x customer_share, rounded once. Negative when owed."),
    Column("aggregator_amount", Kind.AMOUNT, "The rest of site_amount."),
    SETTLEMENT_LINES.column("currency"),
    Column("customer_share", Kind.FACTOR, "The share applied: 0 for a charge that the aggregator bears alone."),
    Column("resource_amount", Kind.AMOUNT, "The day's total of the participant's lines of this charge."),
    Column(
        "shared_by",
        Kind.TEXT,
        "What the weights are, after any fallback. `charges` is for a cap.",
        choices=("nominated", "equal", "delivered", "shortfall", "metered", "charges"),
    ),
    Column("weight", Kind.NUMBER, "The site's weight.", minimum=0),
    Column("total_weight", Kind.NUMBER, "The sum of the weights of all that share resource_amount.", minimum=0),
    Column("shared_from", Kind.DATE, "The first day whose enrolments and hours the weights are taken from."),
    Column("shared_to", Kind.DATE, "The last such day."),
    QUALITY,
    key=("payout_id",),
)

DISPATCH = _result(
    "dispatch",
    "Alberta: one row per dispatched 5 minutes.",
    _mw("dispatched_mw", "The reduction called for; for an FCL, from its last reading before.", required=False),
    _mw("target_mw", "The level to reach."),
    _mw("metered_mw", "The reading."),
    JUDGED,
    Column("origin", Kind.TEXT, "Where the dispatch comes from.", choices=("instructed", "replayed")),
    Column("marginal", Kind.BOOLEAN, "The price equals the last block's own, so it may not have been dispatched."),
    Column("ramping", Kind.BOOLEAN, "It still has time to reach the target."),
    Column("dispatch_start", Kind.TIME, "When this unbroken dispatch began."),
    _mw("starting_mw", "The last reading before then.", required=False),
    QUALITY,
)

COMPLIANCE = _result(
    "compliance",
    "Ontario: one row per instructed 5 minutes. An aggregate's rows carry its id as resource_id.",
    _mw("target_mw", "The instruction, or the counted units' total."),
    _mw("actual_mw", "The output, as read."),
    Column("deadband_mw", Kind.NUMBER, "How far it may stray; the edge is inside.", minimum=0),
    COMPLIANT,
    Column(
        "judged_as",
        Kind.TEXT,
        "Which deadband applies, and why.",
        choices=("unit", "unit_specific_dispatch", "below_min_loading", "non_quick_member", "aggregate", "coal"),
    ),
    QUALITY,
    Column("rule", Kind.TEXT, "How the deadband was worked out."),
    Column("terms", Kind.TEXT, "The value of each name in the rule."),
)

COMPLIANCE_EPISODES = _result(
    "compliance_episodes",
    "Ontario: one row per unbroken run of failing intervals within a trade day.",
    Column("intervals", Kind.INTEGER, "How many 5 minutes failed.", minimum=1),
    _mw("worst_deviation_mw", "Output less instruction, where it lay furthest outside the deadband."),
    Column("summary", Kind.TEXT, "The episode in a sentence."),
)

NODE_SCHEDULES = _result(
    "node_schedules",
    "California: a custom LAP's hourly schedules, shared over its nodes.",
    Column("stage", Kind.TEXT, "Which schedule."),
    Column("node", Kind.TEXT, "The pricing node."),
    Column("factor", Kind.FACTOR, "Its share."),
    _mw("mw", "Its MW. An hour's nodes sum to the schedule exactly."),
    key=("interval_start", "stage", "node"),
)

OPTIMAL_SCHEDULES = _result(
    "optimal_schedules",
    "California: one row per hour. It is never billed.",
    _mw("optimal_mw", "The load that would have earned most at the day's prices."),
    _mw("scheduled_mw", "The operator's day-ahead schedule."),
    *(_mw(f"{name}_mw", f"The optimum's {name} award.") for name in ("spin", "non_spin", "reg_up", "reg_down", "ruc")),
)

FIGURES = _result(
    "figures",
    "Amounts for information, one row per resource-day and figure. None is billed.",
    Column(
        "figure",
        Kind.TEXT,
        "What it is.",
        choices=(
            "pool_cost_avoided",
            "availability_charge_estimate",
            "disaggregation_earned",
            "disaggregation_would_earn",
            "optimal_value",
            "scheduled_value",
            "schedule_cost",
        ),
    ),
    Column("amount", Kind.AMOUNT, "In the market's currency."),
    key=("trade_date", "figure"),
)

FINDINGS = Table(
    "findings",
    "One row per problem. One about a file alone has no resource, day or span.",
    (
        optional("resource_id", Kind.TEXT, "The resource or aggregate."),
        optional("trade_date", Kind.DATE, TRADE_DATE.description),
        *(optional(column.name, column.kind, column.description) for column in SPAN),
        Column("severity", Kind.TEXT, "What followed from it.", choices=("warning", "held", "refused")),
        Column("code", Kind.TEXT, "The kind of problem."),
        Column("message", Kind.TEXT, "The cause and the remedy."),
        optional("file", Kind.TEXT, "The file that shows it."),
        optional("row", Kind.INTEGER, "The row of that file."),
        optional("market", Kind.TEXT, MARKET.description),
        RUN_ID,
    ),
    key=(),
)

RESULTS = {
    table.name: table
    for table in (
        SETTLEMENT_LINES,
        WORKINGS,
        RESOURCE_DAYS,
        BASELINES,
        BASELINE_DAYS,
        ESTIMATES,
        AVAILABILITY,
        PERFORMANCE,
        SITE_PERFORMANCE,
        PAYOUTS,
        DISPATCH,
        COMPLIANCE,
        COMPLIANCE_EPISODES,
        NODE_SCHEDULES,
        OPTIMAL_SCHEDULES,
        FIGURES,
        FINDINGS,
    )
}
