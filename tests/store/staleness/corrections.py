"""A portfolio with many independent families in each market, and random corrections of every kind to it."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from gridtally.quality.inputs import INPUTS
from tests.support import aggregator, portfolios
from tests.support.harness import Inputs, day
from tests.support.portfolios import LAST

COPIES = ("", "_B")
NAMING = ("resource_id", "parent_id", "aggregate_id", "location", "node", "reserve_regions")
HOMES = {"GLR": "aeso", "PRL": "ieso", "NDL": "ieso", "HDR": "ieso", "PUMP": "caiso"}
PRICES = [
    ("ieso", "real_time", "energy", "NODE"),
    ("ieso", "day_ahead", "energy", "ONTARIO"),
    ("caiso", "day_ahead", "energy", "N1"),
    ("caiso", "day_ahead", "spin", "NORTH"),
    ("aeso", "real_time", "smp", "AESO"),
]
SETTINGS = [
    "[parameters.aeso.penalty_multiple]\n{day} = 1.5",
    "[holidays.aeso]\nadd = [{day}]\n[holidays.ieso]\nadd = [{day}]",
    "[parameters.aeso_10_day.business_days]\n{day} = 6",
]
NUMBERS = ("mw", "price", "obligation_mw", "max_mw", "loss_factor", "nominated_mw")


def crowd():
    """The three small portfolios twice, the aggregator's beside them, and enough idle resources to be the majority."""
    every = {market: Inputs(market) for market in ("aeso", "ieso", "caiso")}
    small = [portfolios.alberta(), portfolios.ontario(), portfolios.california()]
    for suffix, parts in [*((suffix, small) for suffix in COPIES), ("_POOL", aggregator.portfolio())]:
        for part in parts:
            for table, rows in part.tables.items():
                copies = (_renamed(row, suffix) for row in rows)
                known = every[part.market].tables[table]
                if table in ("events", "prices"):  # The whole market's are there once, and do not overlap.
                    copies = [row for row in copies if row not in known and not _is_alberta_s(row, suffix)]
                known += copies
    for market, inputs in every.items():
        for n in range(24 if market == "ieso" else 10):
            program = {"aeso": "glr", "ieso": "hdr", "caiso": "participating_load"}[market]
            inputs.resource(f"IDLE_{market}_{n}", program, location="NOWHERE", participant_id="IDLE")
    return list(every.values())


def _is_alberta_s(row, suffix):
    return suffix == "_POOL" and row["market"] == "aeso" and "kind" in row


def _renamed(row, suffix):
    sites = {site for _, own in aggregator.POOLS.values() for site in own}
    return {
        name: value + suffix if name in NAMING and value and value not in {"ONTARIO", *sites} else value
        for name, value in row.items()
    }


def some_day(dice):
    first, count = dice.choice([(date(2025, 7, 7), 12), (date(2025, 7, 7), 12), (date(2025, 6, 1), 60)])
    return first + timedelta(days=dice.randrange(count))


def addition(dice):
    """New rows, or rows over a part of those in force."""
    when, name, number = some_day(dice), dice.choice(list(HOMES)), dice.randrange(1, 40)
    span = (f"{when} {dice.randrange(17):02}:00", f"{when + timedelta(days=dice.randrange(2))} 18:00")
    market, stage, product, location = dice.choice(PRICES)
    holder = dice.choice(["GLR", "HDR"])
    period = {"period_start": "2025-07-01", "period_end": dice.choice(["2025-07-31", str(max(when, day(LAST)))])}
    owed = (str(max(when, day("2025-07-01"))), str(max(when, day("2025-07-01")) + timedelta(days=1)))
    own, alberta, ontario, california = Inputs(HOMES[name]), Inputs("aeso"), Inputs("ieso"), Inputs("caiso")
    return dice.choice(
        [
            lambda: own.meter(name, *span, number),
            lambda: alberta.meter("GLR", *span, number),
            lambda: ontario.meter("HDR", *span, number),
            lambda: Inputs(market).price(stage, *span, number * 30, product, location),
            lambda: alberta.event(dice.choice(["performance", "availability", "outage"]), *span),
            lambda: alberta.event(dice.choice(["performance", "availability", "outage"]), *span, "GLR"),
            lambda: ontario.event("test", *span, "HDR").schedule("HDR", "dispatch", *span, 0),
            lambda: ontario.event("test", *span, dice.choice(["PLANT", "PUMP", "PRL_POOL"])),
            lambda: alberta.offer("GLR", "real_time", *span, [(500, number)]),
            lambda: alberta.schedule("GLR", "dispatch", span[0], str(when + timedelta(days=2)), number),
            lambda: alberta.add("reserves", *span, resource_id="GLR", product="lssi", mw=3),
            lambda: alberta.add("given_baselines", *span, resource_id="GLR", baseline_mw=number + 30),
            lambda: Inputs(HOMES[holder]).add(
                "obligations", *owed, resource_id=holder, obligation_mw=number, price=90, **period
            ),
            lambda: alberta.add("obligations", *span, resource_id="GLR", obligation_mw=number, price=90),
            lambda: alberta.add("obligations", *span, resource_id="GLR", cancelled=True),
            lambda: alberta.resource("GLR", "glr", participant_id="OTHER", valid_from=when),
            lambda: ontario.resource("PRL", "prl", participant_id="OTHER", valid_from=when),
            lambda: ontario.resource("HDR", "hdr", 20, parent_id=dice.choice(["PRL", "NDL_B"]), valid_from=when),
            lambda: ontario.resource("PRL_HDR_POOL", "hdr", 20, valid_from=when),
            lambda: ontario.resource("G1", "generator", aggregate_id=dice.choice(["PLANT_B", None]), valid_to=when),
            lambda: ontario.resource(f"NEW_{number}", "prl", valid_from=when),
            lambda: ontario.add("aggregates", aggregate_id="PLANT", meter_disaggregation=True),
            lambda: california.resource("NDL", "participating_load", location="N1", valid_from=when),
            lambda: california.resource("PUMP", "participating_load", location="LAP_B", valid_from=when),
            lambda: alberta.resource("GLR", "glr", baseline_method="aeso_look_back", valid_from=when),
            lambda: california.add("lap_factors", *span, location="LAP", node=dice.choice(["N2", "N2_B"]), factor=1),
            lambda: alberta.add("sites", **aggregator.enrolment("A2", "GLR_2_POOL", valid_from=when)),
        ]
    )()


def revision(dice, portfolio):
    """Some neighbouring rows of any table again: with other numbers, cancelled, cut in two, or just as they were."""
    part = dice.choice(portfolio)
    table = dice.choice(sorted(name for name, rows in part.tables.items() if rows))
    rows = part.tables[table]
    first = dice.randrange(len(rows))
    again = Inputs(part.market)
    count = dice.choice([1, 30, 400]) if table == "meter" else 1
    change = dice.choice([_altered, _altered, _cancelled, _halved, lambda _, row: [row]])
    again.tables[table] = [new for row in rows[first : first + count] for new in change(table, row)]
    return again


def _altered(_, row):
    return [row | {name: Decimal(str(row[name])) * Decimal("1.1") for name in NUMBERS if row.get(name)}]


def _cancelled(table, row):
    return [row | {"cancelled": True} if INPUTS[table].cancellable else row]


def _halved(table, row):
    if not INPUTS[table].timed:
        return [row]
    start, end = (datetime.fromisoformat(row[edge]) for edge in ("interval_start", "interval_end"))
    middle = (start + (end - start) / 2).isoformat()
    return [row | {"interval_end": middle}, row | {"interval_start": middle}]
