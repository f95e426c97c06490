import duckdb

from tests.support.forked import Command
from tests.support.portfolios import load_day, load_day_total

TOTAL = "select sum(amount) from settlement_lines"


def test_two_settlements_and_an_ingest_while_the_warehouse_is_open(one_day_with_warehouse):
    site = one_day_with_warehouse
    site.ingest(load_day("2025-07-16", 13), load_day("2025-07-17", 14), load_day("2025-07-18", 15))
    files = site.deliver(load_day("2025-07-19", 16))
    with duckdb.connect(site.root / "warehouse.duckdb") as auditor:
        commands = [
            Command(site, "settle", "--from", "2025-07-16", "--to", "2025-07-17"),
            Command(site, "settle", "--from", "2025-07-17", "--to", "2025-07-18"),
            Command(site, "ingest", files),
        ]
        for command in commands:
            command.end()
        assert auditor.sql(TOTAL).fetchall()[0][0] == load_day_total(12)
    with duckdb.connect(site.root / "warehouse.duckdb") as auditor:
        assert auditor.sql(TOTAL).fetchall()[0][0] == site.total() == sum(map(load_day_total, (12, 13, 14, 15)))
        assert auditor.sql("select sum(mw) from meter").fetchall()[0][0] == 24 * (12 + 13 + 14 + 15 + 16)
    assert sum(day.changed for run in site.ledger.runs for day in run.manifest.days) == 4
