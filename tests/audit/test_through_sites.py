"""An aggregator's portfolio, settled and then changed in many ways: explained, compared, replayed and bundled."""

import csv
import io
import json
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace
from zipfile import ZipFile

import pytest

from gridtally.audit.explain.explanation import explain_rows
from gridtally.audit.explain.trail import Trail
from tests.audit.test_bundle_command import faults, forged  # noqa: F401
from tests.support.aggregator import FILL, SETTINGS, enrolment, portfolio
from tests.support.harness import Inputs, at, day
from tests.support.portfolios import END, FIRST, LAST, copied

# In an event, short and between readings, and long.
GAPS = {
    "O2": ("07-16 15:00", "07-16 16:00"),
    "O5": ("07-08 03:00", "07-08 05:00"),
    "O4": ("07-09 02:00", "07-09 08:00"),
}


def changes():
    ontario, alberta, california = Inputs("ieso"), Inputs("aeso"), Inputs("caiso")
    ontario.add("sites", **enrolment("O1", "HDR", customer_share="0.9", valid_from="2025-07-07", valid_to="2025-07-07"))
    ontario.add("sites", **enrolment("O5", "PRL", loss_factor="1.5", valid_from="2025-07-11", valid_to="2025-07-11"))
    ontario.resource("MANY", "prl", valid_from=LAST).schedule("MANY", "day_ahead", LAST, END, 10)
    for n in range(40):
        ontario.add("sites", site_id=f"M{n}", resource_id="MANY", customer_share="0.5")
        ontario.meter(f"M{n}", LAST, END, Decimal(n + 1) / 100)
    california.meter("C2", "2025-07-14 15:00", "2025-07-14 16:00", 1)
    california.add("sites", **enrolment("C1", "DEAL", customer_id="BUYER", valid_from="2025-07-11"))
    california.resource("RIVAL_DEAL", "relief", participant_id="RIVAL", valid_from="2025-07-17")
    california.add("sites", **enrolment("C3", "RIVAL_DEAL", customer_id="RIVAL_CUSTOMER", valid_from="2025-07-17"))
    california.meter("C3", "2025-07-17", END, "77.123456")
    # The period's cap then offsets both of the last day's charges.
    alberta.event("performance", "2025-07-17 02:00", "2025-07-17 20:00", "GLR")
    alberta.offer("GLR", "real_time", "2025-07-11", "2025-07-12", [(900, 1)])
    return ontario, alberta, california.add("given_baselines", LAST, END, resource_id="C3", baseline_mw="77.123456")


@pytest.fixture(scope="module")
def pool(_with_sites, tmp_path_factory):
    site = copied(_with_sites, tmp_path_factory.mktemp("pool"))
    site.configure(SETTINGS + FILL + "[parameters.aeso.period_cap_awards]\n2025-01-01 = 0.5\n")
    gapped = Inputs("ieso")
    spans = {name: [at("ieso", f"2025-{edge}").isoformat() for edge in gap] for name, gap in GAPS.items()}
    gapped.tables["meter"] = [
        row
        for row in portfolio()[1].tables["meter"]
        if not (gap := spans.get(row["resource_id"])) or not gap[0] <= row["interval_start"] < gap[1]
    ]
    site.ingest(gapped.write(site.folder / "gapped", "1-1-"), replace=True)
    site.ingest(*changes())
    site.settle(FIRST, LAST)
    assert site.rows("resource_days", status="held") == []
    return site


@pytest.fixture(scope="module")
def run(pool, command):
    def as_json(*arguments):
        return json.loads(command(*arguments, "-w", pool.root, "--json"))

    return SimpleNamespace(json=as_json, text=lambda *given, **status: command(*given, "-w", pool.root, **status))


def cited(explained, table):
    return [cite for cite in explained["inputs"] if cite["table"] == table]


