"""Of rows that compete for the same time, those that counted. This picks what to cite, and calculates nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta

from gridtally.audit.explain.evidence import Evidence
from gridtally.audit.explain.lookup import Row
from gridtally.markets.clocks import EARLIEST, clock
from gridtally.store.inputs.windows import Window

CURVE = ("source_id", "submitted_at", "span_start", "span_end", "standing")


def in_force(
    table: str, rows: Sequence[Row], windows: Sequence[Window], prefer: str | None, subject: Evidence | None = None
) -> list[Row]:
    """One owner's rows that count at some moment of the windows. A row of the stage `prefer` displaces the others.

    Standing bids are ranked as the run of `subject` ranked them.
    """
    is_format_1 = subject is not None and subject.run.manifest.format_version == 1
    pick = _format_1_curve if is_format_1 else _curve
    if table != "offers" and not prefer:
        return list(rows)
    kept: set[int] = set()
    for moment in _moments(rows, windows):
        rivals: dict[str | None, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
        closes = _window_closes(subject, moment) if subject and not is_format_1 else None
        for row in rows:
            if _start(row) <= moment < row["interval_end"] and not (closes and _is_too_late(row, closes)):
                rivals[row.get("product")][row["stage"]].append(row)
        for stages in rivals.values():
            standing = {stage: pick(own) if table == "offers" else own for stage, own in stages.items()}
            for stage in [prefer] if prefer in standing else standing:
                kept.update(map(id, standing[stage]))
    return [row for row in rows if id(row) in kept]


def _start(row: Row) -> datetime:
    return max(row["interval_start"], row.get("submitted_at") or EARLIEST)


def _moments(rows: Sequence[Row], windows: Sequence[Window]) -> Iterator[datetime]:
    edges = {edge for row in rows for edge in (_start(row), row["interval_end"])}
    for start, end in windows:
        yield start
        yield from (edge for edge in edges if start < edge < end)


def _window_closes(subject: Evidence, moment: datetime) -> datetime | None:
    """When bidding closed for the trade day of this moment, in a market that has a bid window."""
    parameter = subject.rules.markets[subject.row["market"]].parameters.get("bid_window_closes")
    day = subject.clock.day_of(moment)
    if parameter and parameter.clock_on_day_before and (wall := parameter.value(day)):
        return clock(parameter.clock_on_day_before).at(day - timedelta(days=1), time.fromisoformat(str(wall)))
    return None


def _is_too_late(row: Row, closes: datetime) -> bool:
    return bool(row.get("standing")) and row["stage"] == "day_ahead" and (row["submitted_at"] or EARLIEST) > closes


def _curves(rows: list[Row], key: Sequence[str]) -> list[list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[tuple(row[name] or None for name in key)].append(row)
    return list(grouped.values())


def _is_standing(curve: list[Row]) -> bool:
    return any(point["standing"] for point in curve)


def _rank(curve: list[Row]) -> tuple:
    head, first_row = curve[0], min(point["row"] for point in curve)
    return head["submitted_at"] or EARLIEST, not _is_standing(curve), head["span_start"] - head["span_end"], first_row


def _curve(rows: list[Row]) -> list[Row]:
    """The order of the model `stg_offers`."""
    curves = _curves([row for row in rows if not row["standing"]] or rows, CURVE)
    since = max((curve[0]["precedence"] for curve in curves if not curve[0]["submitted_at"]), default=0)
    return max((curve for curve in curves if curve[0]["precedence"] >= since), key=_rank)


def _format_1_curve(rows: list[Row]) -> list[Row]:
    """In runs of format 1, a standing bid with a later stamp beat a day's own."""
    curves = _curves(rows, [name for name in CURVE if name != "standing"])
    daily = [curve for curve in curves if not _is_standing(curve)]
    if unstamped := [curve[0]["precedence"] for curve in daily if not curve[0]["submitted_at"]]:
        curves = [curve for curve in daily if curve[0]["precedence"] >= max(unstamped)]
    return max(curves, key=_rank)
