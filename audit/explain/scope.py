"""What a selector's words mean: whose rows, and over which span."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from gridtally.audit.explain.declarations import Selector, meets
from gridtally.audit.explain.evidence import Evidence
from gridtally.audit.explain.formula import terms_of
from gridtally.audit.explain.lookup import TICK, Row, merged
from gridtally.quality.nodes import plain_node
from gridtally.store.inputs.windows import Window

HOUR = timedelta(hours=1)


def owners(subject: Evidence, words: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(name for word in words for name in _owners(subject, word) if name is not None))


def _owners(subject: Evidence, word: str) -> Iterable[str | None]:
    facts, own = subject.facts, subject.row["resource_id"]
    parent = facts.get("parent_id") if facts.get("parent_id") in subject.family else None
    match word:
        case "own":
            return [own]
        case "site":
            return [facts.get("site_id")]
        case "parent":
            return [parent]
        case "meter":
            return [row["meter_id"] for row in subject.rows("baseline_days")] or [parent or own]
        case "load":
            return [facts.get("parent_id")]
        case "siblings":
            return [name for name in (*subject.family, *subject.siblings) if name not in (own, parent)]
        case "family":
            return subject.family
        case "relatives":
            return [name for name in subject.family if name != own]
        case "aggregate":
            return [facts.get("aggregate_id")]
        case "market":
            return [""]
        case "location":
            return [plain_node(facts["location"]) if facts.get("location") else None]
        case "regions":
            return regions_of(facts) or [facts["location"]]
        case "nodes":
            return [row["node"] for row in subject.rows("lap_factors")]
    return [subject.value(word)]


def regions_of(registration: Row) -> list[str]:
    return re.findall(r"[^;,|\s]+", registration.get("reserve_regions") or "")


def windows(subject: Evidence, selector: Selector) -> list[Window]:
    spans = _windows(subject, selector)
    if selector.by_hour:
        spans = [(hour_of(start), hour_of(end - TICK) + HOUR) for start, end in spans]
    return merged(spans)


def _windows(subject: Evidence, selector: Selector) -> list[Window]:
    facts, clock, day = subject.facts, subject.clock, subject.row["trade_date"]
    start, end = facts["interval_start"], facts["interval_end"]
    match selector.over:
        case "own":
            return [(start, end)]
        case "start":
            return [(start, start + TICK)]
        case "month":
            following = (day.replace(day=28) + timedelta(days=4)).replace(day=1)
            return [(clock.day_start(day.replace(day=1)), clock.day_start(following))]
        case "period":
            return [(clock.day_start(facts["period_from"]), clock.day_end(facts["period_to"]))]
        case "look_back":
            return [(clock.day_start(facts["history_from"]), clock.day_end(day))]
        case "before_dispatch":
            ended = facts.get("starting_reading_end") or facts["dispatch_start"]
            return [(ended - (end - start), ended)]
        case "events":
            return [(max(start, e["interval_start"]), min(end, e["interval_end"])) for e in subject.rows("events")]
        case "baseline_days":
            days = (row for row in subject.rows("baseline_days") if meets(row, selector.among))
            return [(row["interval_start"], row["interval_end"]) for row in days]
        case "baseline_hours":
            return baseline_hours(subject)
        case "workings" | "hour_before_workings":
            parts = (row for row in subject.rows("workings") if meets(terms_of(row["terms"]), selector.among))
            spans = merged((row["part_start"], row["part_end"]) for row in parts)
            return spans if selector.over == "workings" else [(first - HOUR, first) for first, _ in spans]
    raise ValueError(f"{selector.over!r} is not a span")


def hour_of(moment: datetime) -> datetime:
    return moment.replace(minute=0, second=0, microsecond=0)


def candidate_days(baseline: Evidence) -> list[Row]:
    """Its rows of `baseline_days`. A site has only the days used: its resource's, or those that it chose itself."""
    days, clock = baseline.rows("baseline_days"), baseline.clock
    if "site_id" not in baseline.row:
        return days
    own = [date.fromisoformat(text) for text in (baseline.row["own_days"] or "").split()]
    return [
        {"candidate_date": day, "interval_start": clock.day_start(day), "interval_end": clock.day_end(day)}
        | {"used": True, "reason": "used"}
        for day in own or [each["candidate_date"] for each in days if each["used"]]
        if baseline.row["baseline_mw"] is not None
    ]


def adjustment_hours(baseline: Evidence) -> list[datetime]:
    """The start of each hour that a baseline was adjusted by."""
    if baseline.value("averages") != "same_hour" or not baseline.value("adjusted"):
        return []
    if start := baseline.row.get("adjustment_start"):
        return [start + HOUR * n for n in range(baseline.value("adjustment_hours"))]
    # A run of format 1 did not record them, and always went by the day's first event hour.
    last = baseline.facts["first_event_hour"] - HOUR * (baseline.value("adjustment_gap_hours") + 1)
    return [last - HOUR * n for n in reversed(range(baseline.value("adjustment_hours")))]


def baseline_hours(baseline: Evidence) -> list[Window]:
    """The hours whose readings a baseline draws on."""
    clock, days = baseline.clock, candidate_days(baseline)
    if baseline.value("averages") == "peaks":
        return [(day["interval_start"], day["interval_end"]) for day in days]
    compared = adjustment_hours(baseline)
    averaged = {clock.local(hour).hour for hour in (baseline.row["interval_start"], *compared)}
    hours = list(compared)
    for day in days:
        ranked_by = {int(ending) - 1 for ending in (day.get("event_hours") or "").split()}
        wanted = ranked_by | averaged if day["used"] else ranked_by
        hours += (hour for hour in clock.hours(day["candidate_date"]) if clock.local(hour).hour in wanted)
    return [(hour, hour + HOUR) for hour in hours]
