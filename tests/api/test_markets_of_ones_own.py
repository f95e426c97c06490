"""One small workspace with markets of its own, taken through every operation."""

import io
import shutil
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

import gridtally
from gridtally.markets.clocks import clock
from gridtally.markets.errors import DataError, UsageError
from gridtally.store.calculation.plan import registered_days
from gridtally.store.staleness.due import due_days
from tests.support.harness import Inputs, Site

ZONES = {"kiwi": "Pacific/Auckland", "chile": "America/Santiago", "cuba": "America/Havana"}
CURRENCIES = {"kiwi": "NZD", "chile": "CLP", "cuba": "CUP"}
CONTRACT = '[contracts.relief]\nenergy_price = "real_time"\n'
MARKETS = {
    name: f'[markets.{name}]\ntimezone = "{zone}"\ncurrency = "{CURRENCIES[name]}"\nholidays = "none"\n'
    for name, zone in ZONES.items()
}
SETTINGS = CONTRACT + "".join(MARKETS.values())
DAY = date(2025, 4, 2)
# Each event's market and start, and the hour on the clock of each of its hours. All but the first meet a change of it.
EVENTS = [
    ("kiwi", "2025-04-02 10:00", [10, 11, 12, 13]),
    ("chile", "2025-04-05 22:00", [22, 23, 23, 0]),
    ("cuba", "2025-03-08 23:00", [23, 1, 2]),
]
DAYS = {
    "kiwi": [DAY],
    "chile": [date(2025, 4, 5), date(2025, 4, 6)],
    "cuba": [date(2025, 3, 8), date(2025, 3, 9)],
}
HOUR, PRICE, REDUCED = timedelta(hours=1), 300, 2


def usual(hour):
    return 10 + Decimal(hour) / 10


def earned(market):
    (hours,) = (hours for name, _, hours in EVENTS if name == market)
    return sum((10 + Fraction(hour, 10) - REDUCED) * PRICE for hour in hours)


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("own"), SETTINGS)
    portfolio = []
    for market, wall, hours in EVENTS:
        on, name = clock(ZONES[market]), market.upper()
        start = on.hours(DAYS[market][0])[int(wall[11:13])]
        end = start + len(hours) * HOUR
        inputs = Inputs(market).resource(name, "relief", valid_from=DAYS[market][0], valid_to=DAYS[market][-1])
        inputs.event("activation", start, end).price("real_time", start, end, PRICE)
        for moment in (start + n * HOUR for n in range(-24 * 25, 30)):
            mw = REDUCED if start <= moment < end else usual(on.local(moment).hour)
            inputs.add("meter", moment, moment + HOUR, resource_id=name, mw=mw)
        portfolio.append(inputs)
    site.ingest(*portfolio)
    site.settle("2025-03-08", "2025-04-06")
    return site


@pytest.fixture
def site(settled, tmp_path):
    shutil.copytree(settled.folder, tmp_path / "copy", symlinks=True)
    return Site(tmp_path / "copy", SETTINGS)


def exported(workspace, table, *period):
    workspace.export(table, out := io.BytesIO(), *period)
    return out.getvalue().decode()


def test_each_market_settles_on_its_own_clock_and_in_its_own_currency(settled):
    for market, _, hours in EVENTS:
        lines = settled.rows("settlement_lines", market=market)
        assert [clock(ZONES[market]).local(line["interval_start"]).hour for line in lines] == hours
        assert sorted({line["trade_date"] for line in lines}) == DAYS[market]
        assert {line["currency"] for line in lines} == {CURRENCIES[market]}
        assert settled.total(market=market) == earned(market)


@pytest.mark.usefixtures("quick_replay")
def test_history_is_read_and_proved_without_the_settings(site, tmp_path):
    site.configure("")
    workspace = gridtally.open(site.root)
    assert "2025-04-02T10:00:00+13:00" in exported(workspace, "settlement_lines")
    assert exported(workspace, "meter", DAY).count("KIWI,2025-04-02T") == 24
    assert workspace.status().counts["settled"] == 5
    assert "+13:00" in str(workspace.explain(resource="KIWI", day=DAY, hour=11).as_json())
    assert workspace.verify(replay=True).ok

    issued = workspace.issue()
    amounts = {CURRENCIES[market]: earned(market) for market in ZONES}
    assert {row["currency"]: row["amount"] for row in issued.totals} == amounts
    workspace.statement(output=tmp_path / "statement.xlsx")
    workspace.statement(output=tmp_path / "statement.csv")
    assert workspace.reconcile(tmp_path / "statement.csv").agrees
    page = workspace.report().read_text("utf-8")
    assert "2025-04-02, 10:00 to 14:00 UTC+13" in page
    assert f"{int(sum(amounts.values())):,}" not in page

    bundle = workspace.bundle(output=tmp_path / "bundle.zip")
    shutil.rmtree(site.root)
    assert gridtally.verify_bundle(bundle.path).ok


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Pacific/Auckland", "UTC+12", 'timezone cannot change to UTC+12.*Put back timezone = "Pacific/Auckland"'),
        ("NZD", "AUD", 'currency cannot change to AUD.*Put back currency = "NZD"'),
    ],
)
def test_a_market_with_stored_rows_keeps_its_clock_and_currency(site, old, new, said):
    site.configure(SETTINGS.replace(old, new))
    workspace, head = gridtally.open(site.root), site.ledger.head
    attempts = (lambda: site.ingest(Inputs("kiwi").resource("B", "relief")), lambda: workspace.settle(DAY))
    for attempt in (*attempts, workspace.status):
        with pytest.raises(UsageError, match=said.replace("+", r"\+")):
            attempt()
    assert site.ledger.head == head
    assert "10:00:00+13:00,2025-04-02T11:00:00+13:00" in exported(workspace, "settlement_lines")


