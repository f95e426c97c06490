"""Replacing, cancelling and revising, in the store's own terms: the rows in force and what is in doubt."""

import random
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zipfile import ZipFile

import pytest

from gridtally.api.history import run_records
from gridtally.intake.reading import Hints
from gridtally.quality.inputs import INPUTS
from gridtally.store.inputs.doubts import doubts
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.ingest.inbox import Inbox
from gridtally.store.inputs.windows import ALL_TIME
from gridtally.store.inputs.withdrawal import withdraw
from gridtally.store.sql import connect, records
from tests.support.harness import Inputs, Site

START = datetime(2025, 7, 15, 5, tzinfo=UTC)
HOUR = timedelta(hours=1)
REPLACING = '[[files]]\npattern = "events.csv"\nreplace = true\n'


@pytest.fixture(autouse=True)
def no_warehouse(monkeypatch):
    """Nothing here reads it, and rebuilding it is most of a small ingest's time."""
    for module in ("publish", "ingest", "skeleton", "withdrawal"):
        monkeypatch.setattr(f"gridtally.store.{module}.refresh_warehouse", lambda _: None)


def events(*rows, **columns):
    """Each row is a resource, and its first and last hours from the start of 15 July."""
    inputs = Inputs("ieso")
    for name, first, last in rows:
        inputs.event("test", START + first * HOUR, START + last * HOUR, name, **columns)
    return inputs


def send(site, inputs, prefix="", **options):
    """Under the table's own name, from a new folder."""
    site.deliveries += 1
    return site.ingest(inputs.write(site.folder / f"delivery-{site.deliveries}", prefix), **options)


def codes(outcomes):
    return sorted(
        finding.code for outcome in outcomes for finding in outcome.findings if finding.code != "unknown_resource"
    )


