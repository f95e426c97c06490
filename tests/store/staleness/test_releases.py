"""Which markets an upgrade marks, and which changes of rules are an upgrade's."""

from dataclasses import replace
from datetime import UTC, date, datetime
from types import SimpleNamespace

import pytest

from gridtally.dbt_project.project import code_versions
from gridtally.markets.clocks import clock
from gridtally.markets.rulebook import load_rules
from gridtally.store.staleness import releases
from gridtally.store.staleness.releases import only_upgraded, outdated
from gridtally.store.staleness.rule_changes import rule_changes
from gridtally.store.staleness.stale_days import stale_days
from gridtally.store.staleness.unchanged_days import untouched
from tests.support.harness import Inputs
from tests.support.releases import Shipped, versions_after

DAY, SINCE = date(2025, 7, 15), date(2000, 1, 1)
MULTIPLE = Shipped("aeso.parameters.penalty_multiple.values", {SINCE: 2})
LOOK_BACK = Shipped("baselines.methods.aeso_10_day.values.look_back_days", 36)
OVERRIDE = {"parameters": {"aeso": {"penalty_multiple": {"2025-07-01": 3}}}}
CONTRACT = {"contracts": {"relief": {"energy_price": 1}}}


def markets(ledger, versions):
    stale = stale_days(ledger, versions=versions)
    assert all(map(only_upgraded, stale.values()))
    assert untouched(ledger, ledger.workspace.rules, versions, ledger.days) == ledger.days.keys() - stale.keys()
    return sorted({market for market, _ in stale})


def test_a_release_marks_the_markets_whose_code_it_changed(three_markets, tmp_path):
    ledger, now = three_markets.ledger, code_versions()
    assert markets(ledger, now | dict.fromkeys(("gridtally", "duckdb", "models", "tzdata"), "9.9")) == []
    edits = [
        ("dbt_project/models/markets/aeso/assessment/aeso_awards.sql", "", " limit 1"),
        ("dbt_project/models/contracts/assessment/contract_days.sql", "", " limit 1"),
    ]
    assert markets(ledger, versions_after(tmp_path / "release", *edits)) == ["aeso"]
    assert markets(ledger, now | {"python/caiso": "other"}) == ["caiso"]
    assert markets(ledger, now | {"python/shared": "other"}) == ["aeso", "caiso", "ieso"]


def test_the_contracts_models_count_where_a_contract_has_a_resource(site):
    site.configure("[contracts.relief]\nenergy_price = 1\n")
    site.ingest(Inputs("ieso").resource("PRL", "prl"), Inputs("caiso").resource("PLAIN", "relief"))
    days = [("ieso", DAY), ("caiso", DAY)]
    recorded = releases.fingerprints(site.ledger, site.ledger.workspace.rules, days, code_versions())
    assert [market for market, each in recorded.items() if "models/contracts" in each.code] == ["caiso"]


def test_a_run_without_fingerprints_is_outdated_unless_its_versions_are_todays(one_day):
    day = one_day.ledger.days["ieso", DAY]
    manifest = day.checked_by.manifest.model_copy(update={"fingerprints": {}})
    day = replace(day, checked_by=replace(day.checked_by, manifest=manifest))
    assert outdated(day, code_versions()) == []
    for name in ("gridtally", "models", "tzdata"):
        assert only_upgraded(outdated(day, code_versions() | {name: "other"}))


@pytest.mark.parametrize(
    ("zone", "when", "marked"),
    [
        ("America/Edmonton", "2025-07-10", ["aeso"]),
        ("America/Edmonton", "2026-11-01", []),
        ("America/Halifax", "2025-07-10", []),
    ],
)
def test_zone_data_mark_a_market_only_if_its_clock_differs_by_then(three_markets, monkeypatch, zone, when, marked):
    change = (int(datetime.fromisoformat(when).replace(tzinfo=UTC).timestamp()), 0)
    moved = SimpleNamespace(offsets=sorted([*clock(zone).offsets, change]))
    monkeypatch.setattr(releases, "clock", lambda name: moved if name == zone else clock(name))
    monkeypatch.setattr(releases, "_offsets", releases._offsets.__wrapped__)
    assert markets(three_markets.ledger, code_versions()) == marked


def test_a_day_looks_as_far_ahead_as_its_markets_obligations(site):
    inputs = Inputs("aeso").resource("GLR", "glr")
    site.ingest(inputs.add("obligations", "2025-07-01", "2026-12-01", resource_id="GLR", obligation_mw=1))
    days = [("aeso", DAY), ("aeso", date(2027, 1, 5)), ("ieso", DAY)]
    recorded = releases.fingerprints(site.ledger, site.ledger.workspace.rules, days, code_versions())
    assert list(recorded["aeso"].offsets) == [date(2026, 12, 1), date(2027, 1, 31)]
    assert list(recorded["ieso"].offsets) == [date(2025, 7, 31)]


def method(**spec):
    return {"baseline_methods": {"mine": spec}}


# The settings before, the settings after, what the release changed, and whether each change found is an upgrade's.
RULES = {
    "a shipped value": ({}, {}, MULTIPLE, {("aeso", True)}),
    "an override": ({}, OVERRIDE, None, {("aeso", False)}),
    "an override taken out": (OVERRIDE, {}, None, {("aeso", False)}),
    "both": ({}, OVERRIDE, MULTIPLE, {("aeso", True), ("aeso", False)}),
    "a reference": ({}, {}, Shipped("aeso.charges.charge_cap.reference", "Elsewhere"), set()),
    "a charge": ({}, {}, Shipped("aeso.charges.charge_cap.is_penalty", False), {("aeso", True)}),
    "a shipped holiday": ({}, {}, Shipped("aeso.holidays.names", ["Canada Day"]), {("aeso", True)}),
    "a user's holiday": ({}, {"holidays": {"ieso": {"add": [DAY]}}}, None, {("ieso", False)}),
    "a method's base": (method(), method(), LOOK_BACK, {("aeso_10_day", True), ("mine", True)}),
    "another base": (method(), method(based_on="ieso_15_of_20"), None, {("mine", False)}),
    "a new method": ({}, method(), None, {("mine", False)}),
    "a contract's default": (
        CONTRACT,
        CONTRACT,
        Shipped("contracts.terms.netting.default", "event"),
        {("relief", True)},
    ),
    "a contract's status": (
        CONTRACT,
        {"contracts": {"relief": {"energy_price": 1, "status": "stated"}}},
        None,
        {("relief", False)},
    ),
}


@pytest.mark.parametrize("case", RULES)
def test_a_change_of_rules_is_the_users_or_an_upgrades(monkeypatch, case):
    before, after, release, expected = RULES[case]
    then = load_rules(before)
    if release:
        release(monkeypatch)
    changes = rule_changes(then, load_rules(after))
    assert {(each.market or each.method or each.contract, only_upgraded([each.cause])) for each in changes} == expected
