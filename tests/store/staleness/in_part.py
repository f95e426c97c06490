"""Settles only the resources that are reached, and holds a whole calculation against them."""

from collections import Counter

from gridtally.dbt_project.project import code_versions
from gridtally.quality.results import RESULTS
from gridtally.store.calculation.shards import families
from gridtally.store.results.catalog import Catalog
from gridtally.store.staleness.reached import reached_resources


def reached(site, days=None):
    ledger = site.ledger
    return reached_resources(ledger, ledger.days if days is None else days, code_versions())


def settle_in_part(site, days):
    """In one build, which has nobody else of a market unless one of its days is whole. Gives the days in part."""
    only = reached(site, days)
    whole = families(site.ledger, {market for market, day in days if (market, day) not in only})
    site.settle_days(days, resources=frozenset().union(*only.values(), *whole), only=only)
    return only


def every_row(site):
    """Each current row of every result table with all of its columns but `run_id`, after whose it is."""
    with Catalog(site.ledger).connect(RESULTS) as connection:
        return Counter(
            row
            for name in RESULTS
            for row in connection.sql(f"""
                select market, trade_date, resource_id, '{name}', columns(lambda c: c != 'run_id')::varchar
                from {name} where trade_date is not null
            """).fetchall()
        )


def settle_whole(site, days):
    """Fails if a row changes for a resource that was not reached. Gives those that changed on days in part."""
    only, before = reached(site, days), every_row(site)
    site.settle_days(days)
    after = every_row(site)
    changed = [row for row in (before - after) + (after - before) if row[:2] in only]
    assert [row for row in changed if row[2] not in only[row[:2]]][:5] == []
    return {row[:3] for row in changed}
