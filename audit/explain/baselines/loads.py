"""The hourly loads behind a baseline, from the readings and estimates that it cites."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction

from gridtally.audit.explain.evidence import Evidence
from gridtally.audit.explain.lookup import TICK, Row
from gridtally.audit.explain.scope import HOUR, baseline_hours, hour_of

Loads = dict[datetime, Fraction]


def estimates_of(baseline: Evidence) -> list[Row]:
    """A site's baseline has only that site's."""
    return [row for row in baseline.rows("estimates") if baseline.row.get("site_id") in (None, row["meter_id"])]


def hourly_loads(baseline: Evidence) -> Loads:
    """The exact mean of each hour that it draws on and that every meter covers. Sites are summed with their losses."""
    factors = {row["site_id"]: Fraction(row["loss_factor"]) for row in baseline.rows("sites")}
    energy: dict[datetime, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    covered: dict[datetime, int] = defaultdict(int)
    for meter, row in _readings(baseline):
        hour = hour_of(row["interval_start"])
        while hour < row["interval_end"]:
            ticks = (min(row["interval_end"], hour + HOUR) - max(row["interval_start"], hour)) // TICK
            energy[hour][meter] += int(row["mw"].scaleb(6)) * ticks
            covered[hour] += ticks
            hour += HOUR
    windows, whole = baseline_hours(baseline), HOUR // TICK
    return {
        hour: Fraction(sum(own * factors.get(meter, 1) for meter, own in energy[hour].items()), whole * 10**6)
        for hour, ticks in sorted(covered.items())
        if ticks == whole * max(len(factors), 1) and any(start <= hour < end for start, end in windows)
    }


def _readings(baseline: Evidence) -> Iterator[tuple[str, Row]]:
    for found in baseline.inputs:
        if found.selector.table == "meter" and found.selector.in_ranges:
            yield from ((row["resource_id"], row) for row in found.rows)
    yield from ((row["meter_id"], row) for row in estimates_of(baseline))
