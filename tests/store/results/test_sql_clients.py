"""warehouse.duckdb and `query`, as SQL clients use them."""

import io
import json
import os
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import duckdb
import pytest
from python_calamine import CalamineWorkbook

from gridtally.markets.catalog import shipped_markets
from gridtally.store.results.catalog import TABLES
from gridtally.store.results.export import write
from gridtally.store.results.query import answered
from tests.support.harness import Inputs, Site

HOUR = ("2025-07-15 10:00", "2025-07-15 11:00")
PRODUCT = "select mwh * price from meter join prices using (interval_start)"
OLD_CLIENT = Path(sys.prefix, "old-client")
READER = """
import duckdb, sys
client = duckdb.connect(sys.argv[1], read_only=True)
print(duckdb.__version__)
for (name,) in client.sql("show tables").fetchall():
    print(name, sorted(map(str, client.sql(f"select columns(*)::varchar from {name}").fetchall())))
"""
# Its last write goes to a table that the next version of the file lacks, and it dies without closing.
WRITER = """
import duckdb, os, sys
client = duckdb.connect(sys.argv[1])
client.execute("create table mine (n integer); checkpoint")
print(flush=True)
input()
client.execute("insert into mine values (1)")
os._exit(0)
"""


@pytest.fixture
def stocked(tmp_path):
    site = Site(tmp_path, warehouse=True)
    inputs = Inputs("ieso").resource("MILL", "prl", 900, valid_from="2025-07-01").meter("MILL", *HOUR, "812.345678")
    site.ingest(inputs.price("real_time", *HOUR, "1999.99"))
    return site


def written(site, sql, form):
    out = io.BytesIO()
    with answered(site.ledger, sql) as connection:
        connection.execute("create view if not exists homes as select resource_id, market as home from resources")
        write(connection, "select * from answer", out, form, markets=shipped_markets())
    return out.getvalue()


def test_energy_times_price_is_exact_in_the_warehouse_and_in_a_query(stocked):
    product = Decimal("812.345678") * Decimal("1999.99")
    with duckdb.connect(stocked.root / "warehouse.duckdb", read_only=True) as client:
        assert client.sql(PRODUCT).fetchall() == [(product,)]
    assert Decimal(written(stocked, PRODUCT, "csv").split()[-1].decode()) == product


def test_the_file_has_the_storage_version_of_duckdb_1_0(stocked):
    header = (stocked.root / "warehouse.duckdb").read_bytes()[8:20]
    assert (header[:4], int.from_bytes(header[4:], "little")) == (b"DUCK", 64)


@pytest.mark.skipif(not OLD_CLIENT.is_dir(), reason="`make setup` installs the old client")
def test_duckdb_1_reads_every_view_as_duckdb_2_does(tmp_path):
    with ZipFile(Path(__file__).parents[2] / "fixtures" / "release_0_1_0.zip") as archive:
        archive.extractall(tmp_path)
    site, day = Site(tmp_path, warehouse=True), ("2025-07-15", "2025-07-16")
    for n in (1, 2):
        rows = Inputs("aeso").resource("NEW", "glr", n).meter("NEW", *day, n, 30)
        rows.offer("NEW", "real_time", *day, [(n, 1)]).add("obligations", *day, resource_id="NEW", obligation_mw=n)
        site.ingest(rows.event("availability", *day, "NEW"))
    cancelling = Inputs("aeso").event("availability", *HOUR, "NEW", cancelled=True)
    site.ingest(cancelling.add("offers", *HOUR, resource_id="NEW", stage="real_time", cancelled=True))

    def read(**env):
        command = [sys.executable, "-c", READER, site.root / "warehouse.duckdb"]
        return subprocess.run(
            command, env=os.environ | env, capture_output=True, text=True, check=True, timeout=120
        ).stdout

    (old, *old_rows), (new, *new_rows) = read(PYTHONPATH=str(OLD_CLIENT)).splitlines(), read().splitlines()
    assert (old[0], new[0]) == ("1", "2")
    assert old_rows == new_rows and len(new_rows) == len(TABLES)


def test_a_client_that_writes_and_dies_leaves_it_openable_and_current(stocked):
    path = stocked.root / "warehouse.duckdb"
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as client:
        client.stdout.readline()
        stocked.ingest(Inputs("ieso").resource("SECOND", "prl"))
        assert path.with_suffix(".duckdb.wal").is_dir()  # Where a client of DuckDB 1 would put its log.
        client.communicate(b"\n")
    with duckdb.connect(path) as reader:
        assert reader.sql("select count(*) from resources").fetchall() == [(2,)]
    stocked.ingest(Inputs("ieso").resource("THIRD", "prl"))
    assert not path.with_suffix(".duckdb.wal").exists()
    assert len(list(stocked.root.glob("warehouse_versions/*"))) == 1


def test_lists_and_odd_floats_are_valid_json_with_exact_digits(stocked):
    sql = """
        select list(mw) || [null] as mws, list(interval_start) as starts, 'nan'::double as nan, ['inf'::double] as inf,
            {'a b': [{'c': 0.5::decimal(1, 1)}]} as nested, map {1: -0.10} as mapped, []::int[] as empty,
            null::int[] as absent, 'a"b' as "it's"
        from meter
    """
    (row,) = json.loads(written(stocked, sql, "json"), parse_float=str, parse_constant=pytest.fail)
    assert row.pop("starts")[0].startswith("2025-07-15 15:00:00")
    assert row == {
        "mws": ["812.345678", None],
        "nan": None,
        "inf": [None],
        "nested": {"a b": [{"c": "0.5"}]},
        "mapped": {"1": "-0.10"},
        "empty": [],
        "absent": None,
        "it's": 'a"b',
    }
    assert b'"[812.345678, NULL]"' in written(stocked, sql, "csv")


def test_a_workbook_has_dates_as_dates_and_lists_as_text(stocked):
    book = written(stocked, "select valid_from, [max_mw] as sizes from resources", "xlsx")
    rows = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python()
    assert rows[1] == [date(2025, 7, 1), "[900.000000]"]


def test_an_answer_larger_than_the_memory_limit_comes_whole_and_in_order(stocked, monkeypatch):
    monkeypatch.setenv("GRIDTALLY_MEMORY_LIMIT", "100MB")
    with answered(stocked.ledger, "select range as n, repeat('x', 100) || range as text from range(1500000)") as rows:
        assert rows.sql("select count(*), sum(strlen(text)) > 150e6 from answer").fetchall() == [(1_500_000, True)]
        assert rows.sql("select n from answer limit 2 offset 1000000").fetchall() == [(1_000_000,), (1_000_001,)]
