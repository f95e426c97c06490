"""Lays the rows of a day that was calculated in part over its current version, whose other rows are carried."""

import shutil
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from gridtally.quality.results import RESOURCE_DAYS, RESULTS
from gridtally.store.ledger.day_rows import SUPERSEDED, day_rows, stored_rows
from gridtally.store.ledger.layering import can_carry
from gridtally.store.ledger.manifest import DayResult, MarketDay, Part
from gridtally.store.ledger.parts import write_one
from gridtally.store.ledger.publish import describe
from gridtally.store.ledger.runs import DayVersion, Ledger
from gridtally.store.results.result_files import write_result
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection, connect, no_rows, parquet

WHOSE = "market, trade_date, resource_id"
WHOSE_COLUMNS = "market varchar, trade_date date, resource_id varchar"
Names = Mapping[MarketDay, frozenset[str]]


def lay_over(
    seen: Ledger, ledger: Ledger, folder: Path, run_id: str, parts: Sequence[Part], only: Names
) -> tuple[list[DayResult], list[Part]]:
    """Cuts these days' parts down to the families whose rows differ from those in `ledger`. Call it in a turn.

    The resources that were left out were judged by their rows in `seen`. Where another run has since changed any of
    those, the day gets no result, and stands or is stale as that run left it.
    """
    with connect(spill=folder.parent / "spill-compare") as connection:
        _fill(connection, "calculated", only)
        for name, table in RESULTS.items():
            paths = [folder / part.path for part in parts if part.table == name]
            rows = f"from {parquet(paths)} semi join calculated using ({WHOSE})" if paths else no_rows(table.columns)
            connection.execute(f"create table new_{name} as {rows}")
        for market, day in only:
            shutil.rmtree(folder / market / str(day), ignore_errors=True)
        contested = _contested(connection, seen, ledger, only)
        versions = {key: ledger.days[key] for key in only if key not in contested}
        differing = _differing(connection, [version for key, version in versions.items() if only[key]])
        replaced = {key: differing[key] for key in versions if key in differing}
        _fill(connection, "replaced", replaced)
        counts, carrying = _statuses(connection, [versions[key] for key in replaced])
        # Where no resource is left to carry, the version is a whole one, with any aggregate's rows that did not change.
        whole = {key: only[key] for key in replaced if key not in carrying}
        layers = {key: names for key, names in replaced.items() if key in carrying}
        results = [
            DayResult(
                market=key[0],
                trade_date=key[1],
                settled=counts[key, "settled"] if key in replaced else version.result.settled,
                held=counts[key, "held"] if key in replaced else version.result.held,
                changed=key in replaced,
                calculated=len(only[key]),
                resources=tuple(sorted(layers[key])) if key in layers else None,
            )
            for key, version in versions.items()
        ]
        _fill(connection, "kept", layers | whole)
        written = [
            part
            for name in RESULTS
            if replaced and any(part.table == name for part in parts)
            for part in write_result(connection, name, f"new_{name} semi join kept using ({WHOSE})", folder, run_id)
        ]
        return results, written + ([_write_superseded(connection, folder, versions, layers)] if layers else [])


def _fill(connection: Connection, table: str, names: Names) -> None:
    connection.execute(f"create table {table} ({WHOSE_COLUMNS})")
    for (market, day), own in names.items():
        connection.execute(f"insert into {table} select ?, ?, unnest(?::varchar[])", [market, day, sorted(own)])


def _unequal(connection: Connection, one: str, other: str) -> list[tuple]:
    """Whose rows differ between two queries, apart from the run that wrote them."""
    one, other = (f"select * exclude (run_id) from ({rows})" for rows in (one, other))
    return connection.sql(f"""
        with one as materialized ({one}), other as materialized ({other})
        select {WHOSE} from (from one except all from other)
        union select {WHOSE} from (from other except all from one)
    """).fetchall()


def _contested(connection: Connection, seen: Ledger, ledger: Ledger, only: Names) -> set[MarketDay]:
    """The days on which a run since `seen` has changed rows that this one did not calculate, or their columns."""
    revised = [key for key in only if ledger.days[key].run.id != seen.days[key].run.id]
    contested = {key for key in revised if not can_carry(ledger.days[key])}
    for name in RESULTS if (days := [key for key in revised if key not in contested]) else ():
        sides = (day_rows(name, (state.days[key] for key in days)) for state in (seen, ledger))
        others = (f"from ({rows}) anti join calculated using ({WHOSE})" for rows in sides)
        contested |= {(market, day) for market, day, _ in _unequal(connection, *others)}
    return contested


def _differing(connection: Connection, versions: Sequence[DayVersion]) -> Names:
    """The calculated families that have a new, a changed or a vanished row in any table.

    A family's rows rest on each other, so they are kept in one run, from which `explain` follows them all.
    """
    found: set[tuple] = set()
    for name in RESULTS:
        if old := stored_rows(name, versions):
            found.update(_unequal(connection, f"from ({old}) semi join calculated using ({WHOSE})", f"from new_{name}"))
        else:
            found.update(connection.sql(f"select distinct {WHOSE} from new_{name}").fetchall())
    members = connection.sql(f"""
        select {WHOSE}, family_id
        from (from ({day_rows(RESOURCE_DAYS.name, versions)}) union all from new_{RESOURCE_DAYS.name})
        semi join calculated using ({WHOSE})
        semi join (select market, trade_date, resource_id as family_id from calculated) as families
            using (market, trade_date, family_id)
        where resource_id != family_id
    """).fetchall()
    links = [{(market, day, name), (market, day, family)} for market, day, name, family in members]
    while joined := {each for link in links if len(link & found) == 1 for each in link}:
        found |= joined
    names = defaultdict(set)
    for market, day, resource in found:
        names[market, day].add(resource)
    return {key: frozenset(own) for key, own in names.items()}


def _statuses(
    connection: Connection, versions: Iterable[DayVersion]
) -> tuple[Counter[tuple[MarketDay, str]], set[MarketDay]]:
    """How many resources each new version has settled and held, and the days on which any is carried."""
    counts: Counter[tuple[MarketDay, str]] = Counter()
    carrying = set()
    for market, day, status, is_carried, count in connection.sql(f"""
        select market, trade_date, status, true, count(*)
        from ({day_rows(RESOURCE_DAYS.name, versions)}) anti join replaced using ({WHOSE}) group by all
        union all
        select market, trade_date, status, false, count(*)
        from new_{RESOURCE_DAYS.name} semi join replaced using ({WHOSE}) group by all
    """).fetchall():
        counts[(market, day), status] += count
        if is_carried:
            carrying.add((market, day))
    return counts, carrying


def _write_superseded(
    connection: Connection, folder: Path, versions: Mapping[MarketDay, DayVersion], replaced: Names
) -> Part:
    """Every layer that has a resource is named, so that a layer between them can be dropped once it is all replaced."""
    rows = [
        (*key, name, layer.run.id)
        for key, names in replaced.items()
        for layer in versions[key].layers
        for name in sorted(names if layer.resources is None else names & layer.resources)
    ]
    fill(connection, SUPERSEDED, f"{WHOSE_COLUMNS}, run_id varchar", rows)
    path = folder / f"{SUPERSEDED}.parquet"
    write_one(connection, f"from {SUPERSEDED}", path)
    return describe(folder, path, SUPERSEDED, rows=len(rows))
