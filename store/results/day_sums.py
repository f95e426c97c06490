"""A stored day's lines, summed by resource and participant, with payments and charges kept apart."""

from pathlib import Path

from gridtally.store.ledger.manifest import Part
from gridtally.store.ledger.parts import write_one
from gridtally.store.ledger.runs import Run
from gridtally.store.memos import Memos
from gridtally.store.sql import Connection, parquet

MEMO = "day-sums-1"
MANY_LINES = 100_000
COLUMNS = (
    "run_id varchar, market varchar, trade_date date, resource_id varchar, participant_id varchar, "
    "payments decimal(38, 2), charges decimal(38, 2)"
)


def load_sums(connection: Connection, parts: list[tuple[Run, Part]], scratch: Path | None) -> None:
    """Makes the table `day_sums`. A large day's are kept in `scratch`, if given, so that its lines are read once."""
    connection.execute(f"create table day_sums ({COLUMNS})")
    memos = Memos(scratch / MEMO) if scratch else None
    unread = []
    for run, part in parts:
        if memos and part.rows >= MANY_LINES and (path := _remembered(connection, run, part, memos)):
            connection.execute(f"insert into day_sums from {parquet([path])}")
        else:
            unread.append(run.path(part, checked=True))
    if unread:
        connection.execute(f"insert into day_sums {_sums(unread)}")


def _sums(paths: list[Path]) -> str:
    return f"""
        select
            run_id, market, trade_date, resource_id, participant_id,
            sum(greatest(amount, 0)) as payments, sum(least(amount, 0)) as charges
        from {parquet(paths)} group by all
    """


def _remembered(connection: Connection, run: Run, part: Part, memos: Memos) -> Path | None:
    return memos.find(part.sha256) or memos.keep(
        part.sha256, lambda path: write_one(connection, _sums([run.path(part, checked=True)]), path)
    )
