"""Builds small portfolios and takes them through the product.

`Site.ingest` and `Site.settle` call the same steps as the Dagster jobs, without Dagster's start-up time, and the models
run as dbt compiled them, without dbt's. `Site.run` is the installed command, which goes through both.
"""

import csv
import os
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

from gridtally.assets.shard import Shard, Work
from gridtally.intake.reading import Hints
from gridtally.markets.catalog import markets
from gridtally.store.calculation.plan import registered_days
from gridtally.store.inputs.ingest.arrivals import arrivals
from gridtally.store.inputs.ingest.run import Ingest
from gridtally.store.ledger.publish import new_run_id
from gridtally.store.ledger.runs import Ledger
from gridtally.store.new_workspace import create
from gridtally.store.results.catalog import Catalog
from gridtally.store.sql import records
from gridtally.store.workspace import Workspace

COMMAND = Path(sys.executable).with_name("gridtally")
REFRESHING = ("new_workspace", "ledger.publish")


def day(value):
    return date.fromisoformat(value) if isinstance(value, str) else value


def at(market, when):
    """A moment from its wall-clock text on a market's clock, such as `2025-07-15 14:00`."""
    if isinstance(when, datetime):
        return when
    moment = datetime.fromisoformat(when)
    return moment if moment.tzinfo else markets()[market].clock.at(moment.date(), moment.time())


class Inputs:
    """Rows for the input tables of one market."""

    def __init__(self, market):
        self.market = market
        self.tables = defaultdict(list)

    def add(self, table, start=None, end=None, **columns):
        if start is not None:
            span = (at(self.market, edge).isoformat() for edge in (start, end))
            columns |= dict(zip(("interval_start", "interval_end"), span, strict=True))
        if table in ("resources", "prices", "events"):
            columns.setdefault("market", self.market)
        self.tables[table].append(columns)
        return self

    def resource(self, name, program, max_mw=100, **columns):
        defaults = {"participant_id": "ACME", "location": "NODE"}
        return self.add("resources", resource_id=name, program=program, max_mw=max_mw, **(defaults | columns))

    def meter(self, name, start, end, mw, minutes=60, **columns):
        """`mw` is a number, or a function of each reading's start on the market's clock. None leaves a gap."""
        moment, end = at(self.market, start), at(self.market, end)
        while moment < end:
            following = moment + timedelta(minutes=minutes)
            value = mw(markets()[self.market].clock.local(moment)) if callable(mw) else mw
            if value is not None:
                self.add("meter", moment, following, resource_id=name, mw=value, **columns)
            moment = following
        return self

    def price(self, stage, start, end, price, product="energy", location="NODE"):
        return self.add("prices", start, end, location=location, stage=stage, product=product, price=price)

    def schedule(self, name, stage, start, end, mw):
        return self.add("schedules", start, end, resource_id=name, stage=stage, mw=mw)

    def offer(self, name, stage, start, end, pairs, **columns):
        """`pairs` are (price, cumulative MW)."""
        for price, mw in pairs:
            self.add("offers", start, end, resource_id=name, stage=stage, price=price, mw=mw, **columns)
        return self

    def event(self, kind, start, end, name=None, **columns):
        return self.add("events", start, end, kind=kind, resource_id=name, **columns)

    def write(self, folder, prefix=""):
        folder.mkdir(parents=True, exist_ok=True)
        for table, rows in self.tables.items():
            with (folder / f"{prefix}{table}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
                writer.writeheader()
                writer.writerows(rows)
        return folder


class Site:
    """A workspace in `folder/workspace`, with the files that were given to it beside it.

    Commands keep warehouse.duckdb up to date. The steps here do so only with `warehouse`, as it is half their cost.
    """

    def __init__(self, folder, settings="", warehouse=False):
        self.folder, self.warehouse = folder, warehouse
        with self._publishing():
            self.root = create(folder / "workspace").root
        self.deliveries = len(list(folder.glob("delivery-*")))
        self.configure(settings)

    @contextmanager
    def _publishing(self):
        with ExitStack() as patches:
            for module in () if self.warehouse else REFRESHING:
                patches.enter_context(patch(f"gridtally.store.{module}.refresh_warehouse"))
            yield

    def configure(self, settings):
        (self.root / "gridtally.toml").write_text("format_version = 1\n" + settings, "utf-8")

    @property
    def ledger(self):
        return Ledger.load(Workspace.open(self.root))

    def deliver(self, *inputs):
        """Writes the inputs as CSV files, in a new folder."""
        self.deliveries += 1
        folder = self.folder / f"delivery-{self.deliveries}"
        for n, each in enumerate(inputs):
            each.write(folder, f"{self.deliveries}-{n}-")
        return folder

    def ingest(self, *given, hints=None, may_refuse=False, **options):
        """Takes `Inputs`, files or folders, and gives each file's outcome. `options` are for `Ingest.read`."""
        built = [each for each in given if isinstance(each, Inputs)]
        paths = [each for each in given if not isinstance(each, Inputs)] + ([self.deliver(*built)] if built else [])
        ledger = self.ledger
        with self._publishing(), ledger.workspace.scratch() as scratch:
            ingest = Ingest(ledger, scratch)
            ingest.read(arrivals(paths), hints or Hints(), **options)
            ingest.publish()
        refusals = [str(finding) for outcome in ingest.outcomes if outcome.refused for finding in outcome.findings]
        assert may_refuse or not refusals, refusals[:5]
        return ingest.outcomes

    def settle(self, first, last=None):
        return self.settle_days(registered_days(self.ledger, day(first), day(last or first)))

    def settle_days(self, days, **of_work):
        ledger = self.ledger
        with self._publishing(), ledger.workspace.scratch() as scratch:
            work = Work(ledger, ledger.workspace.rules, tuple(days), new_run_id(), scratch / "run", **of_work)
            with closing(Shard(work, scratch)) as shard:
                hashes = shard.load()
                shard.calculation.try_out("assessment")
                assert shard.check_assessment() == []
                shard.calculation.try_out("settlement")
                shard.optimise()
                parts = shard.write()
                assert shard.check_results() == []
            return work.publish(parts, hashes)

    def rows(self, table, **equal):
        """The table's current rows that have these values, in order of time."""
        with Catalog(self.ledger).connect([table]) as connection:
            where = " and ".join(f'"{name}" is not distinct from ${name}' for name in equal) or "true"
            found = records(connection, f"select * from {table} where {where}", equal or None)
        return sorted(found, key=lambda row: (str(row.get("interval_start")), str(row.get("resource_id"))))

    def total(self, **equal):
        return sum(line["amount"] for line in self.rows("settlement_lines", **equal))

    def run(self, *arguments, status=0, env=None):
        env = os.environ | {"GRIDTALLY_WORKSPACE": str(self.root)} | (env or {})
        env.pop("GRIDTALLY_DEBUG", None)
        done = subprocess.run([COMMAND, *map(str, arguments)], env=env, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done