def test_every_kind_of_payout_follows_from_the_lines_and_weights_shown(pool):
    chosen = {
        (row["resource_id"], row["charge"], row["shared_by"], row["quality"]): row for row in pool.rows("payouts")
    }
    rows = [*chosen.values(), *pool.rows("payouts", site_id="C1", charge="capacity_payment")]
    explained = [node.as_json() for node in explain_rows(Trail(pool.ledger), [("payouts", row) for row in rows])]
    assert {each["shared_by"] for each in explained} >= {"nominated", "delivered", "shortfall", "metered", "charges"}
    for each in explained:
        assert each["notes"] == [] and cited(each, "sites")
        assert sum(Decimal(line["amount"]) for line in each["lines"]) == Decimal(each["resource_amount"])
        paid = defaultdict(int)
        for split in each["splits"]:
            cents, total = int(Decimal(split["amount"]) * 100), Fraction(split["total_weight"])
            exact = {site["site_id"]: abs(cents) * Fraction(site["weight"]) / total for site in split["sites"]}
            ranked = sorted(exact, key=lambda name: (-(exact[name] % 1), name))
            lucky = ranked[: abs(cents) - sum(map(int, exact.values()))]
            for name, part in exact.items():
                paid[name] += (int(part) + (name in lucky)) * (-1 if cents < 0 else 1)
        whose = {"resource_id": each["resource_id"], "trade_date": day(each["trade_date"]), "charge": each["charge"]}
        for row in pool.rows("payouts", **whose):
            paid[row["site_id"]] -= row["site_amount"] * 100
        assert not any(paid.values()), each["payout_id"]


def test_a_payout_leads_to_the_sites_baseline_days_and_its_own_readings(pool, run):
    (found,) = run.json("explain", "--site", "C2", "--day", "2025-07-14", "--charge", "event_energy_payment")
    assert run.json("explain", found["payout_id"]) == found
    assert [hour["site_id"] for hour in found["rests_on"]] == ["C2", "C2"]
    assert len(found["baseline_days"]) == 10 and found["rests_on"][0]["adjustment"]
    assert [(cite["values"]["resource_id"], cite["file"]) for cite in cited(found, "meter")] == [
        ("C2", "2-2-meter.csv"),
        ("C2", "1-2-meter.csv"),
    ]
    text = run.text("explain", found["payout_id"])
    assert f"customer_amount = {found['site_amount']} * 0.7 = {found['customer_amount']}" in text


def test_what_has_no_payout_says_why(run):
    assert "No site 'C3' is enrolled" in run.text("explain", "--site", "C3", "--day", FIRST, status=2)
    assert "is in 'DEAL'" in run.text("explain", "--site", "C2", "--day", FIRST, status=2)
    assert "There is no payout" in run.text("explain", "P20250707-0", status=2)


def test_a_line_shows_each_estimate_with_the_readings_that_it_was_made_from(run):
    def estimate(when, hour):
        narrowed = ("--day", when, "--hour", hour, "--interval", 1, "--charge", "real_time_energy")
        (line,) = run.json("explain", "--resource", "PRL", *narrowed)
        (made,) = line["estimates"]
        (read,) = cited(line, "meter")
        factors = {cite["values"]["site_id"]: Decimal(cite["values"]["loss_factor"]) for cite in cited(line, "sites")}
        loads = {made["meter_id"]: made["mw"], read["values"]["resource_id"]: read["values"]["mw"]}
        assert round(sum(Decimal(loads[name]) * factors[name] for name in factors), 6) == Decimal(
            line["terms"]["metered_mw"]
        )
        return made["method"], sum(last - first + 1 for source in made["sources"] for first, last in source["rows"])

    assert (estimate("2025-07-08", 4), estimate("2025-07-09", 4)) == (("interpolated", 2), ("like_days", 3))


def test_a_site_that_was_left_out_is_named_and_not_cited(run):
    hour, _ = run.json("explain", "--resource", "HDR", "--day", "2025-07-16", "--table", "performance")[:2]
    assert [site["values"]["site_id"] for site in hour["left_out"]] == ["O2"]
    assert {cite["values"]["resource_id"] for cite in cited(hour, "meter")} == {"O1", "O3"}


def test_many_sites_are_summed_up_in_text_and_listed_in_json(run):
    line = ("explain", "--resource", "MANY", "--day", LAST, "--hour", 1, "--interval", 1, "--charge", "1105")
    assert "meter: 40 rows of 40 sites" in run.text(*line)
    assert len(cited(run.json(*line)[0], "meter")) == 40
    assert "and 37 more" in run.text("explain", "--site", "M0", "--day", LAST, "--charge", "day_ahead_energy")


def moved(run, name, when, rows="payouts"):
    return run.json("diff", "--resource", name, "--from", f"2025-{when}", "--to", f"2025-{when}")[rows]


