"""Explains a settlement line, a payout or an assessed row from what its run recorded."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from gridtally.audit.explain import citations
from gridtally.audit.explain.baselines.nodes import baseline_groups
from gridtally.audit.explain.estimates import estimates_group
from gridtally.audit.explain.evidence import LINES, PAYOUTS, Evidence
from gridtally.audit.explain.formula import amount_of, rounded, terms_of, with_numbers
from gridtally.audit.explain.lookup import Row
from gridtally.audit.explain.payouts.nodes import payout_groups
from gridtally.audit.explain.subjects import lines_named
from gridtally.audit.explain.trail import Trail
from gridtally.audit.explain.tree import Node
from gridtally.audit.explain.wording import exact_row, pairs, short, span
from gridtally.store.ledger.runs import Ledger

__all__ = ["Node", "explain_lines", "explain_rows"]

MOST_DAYS = 10
IN_HEADING = ("resource_id", "trade_date", "interval_start", "interval_end", "market", "run_id", "rule", "terms")


def explain_lines(ledger: Ledger, line_ids: Iterable[str]) -> dict[str, Node]:
    """The current version of each line. An id that the ledger does not show is left out."""
    trail = Trail(ledger, MOST_DAYS)
    lines = lines_named(trail.lookup, line_ids)
    return {each.row["line_id"]: _root(trail, each) for each in trail.follow([(LINES, line) for line in lines])}


def explain_rows(trail: Trail, rows: Sequence[tuple[str, Row]]) -> list[Node]:
    return [_root(trail, each) for each in trail.follow(rows)]


def _root(trail: Trail, subject: Evidence) -> Node:
    """The root's facts also gather the inputs and baseline days of the rows behind it, where a program looks."""
    worked = payout_groups(trail, subject) if subject.table == PAYOUTS else []
    node = _node(subject, subject)
    node.children[:0] = worked
    run = subject.run
    cited = {cite.label: cite.facts for group in _groups(node, "inputs") for cite in group.listed}
    days = next((days for group in _groups(node, "baseline_days") if (days := group.children)), [])
    node.facts |= {"inputs": list(cited.values()), "baseline_days": [day.facts for day in days], "run_hash": run.hash}
    node.children.append(Node("Files", children=citations.files(subject), key="files"))
    node.children.append(Node(f"Run {run.id} (number {run.sequence}), manifest sha256 {run.hash}"))
    return node


def _groups(node: Node, key: str) -> Iterator[Node]:
    for group in node.children:
        if group.key == key:
            yield group
        for each in group.children if group.key == "rests_on" else ():
            yield from _groups(each, key)


def _node(subject: Evidence, root: Evidence, is_brief: bool = False) -> Node:
    """One of many rows behind a sum is brief: its own numbers and inputs, without what they all repeat."""
    row, terms = subject.row, subject.terms
    node = Node(_heading(subject), {"table": subject.table, **exact_row(row, subject.clock), "terms": terms})
    if formula := row.get("formula") or row.get("rule"):
        node.facts |= {"formula": formula, "calculation": with_numbers(formula, terms)}
        result = f" = {row['amount']}" if subject.table == LINES else ""
        worked = Node(f"{'= ' if result else ''}{node.facts['calculation']}{result}")
        node.children.append(Node(f"{'Formula' if result else 'Rule'}: {formula}", children=[worked]))
    if not is_brief:
        node.facts["term_meanings"] = meanings = {name: _meaning(subject, name) for name in terms}
        said = [Node(f"{name} = {short(value)}: {meanings[name]}") for name, value in terms.items()]
        node.children += [Node("Terms", children=said)] if said else []
        if subject.table == LINES:
            node.facts["reference"] = subject.book.charges[row["charge"]].reference
            node.children.append(Node(f"Rule status: {row['rule_status']}. {node.facts['reference']}"))
        node.children.append(Node("Parameters", children=citations.parameters(subject), key="parameters"))
        node.children += [_workings(subject), *baseline_groups(subject)]
    are_brief = is_brief or bool(subject.rows("workings") and len(subject.behind) > 1)
    node.children += [citations.inputs(subject, subject is root), estimates_group(subject), citations.left_out(subject)]
    behind = [_node(each, root, are_brief) for each in subject.behind]
    node.children.append(Node("Rests on", children=behind, key="rests_on"))
    node.facts["notes"] = notes = _notes(subject, root)
    node.children += [Node(f"Note: {note}") for note in notes]
    return node