def hours(row):
    return tuple((row[edge] - START) // HOUR for edge in ("interval_start", "interval_end"))


def in_force(site, table="events"):
    return records(connect(), InputReader(site.ledger).rows(table))


def spans(site):
    return sorted((row["resource_id"], *hours(row)) for row in in_force(site))


def doubted(site):
    rows = records(connect(), doubts(InputReader(site.ledger), ALL_TIME))
    return sorted((row["code"], row["resource_id"] or row["location"] or "", *hours(row)) for row in rows)


KEYS = {
    "events": {"kind": "test"},
    "schedules": {"stage": "day_ahead"},
    "offers": {"stage": "real_time"},
    "obligations": {"period_start": START - 24 * HOUR, "period_end": START + 240 * HOUR},
    "reserves": {"product": "spin"},
    "given_baselines": {},
    "ramp_rates": {},
    "capacity_bids": {"product": "spin"},
}


def generated(generator, slots):
    """Rows of every table that can be cancelled. A slot is a resource and six hours, and holds one row."""
    inputs = Inputs("ieso")
    for table, key in KEYS.items():
        for name, slot in slots:
            first = slot * 6 + generator.randint(0, 2)
            needed = [c.name for c in INPUTS[table].columns if c.required and c.name in INPUTS[table].values]
            values = {column: generator.randint(1, 99) for column in needed}
            span = START + first * HOUR, START + (first + generator.randint(1, 4)) * HOUR
            inputs.add(table, *span, resource_id=name, **key, **values)
    return inputs


def by_the_hour(site):
    return sorted(
        (table, hour, str([row[name] for name in INPUTS[table].names if not name.startswith("interval_")]))
        for table in KEYS
        for row in in_force(site, table)
        for hour in range(*hours(row))
    )


@pytest.mark.parametrize("seed", [0])
def test_a_mistake_that_is_replaced_or_cancelled_might_never_have_been_sent(tmp_path, seed):
    generator = random.Random(seed)
    slots = [(name, slot) for name in "ABC" for slot in range(8)]
    generator.shuffle(slots)
    base, right = generated(generator, slots[:8]), generated(generator, slots[5:12])
    clean, untidy = Site(tmp_path / "clean"), Site(tmp_path / "untidy")
    for site in (clean, untidy):
        send(site, base, "base-")
    send(clean, right)

    stray, cancelling = generated(generator, slots[12:18]), Inputs("ieso")
    for table, rows in stray.tables.items():
        for row in rows:
            cut = datetime.fromisoformat(row["interval_start"]) + timedelta(minutes=generator.randint(1, 59))
            key = {name: row[name] for name in INPUTS[table].key if name in row} | {"cancelled": True}
            cancelling.add(table, row["interval_start"], cut, **key).add(table, cut, row["interval_end"], **key)
    mistakes = [(generated(generator, generator.sample(slots, 10)), ""), (stray, "stray-")]
    generator.shuffle(mistakes)
    for inputs, prefix in mistakes:
        send(untidy, inputs, prefix)
    assert by_the_hour(untidy) != by_the_hour(clean)
    remedies = [(right, "", True), (cancelling, "cancelled-", None)]
    generator.shuffle(remedies)
    for inputs, prefix, replace in remedies:
        assert codes(send(untidy, inputs, prefix, replace=replace)) == []
    assert (by_the_hour(untidy), doubted(untidy)) == (by_the_hour(clean), [])


def test_replacing_is_one_run_that_lists_what_went_and_a_refusal_changes_nothing(site):
    site.ingest(Inputs("ieso").resource("A", "hdr"))
    assert codes(send(site, events(("A", 1, 2), ("A", 50, 51)), replace=True)) == ["nothing_replaced"]
    assert send(site, events(("A", 3, 2)), replace=True, may_refuse=True)[0].refused
    assert spans(site) == [("A", 1, 2), ("A", 50, 51)]
    said = []
    send(site, events(("A", 2, 3)), replace=True, progress=said.append)
    assert spans(site) == [("A", 2, 3)]
    assert said[-2].startswith("Withdrew events.csv (")
    assert said[-1] == "Left empty: events has no rows for A on 2025-07-17."
    assert [file["replaced"] for file in list(run_records(site.ledger))[3]["files"]] == [False, True]


def test_an_earlier_version_comes_back_when_it_is_sent_again_and_not_for_lying_in_the_inbox(site):
    site.configure(REPLACING)
    inbox, first, second = site.root / "inbox", events(("A", 1, 2)), events(("A", 5, 6))

    def night():
        waiting = Inbox(site.ledger)
        new = waiting.new(waiting.unseen())
        site.ingest(inbox, named=[inbox], only_new=True)
        return len(new), spans(site)

    for version, span in ((first, (1, 2)), (second, (5, 6)), (first, (1, 2))):
        version.write(inbox)
        assert night() == (1, [("A", *span)])
    send(site, second, named=[])
    assert night() == (0, [("A", 5, 6)])
    assert site.ingest(inbox, named=[inbox], replace=True)[0].withdrawn


def test_a_zip_replaces_the_members_that_it_lacks(site, tmp_path):
    for members in ({"a": 1, "b": 3, "c": 5}, {"a": 1, "b": 7}):
        with ZipFile(tmp_path / "july.zip", "w") as archive:
            for name, hour in members.items():
                archive.write(events((name, hour, hour + 1)).write(tmp_path / "loose") / "events.csv", f"{name}.csv")
        site.ingest(tmp_path / "july.zip", replace=True)
    assert spans(site) == [("a", 1, 2), ("b", 7, 8)]


def test_registrations_are_judged_as_they_would_stand_after_replacing(site):
    send(site, Inputs("ieso").resource("LOAD", "prl").resource("MOVED", "prl"))
    send(site, Inputs("ieso").resource("HDR", "hdr", parent_id="LOAD"), "more-")
    (orphaning,) = send(site, Inputs("ieso").resource("MOVED", "prl"), replace=True, may_refuse=True)
    assert "HDR's parent LOAD is unknown" in orphaning.findings[0].message
    moved = Inputs("ieso").resource("LOAD", "prl").resource("MOVED", "glr", market="aeso", valid_from="2025-01-01")
    send(site, moved, replace=True)
    assert sorted((row["resource_id"], row["market"]) for row in in_force(site, "resources")) == [
        ("HDR", "ieso"),
        ("LOAD", "ieso"),
        ("MOVED", "aeso"),
    ]


@pytest.mark.parametrize("remedy", ["replace", "cancel", "meant", "withdraw"])
def test_what_a_revision_drops_is_in_doubt_until_it_is_remedied(site, remedy):
    send(site, events(("A", -30, -29), ("A", 1, 2), ("B", 3, 7), ("C", 30, 31)))
    revised = events(("A", 1, 2), ("B", 3, 5))
    assert codes(send(site, revised)) == ["left_in_force"] * 2
    assert doubted(site) == [("left_in_force", "B", 5, 7), ("left_in_force", "C", 30, 31)]
    if remedy == "replace":
        send(site, revised, replace=True)
    elif remedy == "cancel":
        send(site, events(("B", 5, 7), ("C", 30, 31), cancelled=True))
    elif remedy == "meant":
        site.configure(REPLACING.replace("true", "false"))
        send(site, revised)
    else:
        withdraw(site.ledger, [site.ledger.sources[-1].file_hash])
    assert doubted(site) == []
    assert (("C", 30, 31) in spans(site)) is (remedy in ("meant", "withdraw"))


def test_a_file_that_repeats_under_half_or_begins_later_is_no_revision(site):
    send(site, events(("A", 1, 2), ("B", 1, 2), ("C", 1, 2)))
    assert codes(send(site, events(("A", 1, 3))) + send(site, events(("A", 25, 26)))) == []


def test_files_of_one_ingest_disagree_only_on_other_values(site):
    first, second = Inputs("ieso"), Inputs("ieso")
    for inputs, value in ((first, 1), (second, 2)):
        inputs.meter("A", START, START + 2 * HOUR, 5).meter("A", START + 2 * HOUR, START + 3 * HOUR, value)
        inputs.price("day_ahead", START, START + value * HOUR, value)
        inputs.event("performance", START, START + HOUR, balancing_ratio=value / 2)
        inputs.offer("A", "day_ahead", START, START + 9 * HOUR, [(9, 1), (8, 2)])
        inputs.offer("A", "day_ahead", START, START + HOUR, [(7, 3)])
        inputs.resource("A", "prl", max_mw=value, valid_from="2025-07-16", valid_to="2025-07-16")
    folder = site.deliver(first, second)
    warnings = [f.message for outcome in site.ingest(folder) for f in outcome.findings if f.code == "files_disagree"]
    assert len(warnings) == 4
    assert any("1-0-meter.csv and 1-1-meter.csv" in message for message in warnings)
    assert [row[1:] for row in doubted(site)] == [("", 0, 1), ("A", 2, 3), ("A", 19, 43), ("NODE", 0, 1)]
    withdraw(site.ledger, ["1-0-events.csv", "1-1-resources.csv"])
    site.ingest(folder / "1-0-meter.csv", folder / "1-1-prices.csv")
    assert (doubted(site), sum(row["mw"] for row in in_force(site, "meter"))) == ([], 11)


def test_a_cancellation_that_meets_nothing_warns(site):
    site.ingest(events((None, 1, 2)))
    assert codes(site.ingest(events(("A", 1, 2), cancelled=True))) == ["cancels_nothing"]
    assert codes(site.ingest(events((None, 1, 2), cancelled=True))) == []


def test_an_offer_is_cancelled_by_its_stamp_and_all_are_by_none(site):
    def offer(mw, **columns):
        return Inputs("ieso").offer("A", "real_time", START, START + HOUR, [(mw, mw)], **columns)

    site.ingest(offer(1, submitted_at=START - HOUR), offer(2, submitted_at=START), offer(3, standing=True))
    for stamp, found, left in ((START + HOUR, ["cancels_nothing"], [1, 2, 3]), (START, [], [1, 3]), (None, [], [3])):
        assert codes(site.ingest(offer(None, submitted_at=stamp, cancelled=True))) == found
        assert sorted(row["mw"] for row in in_force(site, "offers")) == left


def export(site, name, meter, first=0, minutes=60, **channels):
    """A utility's file, with the kW of each channel from the hour `first` on."""
    step = timedelta(minutes=minutes)
    lines = ["Meter Number,Start,End," + ",".join(f"{channel} kW" for channel in channels)]
    for n, values in enumerate(zip(*channels.values(), strict=True)):
        start = START + first * HOUR + n * step
        lines.append(",".join([meter, start.isoformat(), (start + step).isoformat(), *map(str, values)]))
    (site.folder / name).write_text("\n".join(lines))
    return site.folder / name


def net_kw(site):
    """By the hour, from the readings; the hourly sums that baselines read must agree."""
    found = {}
    for row in in_force(site, "meter"):
        hour = (row["interval_start"] - START) // HOUR
        found[hour] = found.get(hour, 0) + row["mw"] * (row["interval_end"] - row["interval_start"]).seconds
    summed = records(connect(), InputReader(site.ledger, probe=connect()).meter_hours(ALL_TIME))
    assert sorted((hours(row)[0], row["mw_seconds"]) for row in summed) == sorted(found.items())
    return [found[hour] * 1000 / 3600 for hour in sorted(found)]


@pytest.mark.parametrize("order", ["together", "received first"])
def test_channels_are_netted_and_each_supersedes_only_itself(site, order):
    site.configure('[meters]\n"77" = "A"')
    files = [export(site, "d.csv", "77", Delivered=[100, 200]), export(site, "r.csv", "77", Received=[10, 20])]
    for paths in [files] if order == "together" else [files[1:], files[:1]]:
        outcomes = site.ingest(*paths)
    assert ("second_channel" in codes(outcomes), doubted(site), net_kw(site)) == (True, [], [90, 180])
    if order != "together":
        return
    site.ingest(export(site, "r2.csv", "77", minutes=30, Received=[30, 50]))
    assert net_kw(site) == [60, 180]
    site.ingest(export(site, "both.csv", "77", first=1, Delivered=[300, 400], Received=[3, 4]))
    site.ingest(export(site, "d2.csv", "77", first=2, Delivered=[500]))
    assert net_kw(site) == [60, 297, 496]
    site.ingest(Inputs("ieso").meter("A", START, START + HOUR, "0.061"))
    assert net_kw(site) == [61, 297, 496]
    assert sum(row["mw"] for row in site.rows("meter")) * 1000 == 61 + 297 + 496


def test_a_second_meter_is_refused_and_an_exchange_is_not(site):
    hints = Hints(resource="A")
    site.ingest(export(site, "old.csv", "0077", Usage=[1, 2]), hints=hints)
    (second,) = site.ingest(export(site, "other.csv", "88", first=1, Usage=[8]), hints=hints, may_refuse=True)
    assert "withdraw the first and enrol both as sites" in second.findings[0].message
    site.ingest(export(site, "again.csv", "77", Usage=[3]), export(site, "new.csv", "88", 2, Usage=[9]), hints=hints)
    assert net_kw(site) == [3, 2, 9]
    site.configure('[meters]\n"99" = "A"')
    (own,) = site.ingest(Inputs("ieso").meter("99", START, START + HOUR, 1), may_refuse=True)
    assert codes([own]) == ["second_meter"]
    site.ingest(export(site, "new.csv", "99", 2, Usage=[7]), replace=True)
    assert net_kw(site) == [3, 2, 7]


def test_rows_stored_in_format_1_can_be_cancelled_and_corrected(tmp_path):
    with ZipFile(Path(__file__).parents[2] / "fixtures" / "format_1.zip") as archive:
        archive.extractall(tmp_path / "workspace")
    site = Site(tmp_path)
    schedules, readings = in_force(site, "schedules"), in_force(site, "meter")
    row, reading = schedules[0], readings[0]
    key = {name: row[name] for name in ("resource_id", "stage")}
    later = Inputs("ieso").add("schedules", row["interval_start"], row["interval_end"], cancelled=True, **key)
    span = reading["interval_start"], reading["interval_end"]
    later.add("meter", *span, resource_id=reading["resource_id"], mw=reading["mw"] + 1, meter_number="7")
    assert codes(site.ingest(later)) == []
    assert sorted(in_force(site, "schedules"), key=str) == sorted(schedules[1:], key=str)
    assert sum(each["mw"] for each in in_force(site, "meter")) == sum(each["mw"] for each in readings) + 1


def test_a_load_s_missing_channel_is_never_taken_for_zero(site):
    site.configure('[meters]\n"77" = "A"\n"88" = "SOLAR"')
    site.ingest(Inputs("ieso").resource("A", "prl"), export(site, "r.csv", "77", first=1, Received=[10, 20]))
    assert net_kw(site) == []
    site.ingest(export(site, "d.csv", "77", Delivered=[100, 200]), export(site, "d2.csv", "77", 3, Delivered=[400]))
    assert (net_kw(site), doubted(site)) == ([100, 190, 400], [("missing_channel", "A", 3, 4)])
    withdraw(site.ledger, ["r.csv"])
    assert (net_kw(site), doubted(site)) == ([100, 200, 400], [])
    site.ingest(Inputs("ieso").resource("SOLAR", "generator"), export(site, "g.csv", "88", 9, Received=[7]))
    assert net_kw(site) == [100, 200, 400, 7]


@pytest.mark.parametrize(("program", "sign"), [("generator", -1), ("prl", 1)])
def test_a_generator_s_output_is_positive_however_its_channels_come(site, program, sign):
    site.configure('[meters]\n"88" = "A"')
    site.ingest(
        export(site, "both.csv", "88", 0, Delivered=[2, 30], Received=[500, 0]),
        export(site, "net.csv", "88", 2, Delivered=[1], Received=[41], Net=[-40]),
    )
    site.ingest(Inputs("ieso").resource("A", program))
    assert net_kw(site) == [sign * kw for kw in (-498, 30, -40)]
    site.ingest(export(site, "d.csv", "88", 3, Delivered=[3]), export(site, "r.csv", "88", 3, Received=[10]))
    site.ingest(export(site, "amended.csv", "88", 0, Received=[600]))
    assert net_kw(site) == [sign * kw for kw in (-598, 30, -40, -7)]


def test_a_generator_s_one_channel_is_its_output(site):
    site.configure('[meters]\n"88" = "A"')
    rows = site.folder / "rows.csv"
    rows.write_text(f"Meter,Start,End,Channel,kW\n88,{START.isoformat()},{(START + HOUR).isoformat()},Received,9\n")
    site.ingest(Inputs("ieso").resource("A", "generator"), rows, export(site, "g.csv", "88", 1, Generation=[7, -1]))
    assert net_kw(site) == [9, 7, -1]


def test_a_channel_with_no_direction_supersedes_only_itself(site):
    def channel(name, kw):
        path = site.folder / f"{name}-{kw}.csv"
        path.write_text(
            f"Resource,Start,End,Channel,kW\nA,{START.isoformat()},{(START + HOUR).isoformat()},{name},{kw}"
        )
        return site.ingest(path, may_refuse=True)

    assert (codes(channel(1, 100) + channel(2, 10)), net_kw(site)) == (["ambiguous_channel"], [100])
    assert (codes(channel(1, 90)), net_kw(site)) == ([], [90])


def test_what_looks_like_taking_back_and_is_not_says_so(site):
    send(site, events(("A", 1, 2)))
    for mark in ({"status": "Cancelled"}, {"deleted": "true"}):
        assert codes(send(site, events(("A", 1, 2), **mark), may_refuse=True)) == ["bad_header"]
    (site.folder / "events.csv").write_text("market,kind,resource_id,interval_start,interval_end\n")
    assert codes(site.ingest(site.folder / "events.csv")) == ["nothing_replaced"]
    assert codes(send(site, events(("A", 1, 2)), "copy-")) == []
    send(site, events(("A", 1, 2), cancelled=True), "cancel-")
    assert (codes(send(site, events(("A", 1, 2)), "again-")), spans(site)) == (["already_in_force"], [])
