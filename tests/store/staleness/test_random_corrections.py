"""Random ingests, corrections and withdrawals, each settled for those it reaches, end where a fresh settlement does.

GRIDTALLY_SEEDS=1,2,3 runs other sequences.
"""

import os
import random
from collections import Counter

import pytest

from gridtally.api.settling import stale_to_settle
from gridtally.audit.verify.replay import replay
from gridtally.statements.issue.issuing import issue
from gridtally.store.inputs.withdrawal import withdraw
from tests.store.staleness.corrections import SETTINGS, addition, crowd, revision, some_day
from tests.store.staleness.in_part import settle_in_part, settle_whole
from tests.support import aggregator
from tests.support.harness import Inputs, Site, day
from tests.support.portfolios import FIRST, LAST, copied, results

STEPS = 6
ONE_EACH = {"aeso": "GLR_B", "ieso": "PRL_B", "caiso": "PUMP_B"}


@pytest.fixture(scope="module")
def portfolio():
    return crowd()


@pytest.fixture(scope="module")
def settled(tmp_path_factory, portfolio):
    site = Site(tmp_path_factory.mktemp("crowd"), aggregator.SETTINGS)
    site.ingest(*portfolio)
    site.settle(FIRST, LAST)
    return site


def amounts(rows):
    totals = Counter()
    for row in rows:
        totals[row["resource_id"], row["trade_date"], row["charge"]] += row["amount"] or 0
    return {key: total for key, total in totals.items() if total}


def correct(site, dice, portfolio, rules_too=True):
    for _ in range(STEPS):
        if dice.random() < 0.03 and rules_too:
            site.configure(aggregator.SETTINGS + dice.choice(SETTINGS).format(day=some_day(dice)))
        else:
            site.ingest(addition(dice) if dice.random() < 0.6 else revision(dice, portfolio), may_refuse=True)


def take_back(site, dice):
    """Mostly a correction, but sometimes one of the first files, which leaves days held."""
    among = [
        each.file for each in site.ledger.sources if not (each.file.startswith("1-") and each.table == "resources")
    ]
    withdraw(site.ledger, [dice.choice(among[-2 * STEPS :] if dice.random() < 0.8 else among)], "a mistake")


def afresh(site, folder):
    """Another workspace that has only ever had the files now in force."""
    ledger, fresh = site.ledger, Site(folder)
    (fresh.root / "gridtally.toml").write_bytes((site.root / "gridtally.toml").read_bytes())
    (folder / "final").mkdir()
    for n, source in enumerate(ledger.sources):
        (folder / "final" / f"{n:03}-{source.table}.csv").write_bytes(
            ledger.workspace.original(source.file_hash).read_bytes()
        )
    fresh.ingest(folder / "final")
    fresh.settle(FIRST, LAST)
    return fresh


@pytest.mark.parametrize("seed", os.environ.get("GRIDTALLY_SEEDS", "7").split(","))
def test_stale_runs_end_where_a_fresh_settlement_does(settled, portfolio, tmp_path_factory, seed):
    site, dice = copied(settled, tmp_path_factory.mktemp("corrected")), random.Random(seed)
    site.configure(aggregator.SETTINGS)
    issue(site.ledger, "ACME", day(FIRST), day(LAST), "preliminary")

    def settle_stale():
        only = settle_in_part(site, stale) if (stale := stale_to_settle(site.ledger, None, None)) else {}
        assert all(only.values()), "A stale day has someone to calculate."

    correct(site, dice, portfolio)
    settle_stale()
    issue(site.ledger, "ACME", day(FIRST), day("2025-07-12"), "final", allow_incomplete=True)
    correct(site, dice, portfolio)
    take_back(site, dice)
    settle_stale()
    assert stale_to_settle(site.ledger, None, None) == {}

    fresh = afresh(site, tmp_path_factory.mktemp("fresh"))
    assert results(site) == results(fresh)

    # A held day has no current amount, so what was issued for it stands.
    held = {(row["resource_id"], row["trade_date"]) for row in fresh.rows("resource_days", status="held")}
    billed = [*site.rows("issued_lines", participant_id="ACME"), *site.rows("adjustments", participant_id="ACME")]
    billed = [row for row in billed if (row["resource_id"], row["trade_date"]) not in held]
    assert amounts(billed) == amounts(fresh.rows("settlement_lines", participant_id="ACME"))

    ledger = site.ledger
    assert replay(ledger, next(run for run in reversed(ledger.runs) if run.manifest.days)).faults == []

    # This also holds the files and rows that findings cite, in all that has been carried so far.
    correct(site, dice, portfolio, rules_too=False)
    site.ingest(*(Inputs(market).meter(name, FIRST, f"{FIRST} 06:00", 2) for market, name in ONE_EACH.items()))
    changed = settle_whole(site, list(ledger.days))
    if "GRIDTALLY_SEEDS" not in os.environ:
        carried = {market for (market, _), version in ledger.days.items() if version.layers[1:]}
        assert carried == {market for market, _, _ in changed} == set(ONE_EACH)
