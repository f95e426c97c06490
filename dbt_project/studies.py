"""Questions that the models answer on demand. A study publishes nothing and writes nothing to the workspace."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gridtally.dbt_project.calculation import Calculation
from gridtally.dbt_project.project import models
from gridtally.markets.clocks import days_between
from gridtally.quality.inputs import SITES
from gridtally.quality.progress import Tally
from gridtally.store.calculation.shards import chunk_size
from gridtally.store.inputs.registry import registrations
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import records

# So that a new resource can be studied on earlier readings, its first sites stand in where it has none of its own.
BACKDATE_FIRST_SITES = """
    update inputs.sites set valid_from = null
    from (
        select resource_id, min(coalesce(valid_from, date '-infinity')) as first_day from inputs.sites
        anti join inputs.site_meter_hours using (resource_id) group by resource_id
    ) as pools
    where sites.resource_id = pools.resource_id and sites.valid_from = pools.first_day
"""


def study(
    ledger: Ledger,
    model: str,
    market: str,
    families: Sequence[Collection[str]],
    span: tuple[date, date],
    trial_hours: Collection[int] = (),
    progress: Callable[[str], None] = lambda _: None,
    only_sites: Collection[str] | None = None,
) -> Iterator[dict[str, Any]]:
    """The model's rows over these days, built with just the models that it needs, some families at a time."""
    days = [(market, day) for day in days_between(*span)]
    enrolled = registrations(ledger, SITES).select(["site_id", "resource_id"]).to_pylist() if trial_hours else []
    sites = Counter(row["resource_id"] for row in enrolled if only_sites is None or row["site_id"] in only_sites)
    tally = Tally(progress, "Studying", len(families))
    for batch in _batches(families, sites, max(chunk_size() // len(days), 1)):
        tally.say(f"Working on {market}, {span[0]} to {span[1]}: {tally.done:,} of {len(families):,} done")
        resources = {name for family in batch for name in family}
        with (
            TemporaryDirectory(prefix="gridtally-") as scratch,
            Calculation(ledger, ledger.workspace.rules, days, Path(scratch), resources) as calculation,
        ):
            calculation.load(trial_hours)
            if only_sites is not None:
                others = "delete from inputs.sites where site_id not in (select unnest(?::varchar[]))"
                calculation.connection.execute(others, [list(only_sites)])
            elif sites:
                calculation.connection.execute(BACKDATE_FIRST_SITES)
            calculation.build_models(needed_by(model, market, *calculation.markets))
            yield from records(calculation.connection, f"select * from {model}")
        tally.add(len(batch))


def _batches(families: Iterable[Collection[str]], sites: Counter[str], size: int) -> Iterator[list[Collection[str]]]:
    """At most `size` families and sites in each, or a single family."""
    batch: list[Collection[str]] = []
    filled = 0
    for family in families:
        weight = 1 + sum(sites[name] for name in family)
        if batch and filled + weight > size:
            yield batch
            batch, filled = [], 0
        batch.append(family)
        filled += weight
    if batch:
        yield batch


def needed_by(name: str, market: str, *folders: str) -> set[str]:
    """A model, and those that it reads in one market and in any other folders of models."""
    needed, waiting = set(), [name]
    while waiting:
        model = models()[waiting.pop()]
        if model.name not in needed and model.market in (None, market, *folders):
            needed.add(model.name)
            waiting += model.reads_models
    return needed
