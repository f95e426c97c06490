"""A workspace of each earlier format, which every later release must open. `tests/fixtures/make_format.py` made them.

`test_upgrading.py` has one whose amounts the corrected rules change.
"""

from pathlib import Path
from zipfile import ZipFile

import pytest

from gridtally.store.ledger.layering import can_carry
from tests.support.forked import run
from tests.support.harness import Site
from tests.support.portfolios import load_day_total

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.mark.parametrize("version", [1, 2])
def test_it_opens_verifies_and_takes_new_runs(tmp_path, version):
    with ZipFile(FIXTURES / f"format_{version}.zip") as archive:
        archive.extractall(tmp_path / "workspace")
    site = Site(tmp_path)
    assert [each.manifest.kind for each in site.ledger.runs] == [
        "ingest",
        "settle",
        "issue",
        "ingest",
        "withdraw",
        "settle",
    ]
    assert site.total(market="ieso") == load_day_total(13)
    assert {each.manifest.format_version for each in site.ledger.runs} == {version}
    assert {can_carry(day) for day in site.ledger.days.values()} == {version > 1}
    assert site.total(market="aeso") == 10 * 100
    assert site.total(market="caiso") == -24 * 20 * 40
    assert sum(row["amount"] for row in site.rows("adjustments")) == load_day_total(13) - load_day_total(12)
    assert {row["resource_id"] for row in site.rows("resource_days", status="held")} == {"SILENT"}
    assert "bad.csv" in run(site, "status").stdout
    run(site, "verify")
    site.settle_days({key for key in site.ledger.days if key[0] == "ieso"})
    assert site.total(market="ieso") == load_day_total(13)
