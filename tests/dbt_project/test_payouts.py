"""Seeded pools of sites in every market: payouts agree with exact fractions, and the gate holds them to the lines."""

import random
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from gridtally.dbt_project.calculation import Calculation
from gridtally.intake.reading import Hints
from gridtally.quality import result_gate
from gridtally.store.inputs.ingest.arrivals import arrivals
from gridtally.store.inputs.ingest.run import Ingest
from gridtally.store.inputs.withdrawal import withdraw
from gridtally.store.sql import records
from tests.dbt_project.reference import payouts as reference
from tests.support.harness import Inputs, Site

SEEDS = range(6)
BEGINS, SOLD, LAST = date(2025, 7, 27), date(2025, 7, 29), date(2025, 7, 31)
DAYS = [SOLD + timedelta(days=n) for n in range(3)]
SPAN = ("2025-07-27", "2025-08-01")
SETTINGS = """
[contracts.relief]
energy_price = 1000
capacity_price = 18000
[parameters.aeso.over_performance_rate]
2025-01-01 = 77
[parameters.aeso.monthly_cap_awards]
2025-01-01 = 0.085
[parameters.aeso.period_cap_awards]
2025-01-01 = 0.09
[parameters.ieso.customers_share_charges]
2025-07-31 = false
"""


class Pools:
    """Generated resources. Each has a site that stays, one that joins, one that leaves and one that changes hands."""

    def __init__(self):
        self.markets = {name: Inputs(name) for name in ("aeso", "ieso", "caiso")}
        self.enrolments, self.energy, self.first_days = defaultdict(list), defaultdict(Fraction), defaultdict(dict)
        for name in ("ieso", "caiso"):
            self.markets[name].price("day_ahead", *SPAN, "31.07").price("real_time", *SPAN, "-58.13")
        self.markets["caiso"].price("day_ahead", *SPAN, "6.01", "spin")
        for seed in SEEDS:
            self.seed, self.random = seed, random.Random(seed)
            for build in (self.alberta, self.hdr, self.load_with_hdr, self.california, self.contract):
                build(f"{build.__name__}_{seed}")

    def number(self, low, high, places=3):
        return Decimal(self.random.randint(int(low * 10**places), int(high * 10**places))).scaleb(-places)

    def sites(self, inputs, name, low=0):
        """In seed 0 no site has a nominated MW, and in seed 1 all have the same, so that there are ties."""
        change = self.random.choice(DAYS)
        spans = [("z", None, None), ("B", change, None), ("a", None, BEGINS), ("C", None, change - timedelta(days=1))]
        for site, first, last in [*spans, ("C", change, None)]:
            row = {
                "site_id": f"{name}-{site}",
                "resource_id": name,
                "customer_id": self.random.choice([None, "ONE", "TWO"]),
                "valid_from": first,
                "valid_to": last,
                "loss_factor": self.number(0.9, 1.1, 4),
                "nominated_mw": {0: None, 1: 1}.get(self.seed, self.random.choice([None, *[self.number(0, 3)] * 3])),
                "customer_share": self.random.choice([Decimal("0.5"), self.number(0, 1, 9)]),
            }
            self.enrolments[name].append(row)
            inputs.add("sites", **row)
        for site in (f"{name}-{site}" for site, _, _ in spans):
            least = low if site.endswith("C") else 0

            def reading(moment, site=site, least=least):
                mw = self.number(least, 4)
                self.energy[site, moment.date()] += Fraction(mw)
                return mw

            inputs.meter(site, *SPAN, reading)
            inputs.add("given_baselines", *SPAN, resource_id=site, baseline_mw=self.number(1, 4))

    def obliged(self, inputs, name, baseline, **columns):
        inputs.add("obligations", *SPAN, resource_id=name, obligation_mw=self.number(3, 5), **columns)
        inputs.add("given_baselines", *SPAN, resource_id=name, baseline_mw=baseline)

    def owners(self, inputs, name, program, charge):
        """In odd seeds it is sold, and each owner's `charge` is for its own days."""
        if self.seed % 2:
            inputs.resource(name, program, valid_from=BEGINS, valid_to=SOLD)
            inputs.resource(name, program, valid_from=DAYS[1], participant_id="BUYER")
            self.first_days[name] = {SOLD: {charge: BEGINS}, LAST: {charge: DAYS[1]}}
        else:
            inputs.resource(name, program, valid_from=BEGINS)
            self.first_days[name] = {LAST: {charge: BEGINS}}

    def alberta(self, name):
        inputs = self.markets["aeso"]
        self.owners(inputs, name, "glr", "availability_charge")
        self.sites(inputs, name)
        self.obliged(inputs, name, 9, price=self.number(90, 110))
        inputs.offer(name, "real_time", *SPAN, [(900, 1)])
        for day in DAYS:
            inputs.event("performance", f"{day} 15:20", f"{day} 19:00", name)
            inputs.event("availability", f"{day} 08:00", f"{day} 12:00", name)

    def hdr(self, name):
        inputs = self.markets["ieso"].resource(name, "hdr")
        self.sites(inputs, name)
        self.obliged(inputs, name, 8, price=self.number(150, 250))
        self.tested(inputs, name, DAYS[self.seed % 3])

    def tested(self, inputs, name, day):
        test = (f"{day} 15:00", f"{day} 18:00")
        inputs.offer(name, "real_time", *SPAN, [(500, 3)])
        inputs.event("test", *test, name).schedule(name, "dispatch", *test, 0)

    def load_with_hdr(self, name):
        inputs = self.markets["ieso"].resource(name, "prl").resource(f"{name}_hdr", "hdr", parent_id=name)
        self.sites(inputs, name, low=-6)
        self.enrolments[f"{name}_hdr"] = self.enrolments[name]
        inputs.schedule(name, "day_ahead", *SPAN, 4).offer(name, "real_time", *SPAN, [(2000, 4)])
        self.obliged(inputs, f"{name}_hdr", 8, price=200)
        self.tested(inputs, f"{name}_hdr", SOLD)

    def california(self, name):
        inputs = self.markets["caiso"].resource(name, "participating_load")
        self.sites(inputs, name)
        inputs.schedule(name, "day_ahead", *SPAN, 5).offer(name, "real_time", *SPAN, [(300, 5)])
        for hour, payee in ((10, None), (11, "BROKER")):
            span = (f"{LAST} {hour}:00", f"{LAST} {hour + 1}:00")
            inputs.add("reserves", *span, resource_id=name, product="spin", mw=5, participant_id=payee)

    def contract(self, name):
        inputs = self.markets["caiso"]
        self.owners(inputs, name, "relief", "capacity_payment")
        self.sites(inputs, name)
        self.obliged(inputs, name, 9)
        inputs.event("activation", f"{SOLD} 14:30", f"{SOLD} 17:00", name)


