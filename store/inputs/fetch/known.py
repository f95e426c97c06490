"""What a workspace already has of a report: the last version fetched, and how much of its time has prices."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import timedelta

from gridtally.intake.feeds.replies import Reply
from gridtally.intake.feeds.reports import Need, Request
from gridtally.intake.feeds.settings import Feed
from gridtally.quality.inputs import PRICES
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import Window, merged
from gridtally.store.ledger.manifest import Source
from gridtally.store.ledger.runs import Ledger, Run
from gridtally.store.sql import Connection, listed, lookup, one_of, parquet, scalar


class Coverage:
    """The unbroken stretches of time for which some prices are given."""

    def __init__(self, connection: Connection, prices: str, requests: Collection[Request]) -> None:
        keys = "market, location, stage, product"
        wanted = one_of("location", {need.location for request in requests for need in request.needs})
        self.stretches: dict[tuple[str, Need], list[Window]] = defaultdict(list)
        for market, location, stage, product, start, end in connection.sql(f"""
            select {keys}, min(interval_start), max(interval_end)
            from (
                select *, count(*) filter (after_gap) over (partition by {keys} order by interval_start) as stretch
                from (
                    select *, interval_start > lag(interval_end) over (partition by {keys} order by interval_start)
                        as after_gap
                    from ({prices}) where {wanted}
                )
            )
            group by {keys}, stretch
        """).fetchall():
            self.stretches[market, Need(location, stage, product)].append((start, end))

    def lacking(self, request: Request) -> dict[Need, bool]:
        """The needs that it does not meet in full, and for each whether it meets some."""
        found = {}
        for need in sorted(request.needs):
            parts = (min(b, request.end) - max(a, request.start) for a, b in self.stretches[request.market, need])
            covered = sum((part for part in parts if part > timedelta()), timedelta())
            if covered < request.end - request.start:
                found[need] = bool(covered)
        return found


class Known:
    """A withdrawn file is known too, so that it is not fetched back in."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.hashes: set[str] = set()
        self.last: dict[str, tuple[Run, list[Source]]] = {}
        for run in ledger.runs:
            fetched = defaultdict(list)
            for source in (source for source in run.manifest.sources if not source.refused):
                self.hashes.add(source.file_hash)
                if source.address:
                    fetched[source.address].append(source)
            self.last |= {address: (run, sources) for address, sources in fetched.items()}

    def has(self, address: str, reply: Reply) -> bool:
        """OASIS and the AESO stamp each reply with its time, so the prices are compared and not only the bytes."""
        if address not in self.last:
            return reply.hashes <= self.hashes
        run, sources = self.last[address]
        if reply.hashes == {source.file_hash for source in sources}:
            return True
        final = tuple(span for source in sources for span in source.final or ())
        if (len(reply.prices), reply.final) != (sum(source.rows for source in sources), final):
            return False
        files = parquet(run.path(part) for part in run.manifest.parts if part.table == PRICES.name)
        theirs = one_of("source_id", [source.source_id for source in sources])
        with lookup() as connection:
            connection.register("reply", reply.prices)
            stored = f"select {listed(PRICES.names)} from {files} where {theirs}"
            return not scalar(connection, f"select exists (from reply except {stored})")

    def incomplete(self, feeds: Mapping[str, Feed], requests: Collection[Request]) -> list[Request]:
        """Those that could bring a price that is missing. A location that a whole report lacked is not asked again."""
        if not requests:
            return []
        prices = InputReader(self.ledger).rows(PRICES.name, merged((each.start, each.end) for each in requests))
        with lookup() as connection:
            coverage = Coverage(connection, prices, requests)

        def could_help(request: Request) -> bool:
            lacking = coverage.lacking(request)
            _, sources = self.last.get(feeds[request.market].address(request), (None, []))
            whole = any(s.start and s.end and s.start <= request.start and request.end <= s.end for s in sources)
            return any(lacking.values()) or (bool(lacking) and not whole)

        return list(filter(could_help, requests))
