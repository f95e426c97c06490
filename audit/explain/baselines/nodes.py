"""The days behind a baseline, each with why it counts, its hourly loads and the rows that they come from."""

from collections.abc import Iterable

from gridtally.audit.explain.baselines.loads import Loads, estimates_of, hourly_loads
from gridtally.audit.explain.baselines.steps import began_on, steps
from gridtally.audit.explain.citations import in_ranges
from gridtally.audit.explain.estimates import estimate_node
from gridtally.audit.explain.evidence import WITH_METHOD, Evidence
from gridtally.audit.explain.formula import rounded
from gridtally.audit.explain.lookup import Row
from gridtally.audit.explain.scope import HOUR, adjustment_hours, candidate_days
from gridtally.audit.explain.tree import Node
from gridtally.audit.explain.wording import exact, exact_row, short
from gridtally.store.inputs.windows import Window

REASONS = {
    "other_kind_of_day": "another kind of day",
    "clock_change": "the clock changed",
    "incomplete_meter": "its meter data has a gap",
    "event": "it had an event",
    "reduction": "it had a reduction",
    "day_before_event": "it came before an event",
    "low_usage": "its usage was low",
    "enough_newer_days": "there are enough newer days",
    "not_highest": "it is not among the highest",
    "no_peak": "none of its hours is among the peaks",
    "topped_up": "though it had an event, to make up the minimum",
}
COMPARISON = ("event_hours", "event_hours_mw", "low_usage_mw")


def baseline_groups(baseline: Evidence) -> list[Node]:
    if baseline.table not in WITH_METHOD or not (candidates := candidate_days(baseline)):
        return []
    loads = hourly_loads(baseline)
    days = [_day(baseline, day, loads) for day in reversed(candidates)]
    used = sum(day.facts["used"] for day in days)
    heading = f"Baseline days: {used} used, {len(days) - used} skipped"
    if compared := next(filter(None, (day.get("event_hours") for day in candidates)), None):
        heading += f". They are compared by their mean load in the hours ending {compared.replace(' ', ', ')}"
    if baseline.rows("sites"):
        heading += ". A load is the sum of each site's readings times its loss_factor"
    groups = [Node(heading, children=days, key="baseline_days")]
    if hours := adjustment_hours(baseline):
        began = began_on(baseline, hours)
        whose = "the day itself" if began == baseline.row["trade_date"] else f"{began}, when the event began"
        own = _cited(baseline, f"Adjustment hours of {whose}", (hours[0], hours[-1] + HOUR), loads)
        groups.append(Node("Adjustment", children=[own], key="adjustment"))
    return [*groups, Node("Worked out", children=steps(baseline, loads), key="steps")]


def _day(baseline: Evidence, day: Row, loads: Loads) -> Node:
    verdict = ["used" if day["used"] else "skipped"]
    if day["reason"] != "used":
        verdict.append(REASONS.get(day["reason"]) or day["reason"])
    comparison = {name: day[name] for name in COMPARISON if day.get(name) is not None}
    if "event_hours_mw" in comparison:
        verdict.append(f"mean {short(day['event_hours_mw'])} MW")
    if "low_usage_mw" in comparison:
        verdict.append(f"under {short(day['low_usage_mw'])} MW")
    label = f"{day['candidate_date']} {', '.join(verdict)}"
    node = _cited(baseline, label, (day["interval_start"], day["interval_end"]), loads)
    facts = {"date": day["candidate_date"], "used": day["used"], "reason": day["reason"]} | comparison
    node.facts = exact_row(facts, baseline.clock) | node.facts
    hours = [(hour, hour + HOUR) for hour in loads if day["interval_start"] <= hour < day["interval_end"]]
    if estimates := {id(row): row for hour in hours for row in _within(estimates_of(baseline), hour)}.values():
        node.children = [estimate_node(baseline, row) for row in estimates]
        node.facts["estimates"] = [each.facts for each in node.children]
    return node


def _cited(baseline: Evidence, label: str, window: Window, loads: Loads) -> Node:
    start, end = window
    hours = {hour: rounded(load, 6) for hour, load in loads.items() if start <= hour < end}
    if baseline.value("averages") == "peaks":
        highest = sorted(hours, key=lambda hour: (hours[hour], hour), reverse=True)[: baseline.value("peak_count")]
        hours = {hour: hours[hour] for hour in highest}
    sources = [
        node
        for found in baseline.inputs
        if found.selector.in_ranges and any(first < end and start < last for first, last in found.windows)
        for node in in_ranges(found.selector.table, _within(found.rows, window))
    ]
    if hours:
        label += ": " + ", ".join(f"{baseline.clock.local(hour):%H:%M} {short(mw)} MW" for hour, mw in hours.items())
    if sources:
        label += f"  [{'; '.join(node.label for node in sources)}]"
    means = [{"interval_start": exact(hour, baseline.clock), "mw": f"{mw:f}"} for hour, mw in hours.items()]
    return Node(label, {"hours": means, "sources": [node.facts for node in sources]})


def _within(rows: Iterable[Row], window: Window) -> list[Row]:
    return [row for row in rows if row["interval_start"] < window[1] and window[0] < row["interval_end"]]
