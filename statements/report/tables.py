"""The report's tables of money, availability and findings."""

from itertools import groupby

from gridtally.statements.report.scope import Row, Scope, Top

MOST_ROWS = 15
MOST_EXAMPLES = 3
# What falling short costs, and the credit that caps it.
SHORTFALL = "charge in ('availability_charge', 'performance_charge', 'capacity_charge', 'no_pay', 'charge_cap')"
FIGURES = {
    "pool_cost_avoided": "Pool cost avoided by curtailing",
    "schedule_cost": "What the operator's schedule cost, against the optimal one",
    "disaggregation_earned": "Earned by meter disaggregation",
    "disaggregation_would_earn": "What meter disaggregation would earn",
}


def size(scope: Scope) -> Row:
    return scope.rows("""
        select
            count(distinct resource_id) as resources,
            count(*) filter (status = 'settled') as settled,
            (select coalesce(sum(lines), 0) from sums) as lines,
            (select coalesce(sum(estimated), 0) from sums) as estimated
        from resource_days
    """)[0]


def accounts(scope: Scope) -> list[Row]:
    """Each market with its charges. Sorted as text, the weakest rule status comes first."""
    charges = scope.rows(f"""
        select
            market, currency, charge, string_agg(distinct charge_code, ', ' order by charge_code) as codes,
            sum(lines) as lines, sum(amount) as total, min(rule_status) as rule_status,
            count(distinct rule_status) > 1 as is_mixed,
            arg_max(line_id, (largest, line_id)) as line_id, {SHORTFALL} as is_shortfall
        from sums group by market, currency, charge order by market, total desc, charge
    """)
    found = []
    for (market, currency), group in groupby(charges, lambda row: (row["market"], row["currency"])):
        rows = list(group)
        found.append(
            {
                "market": market,
                "currency": currency,
                "charges": rows,
                "total": sum(row["total"] for row in rows),
                "lost": -sum(row["total"] for row in rows if row["is_shortfall"]),
                "widest": max(abs(row["total"]) for row in rows) or 1,
            }
        )
    return found


def participants(scope: Scope) -> Top:
    query = f"""
        select participant_id, market, currency, count(distinct resource_id) as resources, sum(amount) as total,
            -coalesce(sum(amount) filter ({SHORTFALL}), 0) as lost
        from sums group by all
    """
    return scope.top(query, "lost desc, abs(total) desc, participant_id, market", MOST_ROWS)


def shortfalls(scope: Scope) -> Top:
    """The resources that lost most, each with its charges."""
    query = f"""
        select resource_id, market, currency, -sum(amount) as lost,
            list({{charge: charge, amount: amount, line_id: line_id}} order by amount, charge) as charges
        from (
            select resource_id, market, currency, charge, sum(amount) as amount,
                arg_max(line_id, (largest, line_id)) as line_id
            from sums where {SHORTFALL} and sums.amount != 0 group by all
        )
        group by all
    """
    return scope.top(query, "lost desc, resource_id", MOST_ROWS)


def adjustments(scope: Scope) -> Top:
    query = """
        select participant_id, resource_id, trade_date, currency, count(*) as lines, sum(amount) as total,
            change = 'pending' as is_pending, sum(issued_amount) as issued
        from adjustments group by all
    """
    return scope.top(query, "is_pending desc, abs(total) desc, resource_id, trade_date", MOST_ROWS)


def availability(scope: Scope) -> Top:
    """MW-minutes stay exact here. The page divides them by 60."""
    query = """
        select *, count(*) filter (failed > 0) over () as resources_short from (
            select
                resource_id, market, count(*) as hours, count(*) filter (not compliant) as failed,
                sum(obligation_mw::decimal(30, 6) * event_minutes) as owed,
                sum(shortfall_mw::decimal(30, 6) * event_minutes) as short
            from availability group by all
        )
    """
    return scope.top(query, "short desc, failed desc, resource_id", MOST_ROWS)


def figures(scope: Scope) -> list[Row]:
    rows = scope.rows("select market, figure, sum(amount) as total from figures group by all order by all")
    return [row | {"label": FIGURES[row["figure"]]} for row in rows if row["figure"] in FIGURES]


def findings(scope: Scope) -> list[Row]:
    """Each kind with a few examples. A refused file belongs to no one participant, so only a full report has it."""
    rows = scope.rows(f"""
        select severity, code, count(*) as found, min(concat(trade_date, ': ', message), {MOST_EXAMPLES}) as examples
        from findings group by all order by severity, found desc, code
    """)
    if refused := [] if scope.participant else sorted(source.file for source in scope.ledger.refusals):
        examples = [f"Nothing from {name} was stored." for name in refused[:MOST_EXAMPLES]]
        rows.insert(0, {"severity": "refused", "code": "refused_file", "found": len(refused), "examples": examples})
    return rows
