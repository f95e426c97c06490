"""What a run records about itself: the contents of `manifest.json`."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from gridtally.markets.parameters import OwnMarket
from gridtally.store.workspace import FORMAT_VERSION

MarketDay = tuple[str, date]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Part(Record):
    """A file in the run's folder. Input rows give the span that they cover, and results their market and day."""

    path: str
    sha256: str
    table: str
    rows: int = 0
    market: str | None = None
    trade_date: date | None = None
    start: datetime | None = None
    end: datetime | None = None


class Source(Record):
    """One table's rows from one original file, or a refusal of that file. Stored rows point to it by `source_id`.

    The rest is what its ingest found, so that a settlement need look no further for the many files with nothing:
    - `cancellations`: how many of its rows are marked as cancelled.
    - `place`: stands for the path that it was read from.
    - `labelled`: whether its readings have `METER_LABELS`.
    - `channel_name`: what it calls its one channel, where that says no direction.
    - `signed_as_load`: whether its readings are what was taken less what was sent, even for a generator.
    - `netted`: the resources for which it gives one channel, to be netted with other files'.
    - `revises`: the sources from which it drops rows, counting from `revised_from`.
    - `rivals`: the sources before it in its ingest that give other values.
    - `final`: for a report that marks its prices preliminary or final, the spans of those that are final.
    - `numbered`: what `row` counts, where that is not the file's lines.
    - `address`, `fetched_at`: where and when a feed fetched it.
    """

    source_id: int
    file: str
    file_hash: str
    hints: dict[str, Any] = {}
    archive_hash: str | None = None
    refused: bool = False
    table: str | None = None
    format: str | None = None
    sheet: str | None = None
    rows: int = 0
    created_at: datetime | None = None
    start: datetime | None = None
    end: datetime | None = None
    cancellations: int = 0
    place: str | None = None
    labelled: bool = False
    channel_name: str | None = None
    signed_as_load: bool = False
    netted: tuple[str, ...] = ()
    revises: tuple[int, ...] = ()
    revised_from: datetime | None = None
    rivals: tuple[int, ...] = ()
    final: tuple[tuple[datetime, datetime], ...] | None = None
    numbered: str | None = None
    address: str | None = None
    fetched_at: datetime | None = None


class DayResult(Record):
    """A market's trade day as a run found it. If not `changed`, the version before stands and the run has no parts.

    `settled` and `held` count the whole day's resources. Of a day that was calculated in part:
    - `calculated`: for how many resources and aggregates.
    - `resources`: those whose rows the run's parts replace, if only with none. The others' rows are carried from
      the version before. Without it, the parts are the whole day.
    """

    market: str
    trade_date: date
    settled: int
    held: int
    changed: bool = True
    calculated: int | None = None
    resources: tuple[str, ...] | None = None

    @property
    def key(self) -> MarketDay:
        return self.market, self.trade_date


class Fingerprint(Record):
    """What decided one market's results in a settlement, besides inputs and rules.

    `code` has a hash of each part of the release that it used. `offsets` has, for each day up to which the settlement
    looked, a hash of the changes until then of the clocks of `zones`.
    """

    code: dict[str, str]
    zones: tuple[str, ...]
    offsets: dict[date, str]


class Manifest(Record):
    """`previous` is the hash of the manifest before, and `previous_run` its folder.

    `inputs_as_of` is the last run whose inputs a settlement saw. An ingest that replaces files has them in
    `withdrawn`. `meant` are revisions of which the user has since said that the rows they dropped are meant to stay.
    `markets` and `contracts` are those of the workspace's own that an ingest's rows name.
    """

    format_version: int = FORMAT_VERSION
    run_id: str
    kind: Literal["ingest", "withdraw", "settle", "issue"]
    sequence: int = 0
    previous: str | None = None
    previous_run: str | None = None
    published_at: datetime | None = None
    dagster_run_id: str | None = None
    versions: dict[str, str] = {}
    fingerprints: dict[str, Fingerprint] = {}
    markets: dict[str, OwnMarket] = {}
    contracts: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    withdrawn: tuple[int, ...] = ()
    meant: tuple[int, ...] = ()
    inputs_as_of: int | None = None
    input_hashes: tuple[str, ...] = ()
    days: tuple[DayResult, ...] = ()
    details: dict[str, Any] = {}
    parts: tuple[Part, ...] = ()
