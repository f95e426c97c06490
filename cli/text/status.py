"""`status` for a terminal: money in doubt, a calendar, and then whatever else wants attention."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from gridtally.orchestration.notifications.doubt_text import doubt_lines
from gridtally.quality.findings import SHOWN
from gridtally.quality.wording import counted
from gridtally.store.results.holds import Hold
from gridtally.store.results.money_in_doubt import MoneyInDoubt
from gridtally.store.results.status import STATES, DayStatus, RefusedFile
from gridtally.store.staleness.waiting import RESTATE, waiting_by_market

WAITING = "stale_for_an_upgrade"
SIGNS = dict(zip((*STATES, WAITING), "=IHS?U", strict=True))
MOST_LINES = 20


def status_lines(
    days: Sequence[DayStatus], refused: Sequence[RefusedFile], *, everything: bool, doubt: MoneyInDoubt | None = None
) -> Iterator[str]:
    most = None if everything else MOST_LINES
    if doubt:
        yield from doubt_lines(doubt, "Use --all, or narrow with --from and --to.", everything=everything)
        yield ""
    if days:
        yield from _calendar(days)
    else:
        yield "No day has been settled. `gridtally settle --from DAY` settles one."
    holds = [hold for day in days for hold in day.holds]
    waiting = _waiting(days, everything)
    # Where days wait, `settle --stale` would restate them too.
    command = "gridtally nightly" if waiting else RESTATE
    sections = {
        "Once settled, and now held. Their amounts are unknown, not zero:": _lost(holds),
        "Held:": _held(days, None if everything else SHOWN),
        f"Stale. `{command}` settles these again:": _spans([day for day in days if not day.waiting], "stale"),
        f"Stale only for an upgrade. These wait until `{RESTATE}` restates them:": waiting,
        "Issued:": _spans(days, "issued"),
        "Refused. Ingest a corrected file under the same name, or withdraw it:": list(map(_refusal, refused)),
    }
    for heading, lines in sections.items():
        if lines:
            yield from ("", heading, *(f"  {line}" for line in lines[:most]))
            if most and lines[most:]:
                yield f"  ... and {len(lines) - most:,} more lines. Use --all, or narrow with --from and --to."


def _calendar(days: Sequence[DayStatus]) -> Iterator[str]:
    months: dict[tuple[str, date], dict[int, str]] = {}
    for day in days:
        months.setdefault((day.market, day.trade_date.replace(day=1)), {})[day.trade_date.day] = SIGNS[_state(day)]
    width = max(5, *(len(market) for market, _ in months)) + 1
    numbers = "".join(f"{number if number == 1 or number % 5 == 0 else '':>2}" for number in range(1, 31))
    yield " " * (width + len("YYYY-MM ")) + numbers
    for (market, month), signs in sorted(months.items()):
        if set(signs.values()) != {SIGNS["not_run"]}:
            yield f"{market:<{width}}{month:%Y-%m} " + "".join(f"{signs.get(n, ''):>2}" for n in range(1, 32)).rstrip()
    counts = Counter(map(_state, days))
    yield ""
    yield "Market-days:  " + "   ".join(
        f"{SIGNS[state]} {counts[state]:,} {state.replace('_', ' ')}" for state in SIGNS if counts[state]
    )


def _state(day: DayStatus) -> str:
    return WAITING if day.waiting else day.status


def _waiting(days: Sequence[DayStatus], everything: bool) -> list[str]:
    if everything:
        return _spans([day for day in days if day.waiting], "stale")
    lines = []
    for each in waiting_by_market({(day.market, day.trade_date): day.stale for day in days}):
        span = f"{each.first} to {each.last}" if each.days > 1 else str(each.first)
        more = f" And {counted(len(each.reasons) - SHOWN, 'more reason')}." if each.reasons[SHOWN:] else ""
        lines.append(f"{each.market} {counted(each.days, 'day')}, {span}  {' '.join(each.reasons[:SHOWN])}{more}")
    return lines


def _lost(holds: Sequence[Hold]) -> list[str]:
    lines = (
        f"{h.market} {h.trade_date}  {h.resource_id}: its lines are in run {h.settled_in}"
        for h in holds
        if h.settled_in
    )
    return list(dict.fromkeys(lines))


def _held(days: Sequence[DayStatus], most: int | None) -> list[str]:
    lines = []
    for day in days:
        lines += [f"{day.market} {day.trade_date}  {hold.code}: {hold.message}" for hold in day.holds[:most]]
        if most and day.holds[most:]:
            codes = Counter(hold.code for hold in day.holds[most:])
            lines.append(f"{day.market} {day.trade_date}  and {', '.join(f'{n:,} {c}' for c, n in codes.items())}")
    return lines


def _spans(days: Sequence[DayStatus], column: str) -> list[str]:
    """Consecutive days that have the same to say share a line."""
    noted = sorted((day.market, note, day.trade_date) for day in days for note in getattr(day, column))
    spans = []
    for (market, note, _), run in groupby(enumerate(noted), lambda n: (*n[1][:2], n[1][2].toordinal() - n[0])):
        dates = [row[2] for _, row in run]
        spans.append((dates[0], market, f"{dates[0]} to {dates[-1]}" if dates[1:] else str(dates[0]), note))
    return [f"{market} {span}  {note}" for _, market, span, note in sorted(spans)]


def _refusal(file: RefusedFile) -> str:
    place = f"{file.file}, row {file.row}" if file.row else file.file
    return f"{place}: {file.message}" + (f" ({counted(file.faults, 'fault')} in all)" if file.faults > 1 else "")
