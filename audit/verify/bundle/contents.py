"""A bundle is a zip. `bundle.json` says what it holds, and `bundle.sha256` seals that."""

from datetime import date, datetime
from typing import Any

from pydantic import Field

from gridtally.markets.parameters import OwnMarket
from gridtally.quality.columns import Column
from gridtally.quality.inputs import INPUTS, ROW
from gridtally.store.inputs.columns import FILE, SOURCE_ID, stored_columns
from gridtally.store.ledger.manifest import MarketDay, Record, Source

BUNDLE_FORMAT = 2
INDEX = "bundle.json"
SEAL = "bundle.sha256"
STATEMENT = "statement.csv"
# The results that are replayed with the lines.
OF_SITES = ("estimates", "site_performance", "payouts")


class Settlement(Record):
    """A run that holds some of the statement's days. `sources` are those it saw, each superseding those before.

    Those give all of its days' lines, even the ones that it carried. `carried_from` has the hash of the manifest of
    each earlier run that wrote such a line.
    """

    run_id: str
    manifest_sha256: str
    versions: dict[str, str]
    rules: str
    days: list[MarketDay]
    sources: list[int]
    carried_from: dict[str, str] | None = None


class Index(Record):
    """`held` are resource-days. `unreplayable` are the resources whose lines rest on another participant's rows.

    `format_1_sources` were ingested in workspace format 1, as were all the sources of a bundle in format 1.
    `markets` and `contracts` are the workspace's own, by which its files were read.
    """

    format_version: int = BUNDLE_FORMAT
    participant: str
    first_day: date
    last_day: date
    made_at: datetime
    head: str
    lines: int
    totals: dict[str, str]
    gaps: list[str]
    held: list[tuple[str, date]]
    unreplayable: list[str]
    settlements: list[Settlement]
    sources: list[Source]
    files: dict[str, str]
    format_1_sources: tuple[int, ...] = ()
    markets: dict[str, OwnMarket] = Field(default_factory=dict)
    contracts: tuple[str, ...] = ()

    def is_format_1(self, source: Source) -> bool:
        return self.format_version == 1 or source.source_id in self.format_1_sources


def input_columns(table: str) -> list[Column]:
    return [*stored_columns(INPUTS[table]), FILE, ROW, SOURCE_ID]


def input_name(table: str) -> str:
    return f"inputs/{table}.csv"


def result_name(table: str) -> str:
    return f"results/{table}.csv"


def original_name(source: Source) -> str:
    return f"originals/{source.file_hash}"


def seal_of(digest: str) -> bytes:
    return f"{digest}  {INDEX}\n".encode()


def totals_of(rows: list[tuple[str, Any]]) -> dict[str, str]:
    return {currency: str(amount) for currency, amount in sorted(rows)}
