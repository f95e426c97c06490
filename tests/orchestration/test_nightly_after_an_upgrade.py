"""A release lowers Alberta's penalties. Three markets were settled from 7 to 18 July under the one before."""

import json
from datetime import UTC, date, datetime
from decimal import Decimal

from gridtally.dbt_project.project import code_versions
from gridtally.store.staleness.due import due_days
from tests.support.forked import run
from tests.support.harness import Inputs
from tests.support.releases import Shipped

UPGRADE = Shipped("aeso.parameters.penalty_multiple.values", {date(2000, 1, 1): Decimal("0.001")})
SETTINGS = "[nightly]\nquiet_seconds = 0\nsince = 2025-07-07\n"
WAITING = "stale only for an upgrade (aeso {}). To restate history, run `gridtally settle --stale`."


def test_history_waits_until_it_is_corrected_or_asked_for(three_markets, webhook):
    site = three_markets
    site.configure(f'{SETTINGS}restate = true\n[notify]\nwebhook = "{webhook.url}"\non = ["upgrade"]')
    head, charged = site.ledger.head, site.total(market="aeso", charge="performance_charge")

    def nightly(*options):
        return run(site, "nightly", "--now", "2025-07-19", *options, prepare=UPGRADE).stderr

    assert WAITING.format(12) in nightly("--no-restate") and site.ledger.head == head

    Inputs("aeso").meter("GLR", "2025-07-18 03:00", "2025-07-18 04:00", 1).write(site.root / "inbox")
    said = nightly("--no-restate")
    assert "Restating 1 market-day settled before an upgrade" in said and WAITING.format(11) in said
    assert [day.key for day in site.ledger.runs[-1].manifest.days] == [("aeso", date(2025, 7, 18))]
    assert site.total(market="aeso", charge="performance_charge") == charged
    assert [(body["event"], body["count"]) for body in webhook.received] == [("upgrade", 12)]

    said = nightly()
    assert "Restating 11 market-days" in said and "Left as settled" not in said
    assert {day.market for day in site.ledger.runs[-1].manifest.days} == {"aeso"}
    assert charged < site.total(market="aeso", charge="performance_charge")
    assert json.loads(run(site, "status", "--json", prepare=UPGRADE).stdout)["counts"]["stale"] == 0


def test_status_tells_the_two_kinds_apart_and_issue_waits(three_markets, monkeypatch):
    site = three_markets
    site.configure("[parameters.ieso.hdr_tolerance]\n2025-07-18 = 0.5\n")  # The test on the 10th reads its month.
    text = run(site, "status", prepare=UPGRADE).stdout
    assert "S 2 stale   U 12 stale for an upgrade" in text
    assert "`gridtally nightly` settles these again:\n  ieso 2025-07-10  The parameter hdr_tolerance changed." in text
    reason = "An upgrade changed the parameter penalty_multiple."
    assert f"`gridtally settle --stale` restates them:\n  aeso 12 days, 2025-07-07 to 2025-07-18  {reason}" in text

    found = json.loads(run(site, "status", "--json", prepare=UPGRADE).stdout)
    span = {"first": "2025-07-07", "last": "2025-07-18", "command": "gridtally settle --stale"}
    assert found["waiting"] == [{"market": "aeso", "days": 12, "reasons": [reason], **span}]
    assert {(day["market"], day["status"]) for day in found["days"] if day["waiting"]} == {("aeso", "stale")}
    refused = run(site, "issue", "ACME", "--from", "2025-07-09", "--to", "2025-07-09", status=3, prepare=UPGRADE)
    assert "Stale: aeso 2025-07-09" in refused.stderr

    UPGRADE(monkeypatch)
    due = due_days(site.ledger, datetime(2025, 7, 19, 12, tzinfo=UTC), code_versions(), 92, date(2025, 7, 7))
    assert due.stale == {("ieso", date(2025, 7, day)) for day in (10, 18)} and not due.restated