def test_a_clock_may_be_named_otherwise_and_a_market_without_rows_may_change(site):
    for zone in ("UTC-5", "UTC-6"):
        site.configure(
            SETTINGS.replace("Pacific/Auckland", "NZ")
            + MARKETS["cuba"].replace("cuba", "new").replace("America/Havana", zone)
        )
        site.ingest(Inputs("kiwi").resource(zone, "relief", valid_from="2026-01-01"))
    assert list(site.ledger.own_markets) == ["chile", "cuba", "kiwi"]
    assert gridtally.open(site.root).status().counts["stale"] == 0


def test_a_removed_market_or_contract_holds_its_own_days_until_it_is_put_back(site, tmp_path):
    day, spare = DAYS["chile"][0], "[contracts.spare]\nenergy_price = 100\n"
    site.configure(SETTINGS + spare)
    own = {"valid_from": day, "valid_to": day}
    site.ingest(Inputs("kiwi").resource("IN_KIWI", "relief", **own), Inputs("chile").resource("SPARE", "spare", **own))
    site.configure(SETTINGS.replace(MARKETS["kiwi"], "") + spare.replace("spare", "renamed"))
    workspace = gridtally.open(site.root)
    outcome = workspace.settle(day)
    assert (outcome.settled, outcome.held, site.total(market="chile")) == (1, 2, earned("chile"))
    said = {row["resource_id"]: row["message"] for row in site.rows("findings", trade_date=day, code="no_rule")}
    assert 'no longer has [markets.kiwi]. Put it back, with timezone = "Pacific/Auckland"' in said["IN_KIWI"]
    assert "no longer has [contracts.spare]. Put it back" in said["SPARE"]
    with pytest.raises(DataError, match="no longer has"):
        workspace.explain(resource="IN_KIWI", day=day)
    assert "no longer has" in workspace.report().read_text("utf-8")
    assert gridtally.verify_bundle(workspace.bundle(output=tmp_path / "bundle.zip").path).ok
    assert workspace.status().counts["stale"] == 0

    site.configure(SETTINGS + spare)
    stale = [(each.market, each.trade_date) for each in gridtally.open(site.root).status().days if each.stale]
    assert stale == [("chile", day), ("kiwi", day)]


@pytest.mark.parametrize("gone", [MARKETS["kiwi"], CONTRACT], ids=["market", "contract"])
def test_a_removed_market_or_contract_keeps_its_results_and_takes_corrections(site, gone):
    site.configure(SETTINGS.replace(gone, ""))
    assert gridtally.open(site.root).status().counts["stale"] == 0
    assert site.total(market="kiwi") == earned("kiwi")
    start = clock(ZONES["kiwi"]).day_start(DAY)
    site.ingest(Inputs("kiwi").add("meter", start, start + HOUR, resource_id="KIWI", mw=1))
    assert [day.market for day in gridtally.open(site.root).status().days if day.stale] == ["kiwi"]


def test_a_market_can_go_once_its_days_are_cleared(site):
    site.ingest(Inputs("chile").resource("KIWI", "relief", valid_from=DAY, valid_to=DAY))
    site.settle_days({("kiwi", DAY): 0})
    site.configure(SETTINGS.replace(MARKETS["kiwi"], ""))
    assert site.rows("settlement_lines", market="kiwi") == []
    assert registered_days(site.ledger, DAY, DAY) == {("chile", DAY): 1}


def test_a_holiday_or_a_price_makes_only_that_markets_days_stale(site):
    def stale():
        return [(day.market, day.trade_date) for day in gridtally.open(site.root).status().days if day.stale]

    site.configure(SETTINGS + "[holidays.kiwi]\nadd = [2025-03-31]")
    assert stale() == [("kiwi", DAY)]
    site.configure(SETTINGS)
    assert stale() == []
    start = clock(ZONES["chile"]).day_start(DAYS["chile"][1])
    site.ingest(Inputs("chile").price("real_time", start, start + HOUR, 1))
    assert stale() == [("chile", DAYS["chile"][1])]


def test_yesterday_is_on_the_markets_own_clock(settled):
    ledger = settled.ledger
    midnight = clock(ZONES["kiwi"]).day_end(DAY)
    assert due_days(ledger, midnight, {}, 92, None).yesterday == {("kiwi", DAY)}
    assert due_days(ledger, midnight - HOUR, {}, 92, None).yesterday == set()


def test_a_file_is_inspected_on_the_workspaces_clock(settled, tmp_path):
    file = tmp_path / "events.csv"
    file.write_text("market,kind,interval_start,interval_end\nkiwi,test,2025-07-01 14:00,2025-07-01 15:00\n")
    assert "2025-07-01T14:00+12:00" in str(gridtally.inspect(file, workspace=settled.root))
    assert "2025-07-01T14:00:00+12:00" in settled.run("inspect", file, "--rows").stdout
    (refusal,) = gridtally.inspect(file).refusals
    assert "'kiwi' is not known" in refusal.message
    assert "gridtally.toml" in refusal.message
