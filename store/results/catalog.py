"""The current version of every table, as SQL over the ledger's Parquet files."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from gridtally.markets.errors import UsageError
from gridtally.quality.columns import Column, Kind, Table
from gridtally.quality.inputs import CANCELLED, INPUTS, METER, RESOURCES, ROW
from gridtally.quality.issued import ISSUED
from gridtally.quality.results import FINDINGS, RESULTS
from gridtally.store.inputs.columns import FILE, FILE_HASH
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import ALL_TIME
from gridtally.store.ledger.day_rows import day_rows
from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.issued import IssuedTables
from gridtally.store.sql import Connection, connect, literal, no_rows, parquet, quoted

TABLES = INPUTS | RESULTS | ISSUED
MWH = Column("mwh", Kind.FACTOR, "The reading's energy, to 9 decimals.")
# Integer arithmetic, rounded half away from zero.
MWH_SQL = """(
    sign(mw) * (((abs(mw)::decimal(38, 6) * 1000000)::hugeint
    * ((epoch_us(interval_end) - epoch_us(interval_start)) // 1000000) * 10 + 18) // 36)::decimal(29, 0) * 0.000000001
)::decimal(18, 9)"""


def table_named(name: str) -> Table:
    if name not in TABLES:
        raise UsageError(f"There is no table {name!r}. Choose from: {', '.join(TABLES)}.")
    return TABLES[name]


def public_columns(table: Table) -> list[Column]:
    """An input is shown with where each row came from, and a reading with its energy.

    `cancelled` is false in every row in force. It comes last, so that the other columns keep their places.
    """
    if table.name not in INPUTS:
        return list(table.columns)
    own = [column for column in table.columns if column is not CANCELLED]
    return [*own, *[MWH] * (table is METER), FILE, ROW, FILE_HASH, *[CANCELLED] * table.cancellable]


@dataclass(frozen=True)
class Catalog:
    """The tables as a ledger shows them, for the trade days from `first` to `last` where those are given.

    With `checked`, each Parquet file is compared with its recorded hash before it is used.
    """

    ledger: Ledger
    first: date | None = None
    last: date | None = None
    checked: bool = True

    def sql(self, name: str) -> str:
        table = table_named(name)
        if name in INPUTS:
            return self._input(table)
        if name in ISSUED:
            return IssuedTables(self.ledger, self.first, self.last, self.checked).sql(table)
        first, last = self.first or date.min, self.last or date.max
        versions = (version for (_, day), version in self.ledger.days.items() if first <= day <= last)
        query = day_rows(name, versions, checked=self.checked)
        return f"select * from ({query}) union all by name {self._file_findings()}" if table is FINDINGS else query

    def for_clients(self, name: str) -> str:
        """The same with a digit more in each decimal. DuckDB keeps a product of two 18-digit decimals to 18 digits."""
        columns = (
            f"{quoted(column.name)}::decimal(19, {places}) as {quoted(column.name)}"
            if (places := column.kind.places) is not None
            else quoted(column.name)
            for column in public_columns(TABLES[name])
        )
        return f"select {', '.join(columns)} from ({self.sql(name)})"

    def connect(self, names: Iterable[str] = TABLES) -> Connection:
        """An in-memory database with a view for each table."""
        connection = connect()
        for name in names:
            connection.execute(f"create view {name} as {self.sql(name)}")
        return connection

    def _file_findings(self) -> str:
        """What ingests found in the files that are in force or stand refused. These belong to no trade day."""
        current = {source.source_id for source in (*self.ledger.sources, *self.ledger.refusals)}
        queries = [f"select * from ({no_rows(FINDINGS.columns)})"]
        for run, part in self.ledger.parts(FINDINGS.name, "ingest"):
            wanted = [str(source.source_id) for source in run.manifest.sources if source.source_id in current]
            if wanted and not (self.first or self.last):
                queries.append(
                    f"select * exclude (source_id), {literal(run.id)} as run_id "
                    f"from {parquet([run.path(part, checked=self.checked)])} where source_id in ({', '.join(wanted)})"
                )
        while len(queries) > 1:  # A balanced tree: one long chain of unions overflows the parser.
            queries = [
                " union all by name ".join(f"({q})" for q in queries[n : n + 2]) for n in range(0, len(queries), 2)
            ]
        return f"({queries[0]})"

    def _input(self, table: Table) -> str:
        reader = InputReader(self.ledger, self.checked)
        first, last = self.first or date(1971, 1, 1), self.last or date(2199, 1, 1)
        spans = {name: (m.clock.day_start(first), m.clock.day_end(last)) for name, m in self.ledger.markets.items()}
        if not (self.first or self.last):
            rows = reader.rows(table.name, ALL_TIME)
        elif "valid_from" in table.names:
            rows = f"""
                select * from ({reader.rows(table.name)})
                where (valid_from > {literal(last)} or valid_to < {literal(first)}) is not true
            """
        elif table.timed:
            # Supersession is settled over all of any row that shows, so the window is as wide as those rows.
            widest = (min(start for start, _ in spans.values()), max(end for _, end in spans.values()))
            parts = [p for _, p in self.ledger.parts(table.name, "ingest") if p.start and p.end]
            shown = [(p.start, p.end) for p in parts if p.start and p.end and p.start < widest[1] and widest[0] < p.end]
            window = (min([widest[0], *(start for start, _ in shown)]), max([widest[1], *(end for _, end in shown)]))
            rows = self._on_own_clock(table, reader, reader.rows(table.name, [window]), spans | {"": widest})
        else:
            rows = reader.rows(table.name)
        columns = (f"{MWH_SQL} as mwh" if column is MWH else f'"{column.name}"' for column in public_columns(table))
        return f"select {', '.join(columns)} from ({rows})"

    def _on_own_clock(self, table: Table, reader: InputReader, rows: str, spans: dict) -> str:
        """Keeps the rows that overlap the days on their own market's clock, or on any where that is not known."""
        if "market" in table.names:
            market, homes = "market", ""
        elif "resource_id" in table.names:
            market = "coalesce(home, '')"
            registered = f"""
                with own as (select resource_id, market from ({reader.rows(RESOURCES.name)}))
                select resource_id, min(market) as home
                from (
                    from own
                    union all select site_id, market from ({reader.rows("sites")}) join own using (resource_id)
                )
                group by all
            """
            homes = f"left join ({registered}) as homes using (resource_id)"
        else:
            market, homes = "''", ""
        tests = " ".join(
            f"when {literal(name)} then interval_start < {literal(end)} and interval_end > {literal(start)}"
            for name, (start, end) in spans.items()
        )
        return f"select rows.* from ({rows}) as rows {homes} where case {market} {tests} end"
