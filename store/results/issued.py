"""Which statement speaks for each participant and day, and the tables that follow from that."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from gridtally.markets.clocks import days_between
from gridtally.quality.columns import Table
from gridtally.quality.issued import ISSUED_DOUBTS, LOCKED, Locked
from gridtally.quality.results import RESOURCE_DAYS
from gridtally.store.ledger.day_rows import day_rows
from gridtally.store.ledger.manifest import MarketDay, Record
from gridtally.store.ledger.runs import Ledger, Run
from gridtally.store.small_tables import values
from gridtally.store.sql import listed, literal, no_rows, parquet

DAY = timedelta(days=1)


class Heading(Record):
    """What an issue records as its manifest's `details`."""

    participant: str
    first: date
    last: date
    kind: str
    markets: tuple[str, ...]
    complete: bool
    stale: tuple[MarketDay, ...] = ()
    unsettled: tuple[MarketDay, ...] = ()


@dataclass(frozen=True)
class Cover:
    """Consecutive days for which a statement is its participant's latest."""

    run: Run
    heading: Heading
    first: date
    last: date


def issues(ledger: Ledger) -> list[tuple[Run, Heading]]:
    return [(run, Heading.model_validate(run.manifest.details)) for run in ledger.runs if run.manifest.kind == "issue"]


def covers(
    ledger: Ledger, first: date | None = None, last: date | None = None, participant: str | None = None
) -> list[Cover]:
    """A later statement replaces an earlier one on the days that they share, and only on those."""
    standing: dict[str, list[Cover]] = {}
    for run, heading in issues(ledger):
        new = Cover(run, heading, max(heading.first, first or date.min), min(heading.last, last or date.max))
        if new.first > new.last or participant not in (None, heading.participant):
            continue
        remnants = [
            Cover(old.run, old.heading, start, end)
            for old in standing.get(heading.participant, ())
            for start, end in ((old.first, min(old.last, new.first - DAY)), (max(old.first, new.last + DAY), old.last))
            if start <= end
        ]
        standing[heading.participant] = [*remnants, new]
    return [cover for own in standing.values() for cover in sorted(own, key=lambda cover: cover.first)]


@dataclass(frozen=True)
class IssuedTables:
    """SQL for `statements`, for the lines and payouts as issued, for their adjustments, and for `issued_doubts`."""

    ledger: Ledger
    first: date | None = None
    last: date | None = None
    checked: bool = True
    participant: str | None = None

    def sql(self, table: Table) -> str:
        for locked in LOCKED:
            if table is locked.adjustments:
                return self._adjustments(locked)
            if table is locked.issued:
                return self._issued(table, self._covers)
        runs = [
            run
            for run, heading in issues(self.ledger)
            if heading.first <= (self.last or date.max)
            and heading.last >= (self.first or date.min)
            and self.participant in (None, heading.participant)
        ]
        if table is ISSUED_DOUBTS:
            days = f"{literal(self.first or date.min)} and {literal(self.last or date.max)}"
            return f"select * from ({self._stored(table, runs)}) where trade_date between {days}"
        return self._stored(table, runs)

    @cached_property
    def _covers(self) -> list[Cover]:
        return covers(self.ledger, self.first, self.last, self.participant)

    def _stored(self, table: Table, runs: Iterable[Run]) -> str:
        """What these issues locked."""
        paths = [
            run.path(part, checked=self.checked)
            for run in {run.id: run for run in runs}.values()
            for part in run.manifest.parts
            if part.table == table.name
        ]
        return f"select {listed(table.names)} from {parquet(paths)}" if paths else no_rows(table.columns)

    def _issued(self, table: Table, standing: list[Cover]) -> str:
        stored = self._stored(table, (cover.run for cover in standing))
        if not standing:
            return stored
        return f"""
            select lines.* from ({stored}) as lines inner join {_relation(standing)}
            on lines.statement_id = covers.statement_id
            and lines.trade_date between covers.first_day and covers.last_day
        """

    def _unsure_days(self, cover: Cover) -> list[MarketDay]:
        """Only a day with a version newer than its statement, or with a hold, can differ, so no other is read."""
        return [
            key
            for key, version in self.ledger.days.items()
            if cover.first <= key[1] <= cover.last
            and (version.run.sequence > cover.run.sequence or version.result.held)
        ]

    def _adjustments(self, locked: Locked) -> str:
        unsure = [(cover, self._unsure_days(cover)) for cover in self._covers]
        standing, days = [cover for cover, keys in unsure if keys], {key for _, keys in unsure for key in keys}
        if not days:
            return no_rows(locked.adjustments.columns)
        versions = [self.ledger.days[key] for key in sorted(days)]
        current, statuses = (
            day_rows(table.name, versions, checked=self.checked) for table in (locked.current, RESOURCE_DAYS)
        )
        main = locked.amounts[0]
        changes = (
            f"case when change != 'pending' then {name}_change end::decimal(18, 2) as {name}" for name in locked.amounts
        )
        return f"""
            with issued as (
                select * from ({self._issued(locked.issued, standing)})
                semi join {values(sorted(days))} as days (market, trade_date) using (market, trade_date)
            ),
            latest as (
                select lines.*, covers.statement_id
                from ({current}) as lines inner join {_relation(standing)}
                on lines.participant_id = covers.participant_id
                and lines.trade_date between covers.first_day and covers.last_day
            ),
            compared as (
                select {", ".join(_compared(locked))}
                from issued full join latest using (statement_id, market, {listed(locked.identity)})
                where {" or ".join(f"issued.{name} is distinct from latest.{name}" for name in locked.amounts)}
            ),
            classed as (
                select
                    compared.*,
                    case
                        when issued_{main} is null then 'new'
                        when current_{main} is not null then 'changed'
                        when days.status = 'held' then 'pending'
                        else 'removed'
                    end as change,
                    {", ".join(changes)}
                from compared
                left join ({statuses}) as days using (market, resource_id, trade_date)
            )
            select {listed(locked.adjustments.names)} from classed
            where {" or ".join(f"{name} is distinct from 0" for name in locked.amounts)}
        """


def _compared(locked: Locked) -> Iterator[str]:
    """An adjustment's columns, from the row as `issued` and its `latest` version. Either may be missing."""
    names = locked.adjustments.names
    for name in names:
        side, _, figure = name.partition("_")
        if name in locked.amounts:
            yield f"coalesce(latest.{name}, 0) - coalesce(issued.{name}, 0) as {name}_change"
        elif side in ("issued", "current"):
            yield f"{'issued' if side == 'issued' else 'latest'}.{figure} as {name}"
        elif f"issued_{name}" in names:
            yield f"latest.{name}"
        elif name in locked.issued.names:
            yield f"coalesce(latest.{name}, issued.{name}) as {name}"


def _relation(standing: Iterable[Cover]) -> str:
    rows = values((cover.run.id, cover.heading.participant, cover.first, cover.last) for cover in standing)
    return f"{rows} as covers (statement_id, participant_id, first_day, last_day)"


def issued_days(ledger: Ledger) -> dict[MarketDay, list[str]]:
    """The statements that stand for each market-day, such as `ACME final`."""
    labels: dict[MarketDay, list[str]] = {}
    for cover in covers(ledger):
        for market in cover.heading.markets:
            for day in days_between(cover.first, cover.last):
                labels.setdefault((market, day), []).append(f"{cover.heading.participant} {cover.heading.kind}")
    return {key: sorted(found) for key, found in labels.items()}
