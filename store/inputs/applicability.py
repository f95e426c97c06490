"""Rows that cannot apply to the resource that they name. They are stored, and named at ingest and on their days."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from functools import cache

import pyarrow as pa

from gridtally.markets.catalog import Markets, shipped_markets
from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.quality.columns import SPAN, Column, Kind
from gridtally.store.sql import Connection, listed, literal, no_rows

CODE = "row_does_not_apply"
# The tables whose rows name a resource, and the column that says what sort of row each is.
SORTED_BY = {
    "events": "kind",
    "reserves": "product",
    "capacity_bids": "product",
    "schedules": "stage",
    "offers": "stage",
    "bid_terms": "stage",
    "obligations": None,
    "given_baselines": None,
    "ramp_rates": None,
    "meter": None,
}
REMEDY = " Correct the row and ingest the file with --replace, or correct the registration."
COLUMNS = (
    *(Column(name, Kind.TEXT, "") for name in ("market", "resource_id")),
    *SPAN,
    Column("message", Kind.TEXT, ""),
    *(Column(name, Kind.INTEGER, "") for name in ("source_id", "source_row")),
)
HOMES = {
    "resource_id": pa.string(),
    "home": pa.string(),
    "program": pa.string(),
    "starts": pa.timestamp("us", "UTC"),
    "ends": pa.timestamp("us", "UTC"),
    "parent_id": pa.string(),
    "is_aggregate": pa.bool_(),
}


def misfits(
    connection: Connection,
    registered: pa.Table,
    tables: Mapping[str, str],
    markets: Markets,
    programs: Iterable[tuple[str, str]] = (),
) -> str:
    """A query, for this connection, of each stretch of a row that cannot apply, with the `message` that says why.

    `tables` has a query of each table's rows, with `source_id` and `source_row`, and for offers `span_end`. An event
    of a whole market has no resource_id; a row outside its resource's registration has no market. Where `registered`
    is only some resources, `programs` has the markets and programmes of them all.
    """
    connection.register("registered_spans", _spans(registered, markets))
    connection.register("program_uses", _uses(registered, markets, programs))
    any_shared = registered["parent_id"].null_count < len(registered)
    queries = [
        query
        for table, rows in tables.items()
        if table != "meter" or any_shared
        for query in _queries(table, f"({rows}) as given")
    ] or [no_rows(COLUMNS)]
    # A load passes an activation on to its HDRs, so it reads whatever they do.
    return f"""
        with homes as materialized (select distinct * from registered_spans),
        uses as materialized (
            select resource_id, starts, input, sort from homes join program_uses using (home, program)
            union
            select loads.resource_id, loads.starts, input, sort
            from homes as loads
            join homes as hdrs on loads.resource_id = hdrs.parent_id and {_meet("loads", "hdrs")}
            join program_uses on hdrs.home = program_uses.home and hdrs.program = program_uses.program
            where input = 'events'
        )
        {" union all ".join(queries)}
    """


def _meet(left: str, right: str) -> str:
    return f"{left}.starts < {right}.ends and {right}.starts < {left}.ends"


def _queries(table: str, given: str) -> Iterator[str]:
    sort = f"given.{listed([column])}" if (column := SORTED_BY[table]) else "null::varchar"
    during = "given.resource_id = homes.resource_id and interval_start < homes.ends and homes.starts < interval_end"

    def query(joins: str, message: str, market: str = "homes.home", cut: bool = True) -> str:
        span = "greatest(interval_start, homes.starts), least(interval_end, homes.ends)"
        return f"""
            select * from (
                select {market}, given.resource_id, {span if cut else "interval_start, interval_end"},
                    concat({message}, {literal(REMEDY)}), given.source_id, source_row
                from {given} {joins}
            ) as found ({listed(column.name for column in COLUMNS)})
        """

    if table == "meter":
        yield query(
            f"""join homes on {during} semi join homes as loads
                on homes.parent_id = loads.resource_id and {_meet("loads", "homes")}
                and loads.program in ('prl', 'non_dispatchable_load')""",
            "homes.resource_id, ' is on the meter of ', homes.parent_id, ', so its own readings are not used.'",
        )
        return
    at_home = "given.market = homes.home" if table == "events" else "true"
    yield query(
        f"""join homes on {during} and {at_home} anti join uses
            on homes.resource_id = uses.resource_id and homes.starts = uses.starts and uses.input = '{table}'
            and coalesce(uses.sort = {sort}, true) and (input = 'events' or not homes.is_aggregate)""",
        f"""homes.resource_id, ' is ', if(is_aggregate, 'an aggregate', 'registered as ' || homes.program), ' in ',
            homes.home, ', whose rules do not read {table}', ' of the {column} ' || {sort}, '. It is not used.'""",
    )
    yield query(
        f"semi join homes as known using (resource_id) anti join homes on {during}",
        f"given.resource_id, ' is not registered at the time of this row of {table}, so no day is settled with it.'",
        market="null::varchar",
        cut=False,
    )
    if table == "offers":
        yield query(
            f"join homes on {during} where submitted_at >= span_end",
            "'An offer of ', homes.resource_id, ' is stamped after its own span, so it was never in force.'",
        )
    if table == "events":
        yield query(
            f"join homes on {during} where not {at_home}",
            "'An event of ', given.market, ' names ', homes.resource_id, ', which is in ', homes.home, '.'",
        )
        yield query(
            """anti join program_uses on given.market = home and input = 'events' and sort = kind
                where given.resource_id is null""",
            "'No programme of ', given.market, ' has events of the kind ', kind, ', so nobody is assessed in it.'",
            market="given.market",
            cut=False,
        )


def _spans(registered: pa.Table, markets: Markets) -> pa.Table:
    """Each registration's span in time, and each aggregate's, which takes the programme of its members."""

    @cache
    def span(market: str, first: date | None, last: date | None) -> tuple[datetime, datetime]:
        clock = markets[market].clock
        return (
            clock.day_start(first) if first and first > EARLIEST.date() else EARLIEST,
            clock.day_end(last) if last and last < LATEST.date() else LATEST,
        )

    names = ["resource_id", "market", "program", "valid_from", "valid_to", "parent_id", "aggregate_id"]
    rows = []
    for name, market, program, first, last, parent, aggregate in zip(
        *(registered[name].to_pylist() for name in names), strict=True
    ):
        rows.append((name, market, program, *span(market, first, last), parent, False))
        if aggregate:
            rows.append((aggregate, market, program, *span(market, first, last), None, True))
    return pa.table({name: pa.array([row[n] for row in rows], kind) for n, (name, kind) in enumerate(HOMES.items())})


def _uses(registered: pa.Table, markets: Markets, programs: Iterable[tuple[str, str]]) -> pa.Table:
    """With no `sort`, the programme reads every row of the table.

    A contract counts in a shipped market only once a resource there has it.
    """
    shipped = shipped_markets()
    taken_up = {*programs, *zip(registered["market"].to_pylist(), registered["program"].to_pylist(), strict=True)}
    return pa.Table.from_pylist(
        [
            {"home": market.name, "program": program, "input": table, "sort": sort or None}
            for market in markets.values()
            for program, tables in market.uses.items()
            if program in shipped.get(market.name, market).programs or (market.name, program) in taken_up
            for table, sorts in tables.items()
            for sort in (sorts if isinstance(sorts, list) else [""])
        ]
    )
