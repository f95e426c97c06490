"""A payout worked out again, from its resource's lines to the customer's cent."""

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

from gridtally.audit.explain.evidence import LINES, Evidence
from gridtally.audit.explain.formula import rounded
from gridtally.audit.explain.lookup import Row
from gridtally.audit.explain.payouts.caps import cap_parts
from gridtally.audit.explain.payouts.split import Part, split
from gridtally.audit.explain.payouts.weights import MEANINGS, nominated, of_its_day, weighed
from gridtally.audit.explain.trail import Trail
from gridtally.audit.explain.tree import MOST_LISTED, Node, cut_short
from gridtally.audit.explain.wording import decimals, exact_row, short, span
from gridtally.markets.rulebook import SHARING

OF_A_LINE = ("line_id", "charge", "detail", "interval_start", "interval_end", "amount")
ZERO = Decimal("0.00")


def payout_groups(trail: Trail, payout: Evidence) -> list[Node]:
    """A result that differs from the row's leaves a note."""
    row = payout.row
    lines, payouts = (
        [each for each in of_its_day(trail, payout, table) if each["participant_id"] == row["participant_id"]]
        for table in (LINES, "payouts")
    )
    own = sorted((line for line in lines if line["charge"] == row["charge"]), key=lambda line: line["interval_start"])
    amounts = cap_parts(lines) if row["shared_by"] == "charges" else {row["charge"]: row["resource_amount"]}
    by_charge = {each["charge"]: each for each in payouts}
    splits = [_split(trail, payout, by_charge[name], amount) for name, amount in amounts.items() if name in by_charge]
    site_amount = sum((amount for _, amount in splits), ZERO)
    worked = (sum(line["amount"] for line in own), site_amount, _customers(row))
    if worked != (row["resource_amount"], row["site_amount"], row["customer_amount"]):
        payout.notes.append("What is shown does not give the recorded amounts. Run `gridtally verify --replay`.")
    heading = "Split" if len(splits) == 1 else "Split: a cap is divided as the charges that it offsets, in proportion"
    return [_lines(payout, own), Node(heading, children=[node for node, _ in splits], key="splits"), _share(payout)]


def _lines(payout: Evidence, lines: list[Row]) -> Node:
    nodes = [
        Node(
            f"{span(line['interval_start'], line['interval_end'], payout.clock)}: {line['amount']}"
            f"  [line {line['line_id']}]",
            exact_row({name: line[name] for name in OF_A_LINE}, payout.clock),
        )
        for line in lines
    ]
    label = f"The lines of {payout.row['resource_id']}, which add up to {sum(line['amount'] for line in lines)}"
    return cut_short(label, nodes, "lines", most=3)


def _split(trail: Trail, payout: Evidence, shares: Row, amount: Decimal) -> tuple[Node, Decimal]:
    """An amount split by the weights of the payout `shares`; and the subject's part of it."""
    site = payout.row["site_id"]
    weights, workings = weighed(trail, payout, shares)
    parts, total = split(amount, dict(sorted(weights.items()))), sum(weights.values(), Fraction())
    nodes = {name: _part(str(name), {"site_id": name}, part) for name, part in parts.items()}
    left_over = sum(part.has_extra_cent for part in parts.values())
    # Of many sites, the subject's and the two between which the cents ran out.
    near = [name for name, part in parts.items() if name == site or part.rank - left_over in (0, 1)]
    shown = list(nodes.values())
    if len(shown) > MOST_LISTED:
        shown = [*(nodes[name] for name in near), Node(f"and {len(parts) - len(near):,} more, which --json lists")]
    rule = (
        f"Each site has {int(abs(amount).scaleb(2))} cents * weight / {decimals(total)}, in whole cents. The "
        f"{left_over} left over go to the largest remainders, a tie to the first site_id"
    )
    own = parts[site].amount if site in parts else ZERO
    weight = Node(f"The weight of {site} is {decimals(weights.get(site, Fraction()))}", children=[*map(Node, workings)])
    children = [weight, Node(rule, children=shown, key="sites", in_full=list(nodes.values()))]
    if len(stints := _stints(trail, payout, shares)) > 1:
        among = split(own, stints)
        each = [_part(f"{k[0]} at {short(k[1])}", _stint_facts(k), among[k]) for k in stints]
        children.append(Node("Then among its customers and shares, a tie to the earlier", children=each, key="shares"))
        own = sum((among[key].amount for key in stints if _is_subjects(payout, key)), ZERO)
    elif stints and not _is_subjects(payout, next(iter(stints))):
        own = ZERO
    by = shares["shared_by"]
    label = f"{amount} as {shares['charge']}, by {by}: {MEANINGS[by]}"
    if (usual := payout.book.charges[shares["charge"]].shared_by) not in (by, "nominated", "charges"):
        label += f". It would go by {usual}, but those weights are all 0"
    facts = {"charge": shares["charge"], "amount": str(amount), "shared_by": by, "cents_left_over": left_over}
    facts |= {"total_weight": str(total), "workings": workings, "site_amount": str(own)}
    return Node(label, facts, children), own


def _stints(trail: Trail, payout: Evidence, shares: Row) -> dict[tuple[str, Decimal], Fraction]:
    """The weight of each customer and share that the site had in the charge's days, the earliest first."""
    rows = defaultdict(list)
    for row in trail.enrolments.sharing(payout, shares):
        if row["site_id"] == payout.row["site_id"]:
            rows[row["customer_id"] or row["site_id"], row["customer_share"]].append(row)
    return {key: nominated(own, shares, shares["shared_by"] == "equal") for key, own in rows.items()}


def _stint_facts(stint: tuple[str, Decimal]) -> Row:
    return {"customer_id": stint[0], "customer_share": f"{stint[1]:f}"}


def _is_borne_alone(payout: Evidence) -> bool:
    return payout.book.charges[payout.row["charge"]].is_penalty and not payout.value(SHARING)


def _is_subjects(payout: Evidence, stint: tuple[str, Decimal]) -> bool:
    row = payout.row
    return stint[0] == row["customer_id"] and (stint[1] == row["customer_share"] or _is_borne_alone(payout))


def _part(name: str, facts: Row, part: Part) -> Node:
    """In JSON a weight and a remainder are exact, and so may be fractions such as 7/3."""
    extra = " + 1" * part.has_extra_cent
    label = f"{name}: weight {decimals(part.weight)}, {decimals(part.cents)} cents, remainder ranked {part.rank}"
    facts |= {"weight": str(part.weight), "whole_cents": int(part.cents), "remainder": str(part.cents % 1)}
    facts |= {"rank": part.rank, "extra_cent": part.has_extra_cent, "amount": str(part.amount)}
    return Node(f"{label}: {int(part.cents)}{extra} cents, so {part.amount}", facts)


def _customers(row: Row) -> Decimal:
    return rounded(Fraction(row["site_amount"]) * Fraction(row["customer_share"]), 2)


def _share(payout: Evidence) -> Node:
    row = payout.row
    steps = {
        "customer_amount": f"{row['site_amount']} * {short(row['customer_share'])}",
        "aggregator_amount": f"{row['site_amount']} - ({row['customer_amount']})",
    }
    nodes = [
        Node(f"{name} = {text} = {row[name]}", {"name": name, "calculation": text, "value": str(row[name])})
        for name, text in steps.items()
    ]
    alone = f": the aggregator bears this charge alone, since {SHARING} is false" * _is_borne_alone(payout)
    return Node(f"Share{alone}", children=nodes, key="steps")
