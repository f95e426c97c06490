"""Two participants who share files and an aggregate, settled once and then corrected. One has awkward names."""

import shutil
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
from typer.testing import CliRunner

from gridtally.cli.main import app
from gridtally.intake.reading import Hints
from gridtally.markets.errors import GridtallyError
from tests.support.harness import Inputs, Site

DAY, NEXT = "2025-07-15", "2025-07-16"
OURS = {"participant_id": "a'b"}
THEIRS = {"participant_id": "RIVAL"}


def alberta():
    """A 30 MW load that owes 10 MW and falls to 24 for an hour. Its offer is restated during the day."""
    rows = Inputs("aeso").resource("=1+1", "glr", **OURS).resource("RIVAL_GLR", "glr", **THEIRS)
    rows.meter("=1+1", "2025-06-25", NEXT, lambda t: 24 if (t.day, t.hour) == (15, 17) else 30)
    rows.meter("RIVAL_GLR", "2025-06-25", NEXT, "77.123456")
    rows.add("obligations", "2025-07-01", NEXT, resource_id="=1+1", obligation_mw=10, price=100)
    rows.offer("=1+1", "real_time", "2025-07-01", NEXT, [(500, 12)])
    rows.offer("=1+1", "real_time", DAY, NEXT, [(500, 7)], submitted_at=f"{DAY}T09:00-06:00")
    rows.offer("=1+1", "real_time", DAY, NEXT, [(500, 3)], submitted_at=f"{DAY}T20:00-06:00")
    rows.event("availability", "2025-07-10 17:00", "2025-07-10 18:00", "=1+1")
    rows.event("outage", "2025-07-09 10:00", "2025-07-09 11:00", "=1+1")
    for kind in ("availability", "performance"):
        rows.event(kind, f"{DAY} 17:00", f"{DAY} 18:00", "=1+1")
    return rows


def ontario():
    rows = Inputs("ieso").add("aggregates", aggregate_id="SHARED", meter_disaggregation="true")
    rows.resource("../x", "dispatchable_load", **OURS).resource("MOVER", "dispatchable_load", **OURS)
    rows.resource("<script>", "generator", aggregate_id="SHARED", **OURS)
    rows.resource("RIVAL_GEN", "generator", aggregate_id="SHARED", **THEIRS)
    for name, mw in (("../x", 12), ("MOVER", 12), ("<script>", 40), ("RIVAL_GEN", "66.654321")):
        rows.meter(name, DAY, NEXT, mw).schedule(name, "day_ahead", DAY, NEXT, 10)
    # Ours is held only because theirs, in the same aggregate, has no meter.
    rows.add("aggregates", aggregate_id="PAIR", meter_disaggregation="false")
    rows.resource("WAITER", "generator", aggregate_id="PAIR", **OURS)
    rows.resource("RIVAL_DARK", "generator", aggregate_id="PAIR", **THEIRS)
    rows.meter("WAITER", DAY, NEXT, 10).schedule("WAITER", "day_ahead", DAY, NEXT, 10)
    for name in ("<script>", "RIVAL_GEN"):
        rows.schedule(name, "dispatch", DAY, NEXT, 50)
    rows.price("real_time", f"{DAY} 08:00", f"{DAY} 09:00", "0.01", product="uplift")
    return rows.price("day_ahead", DAY, NEXT, 30).price("real_time", DAY, NEXT, 60)


@pytest.fixture(scope="session")
def story(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("story") / "it's [odd]", warehouse=True)
    site.ingest(alberta(), ontario())
    # A utility's own export, in a zip, which only its hints make readable.
    hours = (f"07/15/2025 {hour:02}:00,12000\n" for hour in range(12, 24))
    with ZipFile(site.folder / "utility.zip", "w") as archive:
        archive.writestr("usage.csv", "Time,Usage\n" + "".join(hours))
    site.ingest(site.folder / "utility.zip", hints=Hints(resource="../x", unit="kwh", stamp="start", date_order="mdy"))
    first = site.settle(DAY)
    site.ingest(
        Inputs("aeso").meter("=1+1", "2025-07-14 17:00", "2025-07-14 19:00", 40),
        Inputs("ieso")
        .meter("../x", f"{DAY} 08:00", f"{DAY} 08:05", 13, minutes=5)
        .meter("../x", f"{DAY} 09:00", f"{DAY} 10:00", 12)
        .resource("MOVER", "dispatchable_load", location="UNPRICED", **OURS),
    )
    site.configure("[parameters.aeso.availability_share]\n2025-01-01 = 0.8\n")
    return SimpleNamespace(site=site, first=first, second=site.settle(DAY), day=DAY)


@pytest.fixture
def copy(story, tmp_path):
    """The story's workspace, to be damaged."""
    return shutil.copytree(story.site.root, tmp_path / "copy")


@pytest.fixture(scope="session")
def command():
    """Runs a command in this process, and gives what it printed."""

    def run(*arguments, status=0):
        done = CliRunner().invoke(app, list(map(str, arguments)))
        if isinstance(done.exception, GridtallyError):
            assert done.exception.exit_status == status, done.exception
            return str(done.exception)
        if not isinstance(done.exception, SystemExit | None):
            raise done.exception
        assert done.exit_code == status, done.output
        return done.stdout

    return run