def _heading(subject: Evidence) -> str:
    row, clock = subject.row, subject.clock
    place = f"{row['resource_id']}, {span(row['interval_start'], row['interval_end'], clock)}"
    if subject.table == PAYOUTS:
        estimated = ", from estimated readings" if row["quality"] == "estimated" else ""
        money = f"{row['site_amount']} {row['currency']}, of which {row['customer_amount']} for {row['customer_id']}"
        whose = f"{row['site_id']} in {row['resource_id']}, {row['trade_date']}"
        return f"{row['charge']} of {whose}: {money}{estimated}  [payout {row['payout_id']}]"
    if subject.table != LINES:
        values = {name: value for name, value in row.items() if name not in IN_HEADING and value is not None}
        return f"{subject.table} of {place}: {pairs(values, clock)}"
    charge = " ".join(filter(None, [row["charge"], row["detail"], row["charge_code"] and f"({row['charge_code']})"]))
    estimated = ", from estimated readings" if row["quality"] == "estimated" else ""
    money = f"{row['amount']} {row['currency']} for {row['participant_id']}{estimated}"
    return f"{charge} of {place}: {money}  [line {row['line_id']}]"


def _meaning(subject: Evidence, name: str) -> str:
    if subject.row.get("method") == "given" and name not in ("metered_mw", "delivered_mw"):
        return "As given; no method applies."
    parameter = subject.parameters.get(name)
    return parameter.description if parameter else subject.declared.terms.get(name, "")


def _sums(subject: Evidence) -> dict[str, Fraction]:
    """Each of the formula's terms that the workings give parts of."""
    sums: dict[str, Fraction] = {}
    for part in subject.rows("workings"):
        for name, value in terms_of(part["terms"]).items():
            if name in part["adds_to"].split():
                sums[name] = sums.get(name, Fraction()) + Fraction(value)
    return sums


def _workings(subject: Evidence) -> Node:
    parts = []
    for part in subject.rows("workings"):
        terms, edges = terms_of(part["terms"]), {"interval_start": part["part_start"], "interval_end": part["part_end"]}
        label = f"{span(part['part_start'], part['part_end'], subject.clock)}: " + ", ".join(
            f"{k} {short(v)}" for k, v in terms.items()
        )
        parts.append(
            Node(label, exact_row(edges, subject.clock) | {"terms": terms, "adds_to": part["adds_to"].split()})
        )
    totals = ", ".join(f"{name} {short(rounded(total, 18))}" for name, total in _sums(subject).items())
    return Node(f"Workings, which add up to {totals}", children=parts, key="workings")


def _notes(subject: Evidence, root: Evidence) -> list[str]:
    row, notes = subject.row, list(dict.fromkeys(subject.notes))
    if subject.table == LINES and amount_of(row["formula"], row["terms"]) != row["amount"]:
        notes.append("The recorded formula does not give the recorded amount. Run `gridtally verify --replay`.")
    if any(total != Fraction(subject.terms.get(name, 0)) for name, total in _sums(subject).items()):
        notes.append("The workings do not add up to the terms. Run `gridtally verify --replay`.")
    if subject.run is not root.run and subject.run.manifest.inputs_as_of != root.run.manifest.inputs_as_of:
        notes.append(f"This is the row as run {subject.run.id} published it. Where the workings differ, they counted.")
    return notes
