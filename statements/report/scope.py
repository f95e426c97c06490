"""The rows that a report covers, as views named for their tables."""

import shlex
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.catalog import Catalog
from gridtally.store.sql import Connection, literal, records

Row = dict[str, Any]
PAID = ("settlement_lines", "resource_days", "adjustments")
ASSESSED = (
    *("performance", "baselines", "baseline_days", "availability", "compliance", "findings", "figures"),
    *("site_performance", "estimates"),
)


class Top(NamedTuple):
    """The first rows of a query, and how many it has in all."""

    rows: list[Row]
    total: int

    @property
    def left_out(self) -> int:
        return self.total - len(self.rows)


@dataclass(frozen=True)
class Scope:
    ledger: Ledger
    first: date
    last: date
    participant: str | None
    connection: Connection

    def open(self) -> None:
        """An aggregate's rows belong to whoever has one of its units."""
        catalog = Catalog(self.ledger, self.first, self.last)
        paid = f"where participant_id = {literal(self.participant)}" if self.participant else ""
        own = """semi join (
            select resource_id, trade_date from resource_days union all select family_id, trade_date from resource_days
            where program = 'generator'
        ) using (resource_id, trade_date)"""
        for name in (*PAID, *ASSESSED):
            only = paid if name in PAID or not self.participant else own
            self.connection.execute(f"create view {name} as select * from ({catalog.sql(name)}) {only}")
        self.connection.execute("""
            create table sums as
            select
                market, currency, participant_id, resource_id, charge, charge_code, rule_status, count(*) as lines,
                sum(amount) as amount, max(abs(amount)) as largest,
                -- Of equal amounts the earliest, so that the choice does not hang on which run's file is read first.
                arg_max(line_id, (abs(amount) * 100)::hugeint * 10000000000 - epoch(interval_start)::bigint) as line_id,
                count(*) filter (quality = 'estimated') as estimated
            from settlement_lines group by all
        """)

    def rows(self, query: str, values: Any = None) -> list[Row]:
        return records(self.connection, query, values)

    def top(self, query: str, order: str, most: int) -> Top:
        rows = self.rows(f"select *, count(*) over () as in_all from ({query}) order by {order} limit {most}")
        return Top(rows, rows[0]["in_all"] if rows else 0)

    def export(self, table: str) -> str:
        """The command that gives all of a table's rows for the period."""
        return f"gridtally export {table} --from {self.first} --to {self.last}"

    @property
    def statement(self) -> str:
        who = shlex.quote(self.participant) if self.participant else "ID"
        return f"gridtally statement --participant {who} --from {self.first} --to {self.last}"
