"""What is asked of each operator, what is kept, and what a feed's trouble comes to. Only loopback is ever asked."""

import tomllib
from datetime import UTC, date, datetime

import pytest

from gridtally.intake.feeds import download
from gridtally.intake.feeds.settings import feeds_in
from gridtally.intake.reading import Hints
from gridtally.markets.errors import UsageError
from gridtally.store.inputs.fetch.plan import for_days, for_night
from gridtally.store.inputs.fetch.run import Fetch
from gridtally.store.inputs.ingest.run import Ingest
from gridtally.store.inputs.withdrawal import withdraw
from tests.support.harness import Inputs
from tests.support.operators import KEY, SLOW, oasis_error, playing
from tests.support.steps import Steps

DAY, SPAN = date(2025, 7, 15), ("2025-07-15", "2025-07-16")
NOW = datetime(2025, 7, 16, 9, tzinfo=UTC)
PROGRAMS = {"ieso": "prl", "caiso": "non_participating_load", "aeso": "glr"}


@pytest.fixture
def operators(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("AESO_API_KEY", KEY)
    with playing() as server:
        server.pauses = []
        monkeypatch.setattr(download, "sleep", server.pauses.append)
        yield server


def register(site, operators, market, more=""):
    site.configure(operators.settings(market, more=more))
    site.ingest(Inputs(market).resource("LOAD", PROGRAMS[market]))


def fetch(site, *days, now=NOW, limits=None):
    ledger = site.ledger
    feeds = feeds_in(ledger.workspace.settings)
    requests = for_days(ledger, feeds, {(market, day) for market in feeds for day in days or [DAY]}, now)
    with ledger.workspace.scratch() as scratch:
        steps = Steps()
        downloads = Fetch(ledger, scratch, now, steps).run(feeds, requests, limits or {})
        assert steps.whole_tasks() == ["Fetching"]  # Even if a feed is given up on.
        ingest = Ingest(ledger, scratch)
        ingest.read(downloads.files, Hints(), named=())
        ingest.publish()
    assert not [finding for outcome in ingest.outcomes for finding in outcome.findings]
    return downloads


def said(downloads):
    return " ".join(f"{warning.code} {warning.message}" for warning in downloads.warnings)


def prices(site, **equal):
    return {row["price"] for row in site.rows("prices", **equal)}


def test_each_programme_asks_for_what_it_settles_on(site, operators):
    contracts = '[contracts.spot]\nenergy_price = "day_ahead"\n[contracts.flat]\nenergy_price = 100\n'
    site.configure(operators.settings("ieso", "caiso", "aeso") + contracts)
    ontario = (
        Inputs("ieso").resource("PLAIN", "non_dispatchable_load").resource("FLAT", "flat").resource("SPOT", "spot")
    )
    ontario.resource("GONE", "prl", valid_to="2025-07-14")
    california = Inputs("caiso").resource("PUMP", "participating_load", location="LAP", reserve_regions="AS_CAISO")
    for n in range(11):
        california.add("lap_factors", *SPAN, location="LAP", node=f"N{n:02}", factor="0.09" if n else "0.1")
    alberta = Inputs("aeso").resource("GLR", "glr").offer("GLR", "real_time", "2025-07-10", "2025-07-11", [(500, 5)])
    site.ingest(ontario, california, alberta)
    assert not fetch(site).warnings
    assert [path.rpartition("PUB_")[2] for path in operators.paths("/ieso/")] == [
        "DAHourlyEnergyLMP_20250715.csv",
        "DAHourlyOntarioZonalPrice_20250715.xml",
        "HourlyLFDA_2025.csv",
    ]
    assert [path.partition("&")[0].rpartition("/")[2] for path in operators.paths("/aeso/")] == [
        "poolPrice?startDate=2025-07-15",
        "systemMarginalPrice?startDate=2025-07-15",
        "systemMarginalPrice?startDate=2025-07-10",
    ]
    assert len(operators.paths("startdatetime=20250715T07:00-0000&enddatetime=20250716T07:00-0000")) == 3 * 2 + 2
    assert {(row["location"], row["stage"]) for row in site.rows("prices", market="caiso")} == {
        *((f"N{n:02}", stage) for n in range(11) for stage in ("day_ahead", "hasp", "real_time")),
        *(("AS_CAISO", stage) for stage in ("day_ahead", "real_time")),
    }


@pytest.mark.parametrize("market", ["caiso", "aeso"])
def test_only_a_change_of_price_is_stored_and_a_withdrawn_file_stays_out(site, operators, market):
    register(site, operators, market, '[[files]]\npattern = "*"\ntimezone = "UTC-3"\nreplace = true')
    first = fetch(site).files[0]
    source = next(source for source in site.ledger.sources if source.address == first.address)
    assert source.address.startswith(f"{operators.url}/{market}/") and source.fetched_at == first.fetched_at
    assert (fetch(site).unchanged, len(site.ledger.runs)) == (2, 2)
    for operators.price in (31, 24):
        assert (len(fetch(site).files), prices(site)) == (2, {operators.price})
    withdraw(site.ledger, [source.file_hash for source in site.ledger.sources if source.address], "")
    assert (fetch(site).unchanged, prices(site)) == (2, set())


def test_a_night_asks_again_for_a_partial_report_and_for_nothing_that_is_whole(site, operators):
    def asked_at_night(revisit=False):
        feeds = feeds_in(site.ledger.workspace.settings)
        return len(for_night(site.ledger, feeds, {("ieso", DAY)}, NOW, 92, revisit))

    register(site, operators, "ieso")
    operators.intervals = 9
    assert "feed_incomplete ieso RealtimeEnergyLMP, 2025-07-15, 24 files: prices are missing at NODE" in said(
        fetch(site)
    )
    assert asked_at_night() == 24
    operators.intervals = 12
    assert not fetch(site).warnings and len(site.rows("prices", stage="real_time")) == 288
    site.ingest(Inputs("ieso").resource("MISTYPED", "prl", location="NOED"))
    assert (asked_at_night(), asked_at_night(revisit=True)) == (0, 25)


@pytest.mark.parametrize(
    ("reply", "tries", "words"),
    [
        ((404, {}, b""), 1, "feed_not_published"),
        ((200, {}, b""), 1, "feed_not_published"),
        (oasis_error(1000, "No data returned for the specified selection"), 1, "feed_not_published"),
        (oasis_error(1015, "Please try later"), 3, "OASIS sent error 1015"),
        ((200, {}, b"<html><body>Sign in</body></html>"), 3, "web page with no table"),
        ((200, {}, b"resource_id,participant_id,market,program,location,max_mw\nX,Y,caiso,participating_load,N,1"), 1,
         "not the CAISO's prices"),
        ((200, {"Content-Length": 99}, b"cut"), 3, "cut short"),
        ((200, {}, b" " * 2**21), 1, "larger than max_megabytes"),
        ((503, {}, b""), 3, "HTTP 503"),
        ((302, {"Location": "ftp://127.0.0.1/x"}, b""), 1, "HTTP 302"),
    ],
    ids=lambda value: "" if isinstance(value, tuple) else None,
)  # fmt: skip
def test_one_bad_reply_is_a_warning_and_the_rest_is_stored(site, operators, reply, tries, words):
    register(site, operators, "caiso", "max_megabytes = 1")
    operators.faults = {"PRC_INTVL_LMP": [reply] * 9}
    assert words in said(fetch(site))
    assert (len(operators.paths("PRC_INTVL_LMP")), len(site.rows("prices"))) == (tries, 24)


def day_ahead(price, created, day=DAY):
    title = f"CREATED AT 2025/07/14 {created}:00:00 FOR {day:%Y/%m/%d}"
    return "\n".join(
        [title, "Delivery Hour,Pricing Location,LMP", *(f"{n},NODE,{price}" for n in range(1, 25))]
    ).encode()


def test_an_older_version_another_day_and_a_cut_with_no_length_change_nothing(site, operators):
    site.configure(operators.settings("ieso") + '[contracts.spot]\nenergy_price = "day_ahead"\n')
    site.ingest(Inputs("ieso").resource("SPOT", "spot"))
    for headers, body, words in [
        ({}, day_ahead(31, 15), ""),
        ({}, day_ahead(30, 13), ""),
        ({}, day_ahead(40, 16, date(2025, 7, 14)), "another time"),
        ({"Content-Length": None}, day_ahead(52, 17)[:-1], "cut short"),
    ]:
        operators.faults = {"DAHourly": [(200, headers, body)] * 3}
        assert words in said(fetch(site)) and prices(site) == {31}


@pytest.mark.parametrize(("day", "hours"), [(date(2025, 3, 9), 23), (date(2024, 11, 3), 25)])
def test_a_day_on_which_the_clock_changes_is_fetched_whole(site, operators, day, hours):
    site.configure(operators.settings("caiso", "aeso"))
    site.ingest(Inputs("caiso").resource("CA", PROGRAMS["caiso"]), Inputs("aeso").resource("AB", "glr"))
    assert not fetch(site, day).warnings
    assert [len(site.rows("prices", market=market)) for market in ("caiso", "aeso")] == [hours * 13, hours * 2]


def test_retry_after_is_kept_to_or_ends_the_asking(site, operators):
    register(site, operators, "caiso")
    operators.faults = {"PRC_": [(429, {"Retry-After": 7}, b"")]}
    assert not fetch(site).warnings and 7 in operators.pauses
    operators.asked, operators.faults = [], {"PRC_": [(429, {"Retry-After": 7200}, b"")]}
    assert "ran out of time after HTTP 429, with 1 file still" in said(fetch(site)) and len(operators.asked) == 1


def test_a_feed_that_is_down_is_soon_left(site, operators):
    register(site, operators, "ieso")
    days = [date(2025, 7, day) for day in range(1, 16)]
    operators.faults = {"": [(500, {}, b"")] * 999}
    assert "feed_down The ieso feed is down (HTTP 500)" in said(fetch(site, *days)) and len(operators.asked) == 15
    operators.asked, operators.faults = [], {"": [SLOW] * 999}
    assert "ran out of time" in said(fetch(site, *days, limits={"ieso": 0.3})) and len(operators.asked) <= 1


def test_days_past_retention_are_not_all_asked_for(site, operators):
    register(site, operators, "ieso")
    operators.faults = {"": [(404, {}, b"")] * 999}
    downloads = fetch(site, DAY, date(2025, 7, 14), now=NOW.replace(month=12))
    assert "2025-07-14 to 2025-07-15, 48 files: not published any more" in said(downloads)
    assert len(operators.asked) == 25


def test_the_key_goes_to_its_own_host_alone_and_is_never_kept(site, operators, monkeypatch):
    register(site, operators, "aeso")
    with playing() as elsewhere:
        onward = (302, {"Location": "/aeso/poolPrice?startDate=2025-07-15"}, b"")
        operators.faults = {"poolprice": [onward], "systemM": [(302, {"Location": f"{elsewhere.url}/x"}, b"")]}
        assert "HTTP 401" in said(fetch(site)) and prices(site, product="energy") == {24}
        assert [headers.get("API-KEY") for _, headers in elsewhere.asked] == [None]
    operators.faults = {"systemM": [(200, {}, f'{{"responseCode": "400", "message": "bad {KEY}"}}'.encode())]}
    assert "repeats the key" in (words := said(fetch(site))) and KEY not in words
    assert not [path for path in site.root.rglob("*") if path.is_file() and KEY.encode() in path.read_bytes()]
    monkeypatch.delenv("AESO_API_KEY")
    operators.asked = []
    assert "$AESO_API_KEY is not set" in said(fetch(site)) and not operators.asked


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[feeds]\nmarket = "ieso"', "two brackets"),
        ('[[feeds]]\nmarket = "pjm"', "one of aeso, caiso, ieso"),
        ("[[feeds]]\nrevisit_days = 1", "market: it is missing"),
        ('[[feeds]]\nmarket = "ieso"\n[[feeds]]\nmarket = "IESO"', "has a feed already"),
        ('[[feeds]]\nmarket = "aeso"\nkey = "s3cret"', "no such setting"),
        ('[[feeds]]\nmarket = "aeso"\nkey_env = "1-s3cret"', "not the key"),
        ('[[feeds]]\nmarket = "aeso"\nurl = "https://me:s3cret@127.0.0.1"', "no password"),
        ('[[feeds]]\nmarket = "aeso"\nurl = "http://mirror.invalid"', "Use https://"),
    ],
)
def test_mistakes_in_the_settings(text, words):
    with pytest.raises(UsageError, match=words) as error:
        feeds_in(tomllib.loads(text))
    assert "s3cret" not in str(error.value)