def conflicts(site):
    """A load with its own meter on the last day, whose site is enrolled again when the site's move is withdrawn."""
    inputs = (
        Inputs("aeso").resource("BOTH", "glr").resource("OTHER", "glr").add("sites", site_id="S", resource_id="BOTH")
    )
    site.ingest(inputs.meter("S", *SPAN, 1))
    (move,) = site.ingest(Inputs("aeso").add("sites", site_id="S", resource_id="OTHER", valid_from=LAST))
    site.ingest(Inputs("aeso").meter("BOTH", str(LAST), SPAN[1], 2))
    withdraw(site.ledger, [move.file])


def two_ingests_at_once(site):
    """Neither sees the other, so one registers a resource under the id that the other gives to a site."""
    earlier = site.ledger
    site.ingest(Inputs("aeso").resource("HOST", "glr").add("sites", site_id="TWIN", resource_id="HOST"))
    with earlier.workspace.scratch() as scratch:
        ingest = Ingest(earlier, scratch)
        ingest.read(arrivals([site.deliver(Inputs("aeso").resource("TWIN", "glr"))]), Hints())
        ingest.publish()


def sites_of_an_hdr_on_a_load():
    inputs = Inputs("ieso").resource("MILL", "non_dispatchable_load").resource("ON_MILL", "hdr", parent_id="MILL")
    inputs.add("sites", site_id="PRESS", resource_id="ON_MILL").meter("PRESS", *SPAN, 1).meter("MILL", *SPAN, 5)
    inputs.offer("ON_MILL", "real_time", *SPAN, [(500, 1)])
    return inputs.add("obligations", *SPAN, resource_id="ON_MILL", obligation_mw=1, price=200)