def said(moves):
    return {cause["text"].partition("  [")[0] for move in moves for cause in move["causes"]}


def test_a_change_of_share_moves_a_payout_and_no_line(run):
    assert moved(run, "HDR", "07-07", "lines") == []
    (move,) = moves = moved(run, "O1", "07-07")
    assert move["site_amount_difference"] == "0.00" and Decimal(move["customer_amount_difference"]) > 0
    assert said(moves) == {"sites: site_id O1 from 2025-07-07 to 2025-07-07: customer_share 0.7 became 0.9"}
    assert "1 payout moved" in run.text("diff", "--resource", "O1", "--to", FIRST)


def test_a_sites_reading_or_enrolment_is_named_as_the_cause(run):
    factor = "sites: site_id O5 from 2025-07-11 to 2025-07-11: loss_factor 1.05 became 1.5"
    assert said(moved(run, "PRL", "07-11", "lines")) == {factor}
    assert factor in said(moved(run, "O4", "07-11"))
    for moves in (moved(run, "DEAL", "07-14", "lines"), moved(run, "C2", "07-14")):
        assert any(text.startswith("meter: resource_id C2, 2025-07-14 15:00") for text in said(moves))
    assert any("resource_id DEAL became RIVAL_DEAL" in text for text in said(moved(run, "C2", "07-18")))


def test_a_sites_rows_are_exported_on_its_resources_clock(run):
    def exported(table, name):
        printed = run.text("export", table, "--resource", name, "--from", "2025-07-08", "--to", "2025-07-08")
        return list(csv.DictReader(io.StringIO(printed)))

    assert [row["interval_start"] for row in exported("meter", "C1")] == [
        f"2025-07-08T{hour:02}:00:00-07:00" for hour in range(24)
    ]
    assert [row["site_id"] for row in exported("payouts", "C1")] == ["C1"]
    assert len(exported("estimates", "O5")) == 2


@pytest.mark.usefixtures("quick_replay")
def test_a_replay_gives_the_same_rows(run):
    assert "all the same" in run.text("verify", "--replay")


@pytest.fixture(scope="module")
def members(pool, run):
    run.text("bundle", "--participant", "ACME", "-o", pool.folder / "bundle.zip")
    with ZipFile(pool.folder / "bundle.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_bundle_has_nothing_of_a_site_after_it_left_for_another_participant(members):
    assert {"inputs/sites.csv", "results/estimates.csv", "results/site_performance.csv"} <= members.keys()
    assert [name for name, data in members.items() if b"RIVAL" in data or b"77.123456" in data] == []


def paid(members, **changes):
    """The bundle with amounts added to those of the first capacity payouts of sites, and those payouts' ids."""
    rows = list(csv.DictReader(io.StringIO(members["results/payouts.csv"].decode())))
    ids = []
    for site, cents in changes.items():
        row = next(row for row in rows if (row["site_id"], row["charge"]) == (site, "capacity_payment"))
        amount = Decimal(row["site_amount"]) + Decimal(cents) / 100
        customers = (amount * Decimal(row["customer_share"])).quantize(amount, "ROUND_HALF_UP")
        row |= {"site_amount": amount, "customer_amount": customers, "aggregator_amount": amount - customers}
        ids.append(row["payout_id"])
    text = "".join(",".join(map(str, line)) + "\n" for line in (rows[0], *(row.values() for row in rows)))
    return forged(members, "results/payouts.csv", members["results/payouts.csv"], text.encode()), ids


def test_a_forged_payout_fails_its_arithmetic(members, faults):  # noqa: F811
    assert ("different", "payouts of HDR 2025-07-07 capacity_payment") in faults(paid(members, O1=1)[0])
    changed, ids = paid(members, O1=500, O2=-500)
    assert faults(changed) == {("different", f"payout {each}") for each in ids}


@pytest.mark.usefixtures("quick_replay")
def test_a_replay_finds_just_the_payouts_that_were_taken_out(members, faults):  # noqa: F811
    rows = members["results/payouts.csv"].splitlines(keepends=True)
    gone = [row for row in rows if row.startswith(b"HDR,2025-07-07,")]
    found = faults(forged(members, "results/payouts.csv", b"".join(gone), b""), "--replay")
    assert found == {("different", f"payouts HDR {row.split(b',')[4].decode()}") for row in gone} and len(found) == 2
