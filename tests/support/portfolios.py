"""Small portfolios, and ways to compare workspaces."""

import shutil
from datetime import timedelta

from gridtally.quality.results import RESULTS
from gridtally.store.results.catalog import Catalog
from tests.support.harness import Inputs, Site, day

FIRST, LAST = "2025-07-07", "2025-07-18"
END = "2025-07-19"


def next_day(text):
    return str(day(text) + timedelta(days=1))


def load_day(text, mw=12, name="PRL"):
    """A day of an Ontario load: 10 MW bought day-ahead at $30, and the rest in real time at $60."""
    span = (text, next_day(text))
    inputs = Inputs("ieso").meter(name, *span, mw).schedule(name, "day_ahead", *span, 10)
    return inputs.price("day_ahead", *span, 30).price("real_time", *span, 60)


def load_day_total(mw=12):
    return -24 * (10 * 30 + (mw - 10) * 60)


def one_load(**columns):
    return Inputs("ieso").resource("PRL", "prl", **columns)


def alberta():
    """A GLR that delivers nothing on 9 and 15 July, so that its caps bind. Its period ends on the 17th."""
    inputs = Inputs("aeso").resource("GLR", "glr").meter("GLR", "2025-05-20", END, lambda t: 50 + t.day % 7)
    inputs.add("obligations", "2025-07-01", "2025-07-18", resource_id="GLR", obligation_mw=10, price=100)
    inputs.offer("GLR", "real_time", "2025-07-01", END, [(900, 8)])
    inputs.event("performance", "2025-07-09 02:00", "2025-07-09 20:00")
    inputs.event("performance", "2025-07-15 02:00", "2025-07-15 20:00")
    return inputs.event("availability", "2025-07-11 16:00", "2025-07-11 19:00")


def ontario():
    """A PRL, another participant's load, an aggregate for one day, and an HDR that fails a test on 10 July."""
    inputs = Inputs("ieso").resource("PRL", "prl").resource("HDR", "hdr", 20)
    inputs.resource("NDL", "non_dispatchable_load", participant_id="OTHER", location="ELSEWHERE")
    inputs.meter("PRL", FIRST, END, 12).meter("NDL", FIRST, END, 3)
    inputs.meter("HDR", "2025-06-20", END, lambda t: 8 + t.day % 3)
    inputs.schedule("PRL", "day_ahead", FIRST, END, 10)
    inputs.price("day_ahead", FIRST, END, 30).price("real_time", FIRST, END, 60)
    inputs.price("day_ahead", FIRST, END, 31, location="ONTARIO").price("day_ahead", FIRST, END, 1, "lfda", "ONTARIO")
    inputs.add("obligations", "2025-07-01", "2025-08-01", resource_id="HDR", obligation_mw=5, price=200)
    inputs.offer("HDR", "real_time", FIRST, END, [(500, 5)])
    inputs.add("aggregates", aggregate_id="PLANT", meter_disaggregation=False)
    for unit in ("G1", "G2"):
        inputs.resource(unit, "generator", aggregate_id="PLANT", valid_to=FIRST).meter(unit, FIRST, "2025-07-08", 5)
        inputs.schedule(unit, "day_ahead", FIRST, "2025-07-08", 5)
    test = ("2025-07-10 15:00", "2025-07-10 17:00")
    return inputs.event("test", *test, "HDR").schedule("HDR", "dispatch", *test, 0)


def california():
    """A load at a custom LAP of two nodes, with reserve priced in a region."""
    inputs = Inputs("caiso").resource("PUMP", "participating_load", location="LAP", reserve_regions="NORTH")
    inputs.meter("PUMP", FIRST, END, 21, minutes=30).schedule("PUMP", "day_ahead", FIRST, END, 20)
    for node, price in (("N1", 40), ("N2", 44)):
        inputs.add("lap_factors", FIRST, END, location="LAP", node=node, factor="0.5")
        inputs.price("day_ahead", FIRST, END, price, location=node).price("real_time", FIRST, END, 50, location=node)
    inputs.add("reserves", "2025-07-14 10:00", "2025-07-14 12:00", resource_id="PUMP", product="spin", mw=2)
    inputs.offer("PUMP", "real_time", "2025-07-14", "2025-07-15", [(300, 20)])
    return inputs.price("day_ahead", FIRST, END, 6, "spin", "NORTH")


def copied(site, folder, warehouse=False):
    shutil.copytree(site.folder, folder, dirs_exist_ok=True)
    return Site(folder, warehouse=warehouse)


def results(site):
    """Every current result row, less the run that wrote it and the file that a warning cites.

    Files disagree only if they come in one ingest, so that warning is left out.
    """
    with Catalog(site.ledger).connect(RESULTS) as connection:
        return {
            name: connection.sql(
                f"select columns(lambda c: c not in ('run_id', 'file', 'row'))::varchar from {name} "
                + ("where trade_date is not null and code != 'files_disagree'" if name == "findings" else "")
                + " order by all"
            ).fetchall()
            for name in RESULTS
        }