def calculated(site, folder, days, resources=None):
    ledger = site.ledger
    markets = [(market, day) for market in ("aeso", "ieso", "caiso") for day in days]
    calculation = Calculation(ledger, ledger.workspace.rules, markets, folder, resources)
    calculation.load()
    calculation.try_out("assessment")
    calculation.try_out("settlement")
    return calculation


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    pools, site = Pools(), Site(tmp_path_factory.mktemp("pools"), SETTINGS)
    site.ingest(*pools.markets.values(), sites_of_an_hdr_on_a_load())
    conflicts(site)
    two_ingests_at_once(site)
    with calculated(site, site.folder / "whole", DAYS) as calculation:
        parts = calculation.write(site.folder / "results", "run")
        assert calculation.check_assessment() + calculation.check_results(site.folder / "results", parts) == []
        for table in ("settlement_lines", "payouts", "performance", "site_performance"):
            calculation.connection.execute(f"create table kept_{table} as from {table}")
        yield pools, site, calculation.connection


def rows(connection, table, name):
    return records(connection, f"from kept_{table} where resource_id = ? order by interval_start", [name])


def pool_of(pools, connection, name):
    delivered = defaultdict(dict)
    for row in rows(connection, "site_performance", name):
        delivered[row["interval_start"]][row["site_id"]] = Fraction(row["delivered_mw"] or 0)
    hours = [
        (
            row["trade_date"],
            Fraction(row["obligation_mw"]),
            Fraction(row["event_minutes"]) / 60,
            delivered[row["interval_start"]],
        )
        for row in rows(connection, "performance", name)
    ]
    return reference.Pool(pools.enrolments[name], hours, pools.energy)


def test_payouts_agree_with_exact_fractions(built):
    pools, _, connection = built
    for name in pools.enrolments:
        pool, lines, paid = (
            pool_of(pools, connection, name),
            *(rows(connection, t, name) for t in ("settlement_lines", "payouts")),
        )
        assert lines, records(connection, "select message from holds where resource_id = ?", [name])
        for day in DAYS:
            shares = lines[0]["market"] != "ieso" or day < LAST
            own = [line for line in lines if line["trade_date"] == day]
            assert {
                (x["participant_id"], x["charge"], x["site_id"], x["customer_id"], x["customer_share"]): (
                    x["site_amount"] * 100,
                    x["customer_amount"] * 100,
                )
                for x in paid
                if x["trade_date"] == day
            } == reference.payouts(pool, day, own, pools.first_days[name].get(day, {}), shares), (name, day)


@pytest.mark.parametrize(
    "case",
    [
        *(f"shared_by = '{way}' and site_amount > 0" for way in ("nominated", "equal", "delivered", "metered")),
        *(f"shared_by = '{way}' and site_amount < 0" for way in ("nominated", "shortfall", "metered")),
        "charge = 'charge_cap' and shared_by = 'shortfall'",
        "charge = 'charge_cap' and shared_by = 'charges'",
        "charge = 'availability_charge' and market = 'aeso' and site_id like '%-a' and site_amount < 0",
        "charge = 'capacity_payment' and market = 'caiso' and site_id like '%-a' and site_amount > 0",
        "charge = 'capacity_charge' and site_amount < 0 and customer_amount = 0 and trade_date = '2025-07-31'",
        "resource_id like 'load_with_hdr%_hdr' and shared_by = 'delivered'",
        "shared_by = 'metered' and weight = 0",
        "participant_id = 'BROKER'",
        "participant_id = 'BUYER' and shared_from < shared_to",
        "customer_id = site_id",
    ],
)
def test_the_seeds_reach_each_case(built, case):
    assert built[2].sql(f"from kept_payouts where {case}").fetchall()


