"""Helpers of release 0.1.0's commands that the API took over, for programs that still call them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from gridtally.api.ingesting import checked_hints
from gridtally.api.output import writing
from gridtally.api.settling import settle_market_days
from gridtally.cli import common
from gridtally.cli.text.summary import show_settlement
from gridtally.intake.reading import Hints
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.workspace import Workspace


def open_workspace(option: Path | None) -> Workspace:
    return common.opened(option)._stored()


def find_workspace(option: Path | None) -> Workspace | None:
    return found._stored() if (found := common.found(option)) else None


def open_ledger(option: Path | None, run: str | None = None, as_of: str | None = None) -> Ledger:
    return common.opened(option)._ledger(run, as_of)


def settle_days(ledger: Ledger, days: Mapping[MarketDay, int], *, force: bool = False, scheduler: str = "") -> bool:
    outcome = settle_market_days(ledger, days, force, scheduler, common.progress)
    show_settlement(outcome)
    return not outcome.ok


@contextmanager
def destination(output: Path | None) -> Iterator[BinaryIO]:
    with writing(common.file_or_stdout(output)) as file:
        yield file


def hints(
    table: str | None,
    resource: str | None,
    timezone: str | None,
    unit: str | None,
    stamp: str | None,
    column: str | None,
    date_order: str | None,
) -> Hints:
    given = {"table": table, "resource": resource, "timezone": timezone, "unit": unit, "stamp": stamp}
    return checked_hints(**given, column=column, date_order=date_order)
