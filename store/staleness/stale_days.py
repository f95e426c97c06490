"""The market-days that could come out differently if they were settled again, and why."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from gridtally.quality.inputs import RESERVES
from gridtally.quality.results import RESOURCE_DAYS
from gridtally.store.ledger import publish
from gridtally.store.ledger.day_rows import day_rows
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import Connection, connect, literal, parquet
from gridtally.store.staleness.changes import Change
from gridtally.store.staleness.dependence import REACHED, load_periods
from gridtally.store.staleness.reached import remember_reached
from gridtally.store.staleness.releases import outdated
from gridtally.store.staleness.unseen import Days, load_unseen

WAYS = {"day": "", "history": " on an earlier day that it draws on", "period": " elsewhere in its month or period"}


def stale_days(
    ledger: Ledger,
    first: date | None = None,
    last: date | None = None,
    participant: str | None = None,
    versions: Mapping[str, str] | None = None,
    *,
    to_settle: bool = False,
) -> dict[MarketDay, list[str]]:
    """Each stale market-day with its reasons, in date order. With `participant`, only where theirs could differ.

    A day that has never been run is not stale, unless other markets were settled on it before its own had a resource.
    Changed models are noticed only if `versions` is given, as `dbt_project.project.code_versions` has them.
    With `to_settle`, whom the changes reach on those days is worked out too, while they are loaded.
    """
    days = {key: day for key, day in ledger.days.items() if (first or date.min) <= key[1] <= (last or date.max)}
    if not days:
        return {}
    now = versions or publish.versions()
    stale = {key: outdated(day, now) for key, day in days.items()}
    with TemporaryDirectory(prefix="gridtally-") as temporary, connect(spill=Path(temporary, "spill")) as connection:
        if participant and (old := {key: days[key] for key in days if stale[key]}):
            theirs = connection.sql(f"select distinct market, trade_date from ({_rows(ledger, old, participant)})")
            stale = {key: stale[key] for key in theirs.fetchall()}
        if (changes := load_unseen(connection, ledger, days, Path(temporary))) is not None:
            for key, reason in _reasons(connection, ledger, days, changes, participant):
                stale.setdefault(key, []).append(reason)
            if to_settle:
                remember_reached(connection, ledger, filter(stale.get, stale), now, changes, Path(temporary))
    return {key: stale[key] for key in sorted(stale, key=lambda key: key[::-1]) if stale[key]}


def _reasons(
    connection: Connection, ledger: Ledger, days: Days, changes: list[Change], participant: str | None
) -> list[tuple[MarketDay, str]]:
    candidates = connection.sql("""
        select distinct market, trade_date from checked join (
            select
                market, sequence, rules,
                min(if(changed in ('obligations', 'sites'), date '0001-01-01', first_day)) as first_day
            from changes group by all
        ) as changes using (market)
        where (sequence > inputs_as_of or changes.rules = checked.rules)
            and date_trunc('month', first_day) <= trade_date
    """).fetchall()
    if not candidates:
        return []

    load_periods(connection, ledger, ledger.workspace.rules, max(day for _, day in candidates))
    rows = _rows(ledger, {key: days[key] for key in candidates if key in days}, participant)
    connection.execute(f"""
        create view reaches as
        select
            market, trade_date, resource_id, program, family_id, history_from, period_from, period_to,
            inputs_as_of, rules
        from ({rows}) join checked using (market, trade_date)
    """)
    causes = {(change.run.sequence, change.table.name): change for change in changes}
    connection.execute(f"set variable participant = {literal(participant)}::varchar")
    found = connection.sql(REACHED).fetchall()
    unrun = _registered(connection, {(market, day) for market, day, *_ in found} - days.keys())
    return [
        ((market, day), f"{rule}." if rule else _reason(causes[sequence, table], name, count, way))
        for market, day, sequence, table, rule, name, count, way in found
        if (market, day) in days or (market, day) in unrun
    ]


def _reason(change: Change, name: str, count: int, way: str) -> str:
    whose = name + (f" and {count - 1:,} more" if count > 1 else "")
    return f"{change.table.name} changed for {whose}{WAYS[way]} ({change})."


def _registered(connection: Connection, days: set[MarketDay]) -> set[MarketDay]:
    periods = connection.sql("select distinct market, valid_from, valid_to from registered").fetchall() if days else []
    return {
        (market, day)
        for market, day in days
        if any(home == market and (first or day) <= day <= (last or day) for home, first, last in periods)
    }


def _rows(ledger: Ledger, days: Days, participant: str | None) -> str:
    """These days' `resource_days`. A participant's include other people's resources whose reserve they are paid for."""
    rows = day_rows(RESOURCE_DAYS.name, days.values())
    if not participant:
        return rows
    theirs = f"participant_id = {literal(participant)}"
    if awards := [run.path(part) for run, part in ledger.parts(RESERVES.name, "ingest")]:
        theirs += f" or resource_id in (select resource_id from {parquet(awards)} where {theirs})"
    return f"select * from ({rows}) where {theirs}"