def test_the_weights_that_are_shown_give_the_amounts(built):
    for row in records(built[2], "from kept_payouts"):
        shown = row["resource_amount"] * row["weight"] / row["total_weight"]
        slack = abs(row["resource_amount"]) * Decimal("0.000001") / row["total_weight"]
        assert abs(shown - row["site_amount"]) < Decimal("0.02") + slack, row


def test_a_day_alone_in_a_shard_has_the_payouts_of_the_backfill(built):
    pools, site, connection = built
    names = [name for name in pools.enrolments if "_2" in name or "_3" in name]
    query = "from payouts where trade_date = ? and list_contains(?, resource_id) order by payout_id"
    with calculated(site, site.folder / "shard", [LAST], names) as alone:
        assert records(alone.connection, query, [LAST, names]) == records(connection, query, [LAST, names]) != []


def test_a_blank_nominated_mw_beside_others_is_warned_of(built):
    pools, _, connection = built
    expected = set()
    for name in (f"hdr_{seed}" for seed in SEEDS):
        for day in DAYS:
            sites = reference.Pool(pools.enrolments[name], [], {}).on(day)
            if any(row["nominated_mw"] for row in sites) and any(row["nominated_mw"] is None for row in sites):
                expected.add((name, day, min(row["site_id"] for row in sites if row["nominated_mw"] is None)))
    warned = connection.sql("""
        select resource_id, trade_date, split_part(message, ' ', 1) from findings
        where code = 'site_not_nominated' and resource_id like 'hdr%' and file like '%sites.csv'
    """)
    assert set(warned.fetchall()) == expected != set()


def test_an_hdrs_own_sites_are_paid_with_a_warning_where_it_reads_its_loads_meter(built):
    assert {row["site_id"] for row in rows(built[2], "payouts", "ON_MILL")} == {"PRESS"}
    warned = built[2].sql("select distinct resource_id from findings where code = 'sites_not_read'")
    assert warned.fetchall() == [("ON_MILL",)]


def test_sites_that_a_withdrawal_puts_beside_an_own_meter_hold_the_day(built):
    held = built[2].sql("select trade_date, code from holds where resource_id = 'BOTH'").fetchall()
    assert held == [(LAST, "sites_and_own_meter")]


def test_a_site_with_a_resources_id_holds_its_resource(built):
    held = built[2].sql("select trade_date, code from holds where resource_id = 'HOST' order by all").fetchall()
    assert held == [(day, "impossible_enrolment") for day in DAYS]


@pytest.mark.parametrize(
    ("spoilt", "cause"),
    [
        (
            "select * replace (site_amount + 0.01 as site_amount, aggregator_amount + 0.01 as aggregator_amount)",
            "come to",
        ),
        ("select * replace (resource_amount + 0.01 as resource_amount)", "resource_amount must be"),
        ("select * replace ('NOBODY' as participant_id)", "its lines to nothing"),
        ("select * replace (aggregator_amount + 0.01 as aggregator_amount)", "do not follow from its share"),
        ("select * replace (site_amount as customer_amount, 0 as aggregator_amount)", "do not follow from its share"),
        (None, "its payouts come to nothing"),
    ],
)
def test_the_publish_gate_stops_payouts_that_are_not_the_lines(built, spoilt, cause):
    chosen = f"resource_id = 'hdr_2' and charge = 'capacity_payment' and trade_date = '{LAST}'"
    changed = f"union all {spoilt} from kept_payouts where {chosen}" if spoilt else ""
    others = f"from kept_payouts where resource_id = 'hdr_2' and not ({chosen})"
    relations = {
        "settlement_lines": "(select *, 'run' as run_id from kept_settlement_lines where resource_id = 'hdr_2')",
        "payouts": f"(select *, 'run' as run_id from ({others} {changed}))",
    }
    faults = [str(fault) for fault in result_gate.check_results(built[2], relations) if fault.table == "payouts"]
    assert any(cause in fault for fault in faults), faults
    assert all(fault.startswith(f"payouts: hdr_2 on {LAST}, capacity_payment") for fault in faults)
