"""Who is registered and enrolled, for readers and writers that need a resource's or a site's market."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gridtally.quality.columns import Table
from gridtally.quality.inputs import RESOURCES, SITES
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import listed, lookup
from gridtally.store.workspace import Workspace

if TYPE_CHECKING:
    import pyarrow as pa


def registrations(ledger: Ledger, table: Table = RESOURCES) -> "pa.Table":
    """The rows in force of `resources`, or of `sites`."""
    with lookup() as connection:
        rows = InputReader(ledger).rows(table.name)
        return connection.sql(f"select {listed(table.names)} from ({rows})").to_arrow_table().cast(table.arrow)


def markets_of(registered: "pa.Table", enrolled: "pa.Table | None" = None) -> dict[str, str]:
    """The market of each resource and aggregate, and of each site whose resource is registered."""
    names, aggregates, markets = (registered[name].to_pylist() for name in ("resource_id", "aggregate_id", "market"))
    homes = {name: market for ids in (aggregates, names) for name, market in zip(ids, markets, strict=True) if name}
    if enrolled is None:
        return homes
    members = zip(enrolled["site_id"].to_pylist(), enrolled["resource_id"].to_pylist(), strict=True)
    return {site: homes[resource] for site, resource in members if resource in homes} | homes


def markets_with_sites(ledger: Ledger) -> dict[str, str]:
    """The market of everything that a reading can name."""
    return markets_of(registrations(ledger), registrations(ledger, SITES))


def resource_markets(workspace: Workspace) -> dict[str, str]:
    return markets_of(registrations(Ledger.load(workspace)))


def families_of(kin: Iterable[Iterable[str]]) -> list[set[str]]:
    """Joins every two groups of names that share one."""
    family_of: dict[str, set[str]] = {}
    for names in kin:
        *smaller, largest = sorted((family_of.setdefault(name, {name}) for name in names), key=len)
        for each in smaller:
            if each is not largest:
                largest |= each
                family_of.update(dict.fromkeys(each, largest))
    return sorted({id(family): family for family in family_of.values()}.values(), key=min)
