"""The market-days that are stale only for an upgrade, which an unattended run leaves as they are."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from gridtally.quality.wording import counted
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.staleness.releases import only_upgraded

RESTATE = "gridtally settle --stale"


@dataclass(frozen=True)
class Waiting:
    """One market's waiting days, which need not be every day from `first` to `last`. `command` restates them."""

    market: str
    days: int
    first: date
    last: date
    reasons: tuple[str, ...]
    command: str = RESTATE


def waiting_by_market(stale: Mapping[MarketDay, Collection[str]]) -> list[Waiting]:
    """From each day's reasons for being stale."""
    markets: dict[str, dict[date, Collection[str]]] = {}
    for (market, day), reasons in stale.items():
        if only_upgraded(reasons):
            markets.setdefault(market, {})[day] = reasons
    return [
        Waiting(market, len(own), min(own), max(own), tuple(sorted({why for each in own.values() for why in each})))
        for market, own in sorted(markets.items())
    ]


def waiting_sentence(waiting: Collection[Waiting]) -> str:
    counts = Counter({each.market: each.days for each in waiting})
    by_market = ", ".join(f"{market} {days:,}" for market, days in counts.items())
    return (
        f"Left as settled: {counted(counts.total(), 'market-day')} stale only for an upgrade ({by_market}). "
        f"To restate history, run `{RESTATE}`."
    )
