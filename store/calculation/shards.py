"""Divides a large settlement: into runs, and each run into pieces for this machine's workers or a cluster's."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby

from gridtally.markets.errors import UsageError
from gridtally.quality.inputs import SITES
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.registry import families_of, registrations
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import lookup

DEFAULT_CHUNK = 25_000
# Starting one more calculation takes about as long as this many resource-days.
PIECE_COST = 2_000
Piece = tuple[tuple[MarketDay, ...], frozenset[str]]


def chunk_size() -> int:
    """How many resource-days one database holds at a time, which is what bounds memory. A site's day is one."""
    text = os.environ.get("GRIDTALLY_CHUNK", str(DEFAULT_CHUNK))
    if not text.isdecimal() or not int(text):
        raise UsageError(f"GRIDTALLY_CHUNK is {text!r}. Set it to a number of resource-days, such as {DEFAULT_CHUNK}.")
    return int(text)


def with_sites(ledger: Ledger, days: Mapping[MarketDay, int]) -> dict[MarketDay, int]:
    """Each day's count of resources, with the sites that are enrolled in them added."""
    counts = dict(days)
    if not any(source.table == SITES.name and source.rows for source in ledger.sources):
        return counts
    reader = InputReader(ledger)
    with lookup() as connection:
        periods = connection.execute(f"""
            select market, greatest(sites.valid_from, resources.valid_from), least(sites.valid_to, resources.valid_to),
                count(*)
            from ({reader.rows(SITES.name)}) as sites join ({reader.rows("resources")}) as resources using (resource_id)
            group by all
        """).fetchall()
    for market, day in counts:
        counts[market, day] += sum(
            count for home, first, last, count in periods if home == market and (first or day) <= day <= (last or day)
        )
    return counts


def chunks(days: Mapping[MarketDay, int], size: int) -> list[list[MarketDay]]:
    """Trade days in order, however scattered, with at most `size` resource-days in each run, or a single day."""
    runs: list[list[MarketDay]] = []
    filled = 0
    for _, keys in groupby(sorted(days, key=lambda key: key[::-1]), lambda key: key[1]):
        market_days = list(keys)
        count = sum(days[key] for key in market_days)
        if not runs or filled + count > size:
            runs.append([])
            filled = 0
        runs[-1] += market_days
        filled += count
    return runs


def side_by_side(days: Mapping[MarketDay, int], most: int) -> list[tuple[MarketDay, ...]]:
    """Up to `most` pieces of about one size. They divide the markets, which share no history, or else the dates."""
    totals = Counter[str]()
    for (market, _), count in days.items():
        totals[market] += count
    groups: list[list[str]] = [[] for _ in range(max(most, 1))]
    for market, _ in totals.most_common():
        min(groups, key=lambda group: sum(map(totals.__getitem__, group))).append(market)
    pieces = [tuple(key for key in days if key[0] in group) for group in groups]
    dates = sorted({day for _, day in days})
    if len(dates) >= most > 1 and max(sum(map(days.__getitem__, own)) for own in pieces) * most > 1.5 * totals.total():
        place = {day: n * most // len(dates) for n, day in enumerate(dates)}
        pieces = [tuple(key for key in days if place[key[1]] == n) for n in range(most)]
    return sorted(filter(None, pieces), key=lambda own: -sum(map(days.__getitem__, own)))


def alike(wanted: Mapping[MarketDay, frozenset[str]]) -> list[Piece]:
    """Days that each want some resources, as few pieces. A piece calculates all of its resources on all of its days."""
    pieces: list[tuple[list[MarketDay], frozenset[str], int]] = []
    for key in sorted(wanted, key=lambda key: (len(wanted[key]), key)):
        days, names, needed = pieces[-1] if pieces else ([], frozenset[str](), 0)
        days, names, needed = [*days, key], names | wanted[key], needed + len(wanted[key])
        if pieces and len(names) * len({day for _, day in days}) - needed <= PIECE_COST:
            pieces[-1] = (days, names, needed)
        else:
            pieces.append(([key], wanted[key], len(wanted[key])))
    return [(tuple(sorted(days, key=lambda key: key[::-1])), names) for days, names, _ in pieces]


def families(ledger: Ledger, markets: set[str]) -> list[set[str]]:
    """Resources that must be settled together: a load with its HDRs, and an aggregate's members, in any period."""
    rows = registrations(ledger).select(["resource_id", "market", "parent_id", "aggregate_id"]).to_pylist()
    return families_of(filter(None, row.values()) for row in rows if row.pop("market") in markets)


def split(ledger: Ledger, days: Sequence[MarketDay], at_least: int) -> list[Piece]:
    """Shards of days and resources. Resources are divided first, since shards of days read the same history."""
    groups = families(ledger, {market for market, _ in days})
    dates = sorted({day for _, day in days})
    sites = sum(with_sites(ledger, dict.fromkeys(days, 0)).values())
    wanted = max(at_least, -(-(sum(map(len, groups)) * len(dates) + sites) // chunk_size()))
    across = max(min(wanted, len(groups)), 1)
    along = min(-(-wanted // across), len(dates))
    spans = [set(dates[n * len(dates) // along : (n + 1) * len(dates) // along]) for n in range(along)]
    return [
        (tuple(key for key in days if key[1] in span), frozenset().union(*groups[n::across]))
        for span in spans
        for n in range(across)
    ]
