"""A baseline worked out again from the hourly loads that are shown, a step to a line."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from fractions import Fraction

from gridtally.audit.explain.baselines.loads import Loads
from gridtally.audit.explain.evidence import Evidence
from gridtally.audit.explain.formula import rounded
from gridtally.audit.explain.scope import HOUR, adjustment_hours, candidate_days
from gridtally.audit.explain.tree import Node
from gridtally.audit.explain.wording import short

# The hours of summed sites are rounded before they are averaged, which can move the last place.
LAST_PLACE = Fraction(1, 10**6)


def began_on(baseline: Evidence, hours: Sequence[datetime]) -> date:
    """The day of the event that these adjustment hours come before."""
    return baseline.clock.day_of(hours[-1] + HOUR * (baseline.value("adjustment_gap_hours") + 1))


def steps(baseline: Evidence, loads: Loads) -> list[Node]:
    """None where a load is not among those shown. A result that differs from the row's leaves a note."""
    row, nodes = baseline.row, []

    def step(name: str, text: str, value: Fraction, aside: str = "") -> None:
        facts = {"name": name, "calculation": text, "value": f"{rounded(value, 6):f}"}
        nodes.append(Node(f"{name} = {text} = {_mw(value)}{aside}", facts))
        if row.get(name) is not None and abs(value - Fraction(row[name])) > LAST_PLACE:
            baseline.notes.append(f"The loads shown do not give the recorded {name}. Run `gridtally verify --replay`.")

    if row["unadjusted_mw"] is None or not (averaged := _averaged(baseline, loads, row["interval_start"])):
        return []
    usual = _mean(averaged)
    step("unadjusted_mw", _mean_of(averaged), usual)
    factor, added = Fraction(1), Fraction()
    if hours := adjustment_hours(baseline):
        theirs = [_averaged(baseline, loads, hour) for hour in hours]
        if (began := began_on(baseline, hours)) != row["trade_date"]:
            return [*nodes, _kept(baseline, began, usual)]
        if not (all(theirs) and loads.keys() >= set(hours)):
            return nodes
        for hour, own in zip(hours, theirs, strict=True):
            step(f"unadjusted at {baseline.clock.local(hour):%H:%M}", _mean_of(own), _mean(own))
        actual, expected = [loads[hour] for hour in hours], [_mean(own) for own in theirs]
        if row.get("adjustment_mw") is not None:
            added = _mean(actual) - _mean(expected)
            step("adjustment_mw", f"({_sum_of(actual)} - {_sum_of(expected)}) / {len(hours)}", added)
        elif sum(expected) > 0:
            floor, cap = baseline.value("adjustment_floor"), baseline.value("adjustment_cap")
            factor = min(max(_mean(actual) / _mean(expected), Fraction(floor)), Fraction(cap))
            ratio = f"{_sum_of(actual)} / {_sum_of(expected)}"
            step("adjustment_factor", f"min(max({ratio}, {short(floor)}), {short(cap)})", factor)
    text = f"{_mw(usual)} + {_mw(added)}" if row.get("adjustment_mw") is not None else f"{_mw(usual)} * {_mw(factor)}"
    value = usual * factor + added
    if deducted := row.get("deducted_mw"):
        text, value = f"{text} - {short(deducted)}", value - Fraction(deducted)
    if value < 0 and any(day["meter_id"] != row["resource_id"] for day in baseline.rows("baseline_days")):
        text, value = (text, value) if "site_id" in row else (f"max({text}, 0)", Fraction())
    step("baseline_mw", text, value, ", from the unrounded numbers")
    return nodes


def _kept(baseline: Evidence, began: date, usual: Fraction) -> Node:
    row = baseline.row
    name = "adjustment_factor" if row.get("adjustment_mw") is None else "adjustment_mw"
    command = f"gridtally explain --resource {row['resource_id']} --day {began} --table {baseline.table}"
    applied = f"{_mw(usual)} {'+' if name == 'adjustment_mw' else '*'} {short(row[name])}"
    applied += f" - {short(row['deducted_mw'])}, at least 0" if row.get("deducted_mw") else ""
    label = f"baseline_mw = {applied}. The {name} is kept from {began}, whose working `{command}` shows"
    return Node(label, {"name": name, "kept_from": began.isoformat(), "value": f"{row[name]:f}"})


def _averaged(baseline: Evidence, loads: Loads, hour: datetime) -> list[Fraction]:
    """The loads that this hour's unadjusted baseline is the mean of; none if any is not shown."""
    clock, dates = baseline.clock, [day["candidate_date"] for day in candidate_days(baseline) if day["used"]]
    if baseline.value("averages") == "peaks":
        count = baseline.value("peak_count")
        days = (sorted((loads[each] for each in clock.hours(day) if each in loads), reverse=True) for day in dates)
        found = [load for own in days for load in own[: 1 if baseline.value("one_peak_a_day") else count]]
        return sorted(found, reverse=True)[:count]
    alike = [each for day in dates for each in clock.hours(day) if clock.local(each).hour == clock.local(hour).hour]
    if not loads.keys() >= set(alike):
        return []
    count = baseline.value("business_highest" if baseline.is_business_day else "other_highest")
    found = [loads[each] for each in reversed(alike)]
    return found if len(found) <= count else sorted(found, reverse=True)[:count]


def _mw(value: Fraction) -> str:
    return short(rounded(value, 6))


def _mean(values: Sequence[Fraction]) -> Fraction:
    return sum(values, Fraction()) / len(values)


def _sum_of(values: Iterable[Fraction]) -> str:
    return f"({' + '.join(map(_mw, values))})"


def _mean_of(values: Sequence[Fraction]) -> str:
    return f"{_sum_of(values)} / {len(values)}"
