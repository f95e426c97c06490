"""The life of `sites`: enrolling, moving, ending and taking back, and what cannot stand beside an enrolment."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import xlsxwriter

from gridtally.intake.reading import Hints
from gridtally.store.inputs.doubts import doubts
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.windows import ALL_TIME
from gridtally.store.inputs.withdrawal import withdraw
from gridtally.store.sql import connect, records
from tests.support.harness import Site

RESOURCES = (
    "resource_id,participant_id,market,program,location,max_mw,aggregate_id\n"
    "POOL,ACME,ieso,hdr,N,9,\nPOND,ACME,ieso,hdr,N,9,\nWEST,ACME,aeso,glr,N,9,\nUNIT,ACME,ieso,generator,N,9,PLANT\n"
)
SITES = "site_id,resource_id,valid_from,valid_to\n"
ROSTER = SITES + "A,POOL,,\nB,POOL,,\n"
AUGUST, JULY_END = date(2025, 8, 1), date(2025, 7, 31)


def readings(*names, day="2025-07-15", hour=23):
    rows = (f"{name},{day} {hour:02}:00,{day} {hour:02}:30,1\n" for name in names)
    return "resource_id,interval_start,interval_end,mw\n" + "".join(rows)


@pytest.fixture
def site(tmp_path, monkeypatch):
    for module in ("publish", "ingest", "skeleton", "withdrawal"):
        monkeypatch.setattr(f"gridtally.store.{module}.refresh_warehouse", lambda _: None)
    site = Site(tmp_path)
    send(site, resources=RESOURCES)
    return site


def send(site, replace=None, hints=None, **files):
    """Each file under its own name, from a new folder. Gives the findings."""
    site.deliveries += 1
    folder = site.folder / f"delivery-{site.deliveries}"
    folder.mkdir()
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    outcomes = site.ingest(*sorted(folder.iterdir()), may_refuse=True, replace=replace, hints=hints)
    return [finding for outcome in outcomes for finding in outcome.findings]


def in_force(site, table):
    return records(connect(), InputReader(site.ledger).rows(table))


def enrolled(site):
    return {(row["site_id"], row["resource_id"], row["valid_from"], row["valid_to"]) for row in in_force(site, "sites")}


def in_doubt(site):
    rows = records(connect(), doubts(InputReader(site.ledger), ALL_TIME))
    return {(row["code"], row["resource_id"], row["first_day"]) for row in rows}


def said(findings):
    return [(finding.severity, finding.code, finding.row) for finding in findings]


def test_a_sites_readings_take_its_resources_clock_whatever_the_order_of_the_files(site):
    late = "resource_id,participant_id,market,program,location,max_mw\nLATE,ACME,aeso,glr,N,9\n"
    assert send(site, a=readings("A"), b="site_id,resource_id\nA,LATE\n", c=late) == []
    assert [row["interval_start"] for row in in_force(site, "meter")] == [datetime(2025, 7, 16, 5, tzinfo=UTC)]
    (row,) = in_force(site, "sites")
    assert (row["loss_factor"], row["customer_share"], row["nominated_mw"]) == (1, 0, None)


def test_one_workbook_can_hold_readings_sites_and_resources(site):
    sheets = {
        "usage": readings("A"),
        "roster": "site_id,resource_id\nA,NEW",
        "pools": "resource_id,participant_id,market,program,location,max_mw\nNEW,ACME,ieso,hdr,N,9",
    }
    with xlsxwriter.Workbook(site.folder / "all.xlsx") as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for n, line in enumerate(text.splitlines()):
                sheet.write_row(n, 0, line.split(","))
    (outcome,) = site.ingest(site.folder / "all.xlsx")
    assert outcome.findings == []
    assert [row["interval_start"] for row in in_force(site, "meter")] == [datetime(2025, 7, 16, 4, tzinfo=UTC)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("C,POOL,,,1,1.01", "customer_share 1.01 is above 1"),
        ("C,POOL,,,1,-0.1", "customer_share -0.1 is below 0"),
        ("C,POOL,,,0.49,0", "loss_factor 0.49 is below 0.5"),
        ("C,POOL,,,2.01,0", "loss_factor 2.01 is above 2"),
        ("C,POOL,2025-08-02,2025-08-01,1,0", "valid_from is after valid_to"),
        ("GOOD,POND,2025-08-01,,1,0", "GOOD is in both POND and POOL (row 2)"),
        ("POND,POOL,,,1,0", "POND is already the id of a resource"),
        ("PLANT,POOL,,,1,0", "PLANT is already the id of an aggregate"),
        ("C,PLANT,,,1,0", "PLANT is an aggregate"),
        ("C,A,,,1,0", "A is a site"),
        ("A,POND,,,1,0", "A is put in POND on days when it is in POOL"),
        ("A,WEST,2025-08-01,,1,0", "A is enrolled in aeso and ieso"),
    ],
)
def test_an_impossible_enrolment_is_refused_at_its_row(site, rows, cause):
    send(site, sites=ROSTER)
    header = "site_id,resource_id,valid_from,valid_to,loss_factor,customer_share\nGOOD,POOL,,,0.5,1\n"
    (finding,) = send(site, more=header + rows)
    assert (finding.severity, finding.row) == ("refused", 3)
    assert cause in finding.message
    assert len(enrolled(site)) == 2


def test_a_resource_cannot_take_a_sites_id(site):
    send(site, sites=ROSTER)
    assert said(send(site, more=RESOURCES.replace("POND", "A"))) == [("refused", "impossible_enrolment", 3)]


def test_two_rosters_of_one_ingest_cannot_both_have_a_site(site):
    found = send(site, one=SITES + "A,POOL,2025-07-01,\n", two=SITES + "B,POND,,\nA,POND,2025-07-01,\n")
    assert said(found) == [("refused", "impossible_enrolment", 3)]


def test_a_dated_row_moves_a_site_until_it_is_withdrawn(site):
    send(site, sites=ROSTER)
    assert send(site, move=SITES + "A,POND,2025-08-01,\n") == []
    assert enrolled(site) == {("A", "POOL", None, JULY_END), ("A", "POND", AUGUST, None), ("B", "POOL", None, None)}
    of_pool = records(connect(), InputReader(site.ledger).rows("sites", where="resource_id = 'POOL'"))
    assert {(row["site_id"], row["valid_to"]) for row in of_pool} == {("A", JULY_END), ("B", None)}
    assert said(send(site, sites=ROSTER + "C,POOL,,\n")) == [("refused", "impossible_enrolment", 2)]
    withdraw(site.ledger, ["move.csv"])
    assert enrolled(site) == {("A", "POOL", None, None), ("B", "POOL", None, None)}


def test_rosters_that_are_sent_again_may_swap_sites(site):
    send(site, pool=SITES + "A,POOL,,\n", pond=SITES + "B,POND,,\n")
    found = send(site, pool=SITES + "B,POOL,,\n", pond=SITES + "A,POND,,\n")
    assert said(found) == [("warning", "site_reassigned", 2)] * 2
    assert enrolled(site) == {("A", "POND", None, None), ("B", "POOL", None, None)}


def test_a_revised_roster_ends_an_enrolment_only_if_it_replaces(site):
    send(site, sites=ROSTER)
    ended = SITES + "A,POOL,,2025-07-31\nB,POOL,,\n"
    assert said(send(site, sites=ended)) == [("warning", "left_in_force", 2)]
    assert in_doubt(site) == {("left_in_force", "POOL", AUGUST)}
    send(site, replace=True, sites=ended)
    assert enrolled(site) == {("A", "POOL", None, JULY_END), ("B", "POOL", None, None)}
    assert in_doubt(site) == set()


def test_an_end_in_another_file_says_that_the_enrolment_goes_on(site):
    send(site, sites=ROSTER)
    changes = (
        "site_id,resource_id,valid_from,valid_to,loss_factor\nB,POOL,2025-07-01,2025-07-31,1.1\nA,POOL,,2025-07-31,\n"
    )
    (finding,) = send(site, changes=changes)
    assert (finding.code, finding.row) == ("enrolment_not_ended", 3)
    assert ("A", "POOL", AUGUST, None) in enrolled(site)


def test_a_replacing_roster_names_the_sites_that_it_drops(site):
    send(site, sites=ROSTER)
    (site.folder / "sites.csv").write_text(SITES + "A,POOL,,\n")
    (site.folder / "usage.csv").write_text(readings("A", "B"))
    roster, usage = site.ingest(
        site.folder / "sites.csv", site.folder / "usage.csv", replace=True, hints=Hints(timezone="UTC")
    )
    assert roster.emptied == ["Left empty: sites has no rows for B on any day."]
    assert ("warning", "unknown_resource", 3) in said(usage.findings)


def test_rosters_of_one_ingest_that_differ_are_in_doubt(site):
    header = "site_id,resource_id,valid_from,customer_share\n"
    found = send(site, one=header + "A,POOL,2025-08-01,0.5\n", two=header + "A,POOL,2025-08-01,0.6\n")
    assert said(found) == [("warning", "files_disagree", 2)]
    assert in_doubt(site) == {("files_disagree", "POOL", AUGUST)}
    assert [row["customer_share"] for row in in_force(site, "sites")] == [Decimal("0.6")]


def test_an_own_meter_may_come_before_and_after_sites_but_not_beside_them(site):
    send(site, sites=SITES + "A,POOL,2025-07-16,2025-07-20\n")
    assert send(site, before=readings("POOL"), after=readings("POOL", day="2025-07-21", hour=0)) == []
    (finding,) = send(site, beside=readings("A", "POOL", day="2025-07-20"))
    assert (finding.code, finding.row, "POOL has sites on 2025-07-20" in finding.message) == (
        "sites_and_own_meter",
        3,
        True,
    )
    (finding,) = send(site, more=SITES + "B,POOL,2025-07-17,2025-07-18\nC,POOL,2025-07-15,2025-07-16\n")
    assert (finding.code, finding.row) == ("sites_and_own_meter", 3)
    assert "own meter on 2025-07-15, from before.csv" in finding.message
    assert "valid_from of 2025-07-16" in finding.message


def test_readings_of_no_enrolment_are_kept_and_only_history_is_not_warned_of(site):
    send(site, sites=SITES + "JOINS,POOL,2025-09-01,\nLEFT,POOL,,2025-07-14\nLAST_DAY,POOL,,2025-07-15\n")
    found = send(site, hints=Hints(timezone="UTC-5"), usage=readings("JOINS", "LEFT", "LAST_DAY", "STRANGER"))
    assert sorted(said(found)) == [("warning", "site_not_enrolled", 3), ("warning", "unknown_resource", 5)]
    assert len(in_force(site, "meter")) == 4


def test_only_readings_and_given_baselines_apply_to_a_site(site):
    send(site, sites=ROSTER)
    assert send(site, given=readings("A").replace("mw", "baseline_mw")) == []
    found = send(site, owed=readings("POOL", "A").replace("mw", "obligation_mw"))
    assert said(found) == [("warning", "row_does_not_apply", 3)]


def test_the_remedy_for_a_second_meter_works(site):
    def export(number):
        return f"Meter Number,Start,End,kWh\n{number},2025-07-15 10:00,2025-07-15 11:00,{number}\n"

    send(site, hints=Hints(resource="POOL"), first=export(1000))
    (finding,) = send(site, hints=Hints(resource="POOL"), second=export(2000))
    assert "withdraw the first and enrol both as sites" in finding.message
    assert said(send(site, sites=ROSTER)) == [("refused", "sites_and_own_meter", 2)]
    withdraw(site.ledger, ["first.csv"])
    site.configure('[meters]\n"1000" = "A"\n"2000" = "B"\n')
    assert send(site, hints=Hints(timezone="UTC-5"), sites=ROSTER, first=export(1000), second=export(2000)) == []
    assert {(row["resource_id"], row["mw"]) for row in in_force(site, "meter")} == {("A", 1), ("B", 2)}


@pytest.mark.parametrize(
    "text",
    [
        "site_id,interval_start,interval_end,kw\nA,2025-07-15 10:00,2025-07-15 11:00,1000\n",
        "resource_id,site_id,customer_id,Start,End,kWh\nA,S,C,2025-07-15 10:00,2025-07-15 11:00,1000\n",
    ],
)
def test_readings_with_a_site_id_column_are_still_readings(site, text):
    send(site, sites=ROSTER)
    send(site, site4=text)
    assert [(row["resource_id"], row["mw"]) for row in in_force(site, "meter")] == [("A", 1)]


def test_a_sites_received_channel_alone_is_a_gap_unless_it_generates(site):
    send(site, sites=SITES + "A,POOL,,\nSOLAR,UNIT,,\n")
    for name in ("A", "SOLAR"):
        sent = f"Meter Number,Start,End,Received kWh\n{name},2025-07-15 10:00,2025-07-15 11:00,1000\n"
        send(site, **{name: sent})
    assert [row["resource_id"] for row in in_force(site, "meter")] == ["SOLAR"]


@pytest.mark.parametrize(("stored", "sent"), [("0012", "12"), ("Store", "STORE"), ("7", "7.0")])
def test_a_site_under_a_second_spelling_is_warned_of(site, stored, sent):
    send(site, sites=SITES + f"{stored},POOL,,\n120,POOL,,\n")
    assert said(send(site, more=SITES + f"B,POND,,\n{sent},POND,,\n")) == [("warning", "similar_ids", 3)]


def test_a_change_that_leaves_out_the_other_terms_is_warned_of(site):
    header = "site_id,resource_id,valid_from,customer_share,customer_id,loss_factor,nominated_mw\n"
    assert send(site, sites=header + "A,POOL,,0.7,C,1.03,2\n") == []
    assert send(site, whole=header + "A,POOL,2025-07-01,0.75,C,1.03,2\n") == []
    (finding,) = send(site, part=header + "A,POOL,2025-08-01,0.8,,,\n")
    assert finding.code == "enrolment_terms_dropped"
    assert "the customer_id, loss_factor, nominated_mw that A had" in finding.message


def test_customers_with_no_share_are_warned_of(site):
    found = send(site, sites="site_id,resource_id,customer_id,percent\nA,POOL,C,70\n")
    assert "no_customer_share" in {finding.code for finding in found}
