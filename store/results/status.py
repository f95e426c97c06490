"""Where each market-day stands, and which files stand refused."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from gridtally.markets.clocks import days_between
from gridtally.quality.results import FINDINGS
from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.holds import Hold, holds
from gridtally.store.results.issued import issued_days
from gridtally.store.sql import connect, parquet
from gridtally.store.staleness.due import with_counts
from gridtally.store.staleness.releases import only_upgraded
from gridtally.store.staleness.stale_days import stale_days

STATES = ("settled", "issued", "held", "stale", "not_run")


@dataclass
class DayStatus:
    """`settled` and `held` count resources. `run_id` has the current version's rows.

    One that is `waiting` is stale only for an upgrade, so `nightly` leaves it.
    """

    market: str
    trade_date: date
    run_id: str | None = None
    settled: int = 0
    held: int = 0
    holds: list[Hold] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)
    issued: list[str] = field(default_factory=list)
    waiting: bool = False

    @property
    def status(self) -> str:
        """A day can be several of these. This is the one that most wants attention."""
        applies = {"stale": self.stale, "not_run": not self.run_id, "held": self.held, "issued": self.issued}
        return next((state for state in applies if applies[state]), "settled")


@dataclass(frozen=True)
class RefusedFile:
    file: str
    file_hash: str
    run_id: str
    faults: int
    row: int | None
    message: str


def day_statuses(
    ledger: Ledger, first: date | None = None, last: date | None = None, versions: Mapping[str, str] | None = None
) -> list[DayStatus]:
    """Every day with a resource from `first` to `last`, which default to each market's first and last with a result."""
    stale, issued = stale_days(ledger, first, last, versions=versions), issued_days(ledger)
    known = {*ledger.days, *stale, *issued}
    wanted = set()
    for market in ledger.markets:
        edges = [day for home, day in known if home == market] + ([first] if first else [])
        if edges:
            wanted |= {(market, day) for day in days_between(first or min(edges), last or max(edges))}
    days = {
        key: DayStatus(
            *key, stale=stale.get(key, []), issued=issued.get(key, []), waiting=only_upgraded(stale.get(key, []))
        )
        for key in with_counts(ledger, wanted)
    }
    for key in days.keys() & ledger.days.keys():
        day, version = days[key], ledger.days[key]
        day.run_id, day.settled, day.held = version.run.id, version.result.settled, version.result.held
    for hold in holds(ledger, days):
        days[hold.market, hold.trade_date].holds.append(hold)
    return list(days.values())


def refused_files(ledger: Ledger) -> list[RefusedFile]:
    """Each with its first fault."""
    standing = {source.source_id: source for source in ledger.refusals}
    refused = []
    with connect() as connection:
        for run, part in ledger.parts(FINDINGS.name, "ingest"):
            if any(source.source_id in standing for source in run.manifest.sources):
                faults = connection.sql(f"""
                    select source_id, count(*), first(row order by row, message), first(message order by row, message)
                    from {parquet([run.path(part, checked=True)])} where severity = 'refused' group by all
                """).fetchall()
                refused += [
                    RefusedFile(source.file, source.file_hash, run.id, count, row, message)
                    for source_id, count, row, message in faults
                    if (source := standing.get(source_id))
                ]
    return sorted(refused, key=lambda file: file.file)
