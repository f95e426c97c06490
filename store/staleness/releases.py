"""Whether the code and the clocks that a market-day was calculated with are still today's.

`versions` is as `dbt_project.project.code_versions` has it. Its fingerprints are named `KIND/OWNER`, where the owner
is a market, `contracts` or `shared`.
"""

import hashlib
from collections.abc import Collection, Mapping
from datetime import UTC, date, datetime, time, timedelta
from functools import cache

from gridtally.markets.clocks import clock
from gridtally.markets.parameters import Rules
from gridtally.quality.inputs import OBLIGATIONS
from gridtally.store.calculation.plan import month_end
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.ledger.manifest import Fingerprint, MarketDay
from gridtally.store.ledger.runs import DayVersion, Ledger
from gridtally.store.sql import connect, one_of, parquet_with

SHARED, CONTRACTS = "shared", "contracts"
# Every reason that is a release's doing, and no other, starts with this.
UPGRADE = "An upgrade changed"
WHAT = {
    "models/shared": "the models that all markets share",
    "models/contracts": "the contracts' models",
    "models": "this market's models",
    "python/shared": "the code that prepares and checks every calculation",
    "python": "this market's optimiser",
    "definition/contracts": "which inputs contracts use",
    "definition": "this market's clock, its currency or which inputs it uses",
}
MARGIN = timedelta(days=3)


def outdated(day: DayVersion, versions: Mapping[str, str]) -> list[str]:
    """Why today's code could give other rows for this market-day. Changes of rules are `rule_changes`' to find."""
    manifest, (market, trade_date) = day.checked_by.manifest, day.result.key
    if not (then := manifest.fingerprints.get(market)):
        names = versions.keys() & {"gridtally", "models", "tzdata"}
        is_same = all(manifest.versions.get(name) == versions[name] for name in names)
        return [] if is_same else [f"{UPGRADE} gridtally, and the release that settled it recorded no fingerprint."]
    now = _code_of(market, f"models/{CONTRACTS}" in then.code, versions) or then.code
    changed = sorted({name for name, _ in then.code.items() ^ now.items()})
    reasons = [f"{UPGRADE} {WHAT.get(name) or WHAT.get(name.partition('/')[0], name)}." for name in changed]
    until = min(each for each in then.offsets if each >= month_end(trade_date))
    if then.offsets[until] != _offsets(then.zones, until):
        reasons.append(f"{UPGRADE} the time-zone data for this market's clock.")
    return reasons


def only_upgraded(reasons: Collection[str]) -> bool:
    """Whether a day with these reasons is stale for nothing but an upgrade."""
    return bool(reasons) and all(reason.startswith(UPGRADE) for reason in reasons)


def release_of(versions: Mapping[str, str]) -> dict[str, str]:
    """The versions without the fingerprints."""
    return {name: version for name, version in versions.items() if "/" not in name}


def fingerprints(
    ledger: Ledger, rules: Rules, days: Collection[MarketDay], versions: Mapping[str, str]
) -> dict[str, Fingerprint]:
    """What a settlement of these days records for each of their markets."""
    facts, recorded = _contracts_and_horizons(ledger, rules), {}
    for market in sorted({market for market, _ in days}):
        has_contracts, horizon = facts.get(market, (False, date.min))
        parameters = rules.markets[market].parameters.values() if market in rules.markets else ()
        others = {each.clock_on_day_before for each in parameters if each.clock_on_day_before}
        zones = tuple(sorted({(rules.catalog.get(market) or ledger.markets[market]).timezone, *others}))
        ends = sorted({max(month_end(day), horizon) for home, day in days if home == market})
        recorded[market] = Fingerprint(
            code=_code_of(market, has_contracts, versions),
            zones=zones,
            offsets={until: _offsets(zones, until) for until in ends},
        )
    return recorded


def _code_of(market: str, has_contracts: bool, versions: Mapping[str, str]) -> dict[str, str]:
    owners = {SHARED, market, *([CONTRACTS] if has_contracts else [])}
    return {name: version for name, version in versions.items() if name.partition("/")[2] in owners}


def _contracts_and_horizons(ledger: Ledger, rules: Rules) -> dict[str, tuple[bool, date]]:
    """Whether each market has a contract's resource, and when its last obligation ends. No day looks further."""
    paths = [run.path(part) for run, part in ledger.parts(OBLIGATIONS.name, "ingest")]
    if not (paths or rules.contracts):
        return {}
    owed = "select '' as resource_id, null::date as ends"
    if paths:
        rows = parquet_with(paths, [OBLIGATIONS.column("period_end")])
        owed = f"select resource_id, max(greatest(interval_end, period_end))::date as ends from {rows} group by all"
    is_contract = one_of("program", rules.contracts)
    with connect() as connection:
        found = connection.sql(f"""
            select market, bool_or({is_contract}), max(ends)
            from ({InputReader(ledger).rows("resources")}) left join ({owed}) using (resource_id) group by all
        """).fetchall()
    return {market: (has_contracts, ends or date.min) for market, has_contracts, ends in found}


@cache
def _offsets(zones: tuple[str, ...], until: date) -> str:
    """A hash of every change of these clocks up to a day. Most new zone data concern only the future."""
    end = datetime.combine(until, time(), UTC).timestamp() + MARGIN.total_seconds()
    changes = [[change for change in clock(zone).offsets if change[0] < end] for zone in zones]
    return hashlib.sha256(str(changes).encode()).hexdigest()[:16]
