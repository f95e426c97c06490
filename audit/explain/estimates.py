"""How an estimate was made, and from which readings."""

from datetime import date, datetime

from gridtally.audit.explain.citations import in_ranges
from gridtally.audit.explain.evidence import Evidence
from gridtally.audit.explain.formula import terms_of, with_numbers
from gridtally.audit.explain.lookup import TICK, Row
from gridtally.audit.explain.tree import Node, cut_short
from gridtally.audit.explain.wording import exact_row, short, span
from gridtally.markets.clocks import Clock
from gridtally.store.inputs.windows import Window


def made_from(estimate: Row, clock: Clock) -> list[Window]:
    """The time of the readings on either side of it, or of the same time on each like day."""
    if not estimate["like_days"]:
        return [
            (estimate["before_start"], estimate["gap_start"]),
            (estimate["after_start"], estimate["after_start"] + TICK),
        ]
    time, length = clock.local(estimate["interval_start"]).time(), estimate["interval_end"] - estimate["interval_start"]
    starts: list[datetime] = [
        clock.at(date.fromisoformat(day), time.replace(fold=0)) for day in estimate["like_days"].split()
    ]
    return [(start, start + length) for start in sorted(starts)]


def estimate_node(subject: Evidence, row: Row) -> Node:
    when = span(row["interval_start"], row["interval_end"], subject.clock)
    how = (
        f"{row['formula']} ({row['terms']})"
        if row["like_days"]
        else with_numbers(row["formula"], terms_of(row["terms"]))
    )
    sources = in_ranges("meter", subject.estimated_from.get((row["meter_id"], row["interval_start"]), ()))
    cited = f"  [{'; '.join(node.label for node in sources)}]" if sources else ""
    label = f"Estimate for {row['meter_id']}, {when}: {how} = {short(row['mw'])} MW{cited}"
    return Node(label, exact_row(row, subject.clock) | {"sources": [node.facts for node in sources]})


def estimates_group(subject: Evidence) -> Node:
    """Those that stand in for the subject's own readings. A baseline's are shown with its days."""
    return cut_short("Estimates", [estimate_node(subject, row) for row in subject.estimates], "estimates")
