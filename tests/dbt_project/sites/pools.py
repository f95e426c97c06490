"""Generated meters and resources for the tests of sites and gaps, and a way to settle a few of them again."""

import random
from collections import Counter
from contextlib import closing
from datetime import timedelta
from decimal import Decimal

from gridtally.assets.shard import Shard, Work
from gridtally.quality.results import RESULTS
from gridtally.store.sql import parquet, records
from tests.support.harness import Inputs, at


class Pools(Inputs):
    def __init__(self, market, seed):
        super().__init__(market)
        self.random = random.Random(f"{market} {seed}")

    def series(self, first, end, minutes, size):
        """{start: MW} near `size`, to the kW."""
        start, step = at(self.market, first), timedelta(minutes=minutes)
        count = (at(self.market, end) - start) // step
        return {start + n * step: Decimal(self.random.randint(800 * size, 1200 * size)) / 1000 for n in range(count)}

    def without(self, readings, first, end):
        return {t: mw for t, mw in readings.items() if not at(self.market, first) <= t < at(self.market, end)}

    def read(self, name, readings, minutes=60, **columns):
        for start, mw in readings.items():
            self.add("meter", start, start + timedelta(minutes=minutes), resource_id=name, mw=mw, **columns)

    def site(self, name, resource, **columns):
        self.add("sites", site_id=name, resource_id=resource, **columns)

    def energy_prices(self, first, end):
        self.price("day_ahead", first, end, 40).price("real_time", first, end, 55)

    def load(self, name, program, first, end):
        self.resource(name, program).schedule(name, "day_ahead", first, end, 0)

    def tested(self, name, day, start="16:00", end="18:00"):
        """An HDR's test."""
        span = f"{day} {start}", f"{day} {end}"
        self.offer(name, "day_ahead", f"{day} 12:00", f"{day} 21:00", [(500, 1)])
        self.schedule(name, "dispatch", *span, 0).event("test", *span, name)


def comparable(rows, *leaving):
    return Counter(tuple(value for name, value in row.items() if name not in ("run_id", *leaving)) for row in rows)


def as_a_shard(site, days, resources, folder):
    """{table: rows} of these resources on these market-days, calculated without the rest and not published."""
    ledger = site.ledger
    work = Work(ledger, ledger.workspace.rules, tuple(days), "shard", folder / "run", frozenset(resources))
    with closing(Shard(work, folder)) as shard:
        shard.load()
        shard.calculation.try_out("assessment")
        shard.calculation.try_out("settlement")
        parts = shard.write()
        files = {table: [work.folder / part.path for part in parts if part.table == table] for table in RESULTS}
        connection = shard.calculation.connection
        return {table: records(connection, f"from {parquet(paths)}") if paths else [] for table, paths in files.items()}


def assert_same_as_a_shard(site, days, resources, folder):
    for table, alone in as_a_shard(site, days, resources, folder).items():
        kept = (row for row in site.rows(table) if (row["market"], row["trade_date"]) in days)
        together = comparable(row for row in kept if row["resource_id"] in resources)
        assert (list(comparable(alone) - together)[:2], list(together - comparable(alone))[:2]) == ([], []), table
