"""Publishes those of a settlement's results that changed."""

import shutil
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

from gridtally.markets.calendars import with_holiday_dates
from gridtally.markets.parameters import Rules
from gridtally.quality.results import RESOURCE_DAYS, RESULTS
from gridtally.store.ledger.day_rows import stored_rows
from gridtally.store.ledger.manifest import DayResult, Manifest, MarketDay, Part
from gridtally.store.ledger.publish import describe, publish, turn
from gridtally.store.ledger.runs import RULES, DayVersion, Ledger, Run
from gridtally.store.results.carried import lay_over
from gridtally.store.results.warehouse import refresh_warehouse
from gridtally.store.sql import Connection, connect, parquet, scalar


def publish_results(
    seen: Ledger,
    folder: Path,
    draft: Manifest,
    days: Sequence[MarketDay],
    rules: Rules,
    only: Mapping[MarketDay, frozenset[str]] | None = None,
) -> Run | None:
    """Publishes the draft's parts, which were calculated from the ledger `seen` under these rules.

    A day whose rows equal its current version's gets no new version; the run only records that it was checked.
    A day that another run has meanwhile settled from newer inputs is left to that run.

    `only` has the days that were calculated in part, and for which resources and aggregates. The caller answers for
    it that no other's rows in `seen` could differ now. Those are carried, whatever the draft has for them.
    """
    only = only or {}
    folder.mkdir(parents=True, exist_ok=True)
    recorded = with_holiday_dates(rules, max((day for _, day in days), default=date.min))
    (folder / RULES).write_text(recorded.model_dump_json(indent=1, exclude_defaults=True), "utf-8")
    by_day: dict[MarketDay, list[Part]] = {day: [] for day in days}
    for part in draft.parts:
        if part.market and part.trade_date:
            by_day[part.market, part.trade_date].append(part)
    spill = folder.parent / "spill-compare"
    with connect(spill=spill, enable_external_file_cache=False) as connection, turn(seen) as ledger:
        statuses = _statuses(connection, folder, draft.parts)
        results: list[DayResult] = []
        parts = [part for part in draft.parts if not part.market]
        in_part: dict[MarketDay, frozenset[str]] = {}
        for (market, day), own in by_day.items():
            current = ledger.days.get((market, day))
            overtaken = current and ledger.up_to(current.checked_by.manifest.inputs_as_of or 0).inputs_changed_at > len(
                seen.runs
            )
            if (market, day) in only and not overtaken:
                in_part[market, day] = only[market, day]
                continue
            changed = not overtaken and not (current and _same_rows(connection, current, folder, own))
            if changed:
                parts += own
            else:
                shutil.rmtree(folder / market / str(day), ignore_errors=True)
            if not overtaken:
                settled, held = (statuses[market, day, status] for status in ("settled", "held"))
                results.append(DayResult(market=market, trade_date=day, settled=settled, held=held, changed=changed))
        if in_part:
            calculated = [part for key in in_part for part in by_day[key]]
            laid, written = lay_over(seen, ledger, folder, draft.run_id, calculated, in_part)
            place = {key: n for n, key in enumerate(by_day)}
            results, parts = sorted([*results, *laid], key=lambda result: place[result.key]), parts + written
        if not results:
            refresh_warehouse(ledger)
            return None
        parts.append(describe(folder, folder / RULES, "rules"))
        finished = draft.model_copy(
            update={"inputs_as_of": len(seen.runs), "days": tuple(results), "parts": tuple(parts)}
        )
        return publish(ledger, folder, finished).runs[-1]


def _statuses(connection: Connection, folder: Path, parts: Iterable[Part]) -> Counter[tuple[str, date, str]]:
    paths = [folder / part.path for part in parts if part.table == RESOURCE_DAYS.name]
    if not paths:
        return Counter()
    counts = connection.sql(f"select market, trade_date, status, count(*) from {parquet(paths)} group by all")
    return Counter({(market, day, status): count for market, day, status, count in counts.fetchall()})


def _same_rows(connection: Connection, version: DayVersion, folder: Path, parts: Sequence[Part]) -> bool:
    for table in RESULTS:
        new = [part for part in parts if part.table == table]
        old = [(layer.run, part) for layer in version.layers for part in layer.run.filed(table, version.result.key)]
        count = sum(part.rows for _, part in old)
        if old and len(version.layers) > 1:
            count = scalar(connection, f"select count(*) from ({stored_rows(table, [version])})")
        if count != sum(part.rows for part in new):
            return False
        if count:
            old_rows, new_rows = stored_rows(table, [version]), parquet(folder / part.path for part in new)
            # A day is never layered over a file with other columns, so one file speaks for all.
            run, first = old[0]
            if connection.sql(f"from {parquet([run.path(first)])} limit 0").columns != RESULTS[table].names:
                return False
            differences = (
                f"select * exclude (run_id) from {new_rows} except all select * exclude (run_id) from ({old_rows})"
            )
            if scalar(connection, f"select exists ({differences})"):
                return False
    return True
