"""The four example programmes, settled side by side, and each one's money worked out again from its hours."""

import tomllib
from fractions import Fraction

import pytest
from typer.testing import CliRunner

from gridtally.cli.demo.examples.generate import FIRST_DAY, LAST_DAY, Example
from gridtally.cli.main import app
from gridtally.markets.errors import UsageError
from tests.support.harness import Site

NAMES = ("elrp", "csrp", "pjm", "cbp")
CENTS = Fraction(5, 100)  # The lines are rounded one by one.


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    """One run serves all four, each with its resource and sites renamed."""
    folder = tmp_path_factory.mktemp("examples")
    site = Site(folder, "".join(Example.named(name).settings.replace("format_version = 3", "") for name in NAMES))
    for name in NAMES:
        Example.named(name).write(folder / name)
        for path in list((folder / name).iterdir()):
            text = path.read_text()
            for old in ("PORTFOLIO", "GROCER", "COLD_STORE", "OFFICE"):
                text = text.replace(old, f"{old}_{name}")
            path.unlink()
            path.with_name(f"{name}_{path.name}").write_text(text)
    site.ingest(*(folder / name for name in NAMES))
    site.settle(FIRST_DAY, LAST_DAY)
    return site


def hours(site, name):
    return site.rows("performance", resource_id=f"PORTFOLIO_{name}")


def paid(site, name, charge):
    return Fraction(site.total(resource_id=f"PORTFOLIO_{name}", charge=charge))


def test_they_settle_with_no_finding(settled):
    assert settled.rows("findings") == []
    assert [len(hours(settled, name)) for name in NAMES] == [9] * 4


def test_the_reported_rates_are_paid(settled):
    mwh = {name: sum(Fraction(hour["delivered_mw"]) for hour in hours(settled, name)) for name in NAMES}
    nominated = Fraction("1.18")
    assert abs(paid(settled, "elrp", "event_energy_payment") - 2000 * mwh["elrp"]) < CENTS
    assert abs(paid(settled, "csrp", "event_energy_payment") - 1000 * mwh["csrp"]) < CENTS
    assert abs(paid(settled, "csrp", "capacity_payment") - 18000 * min(mwh["csrp"] / 9, nominated)) < CENTS
    assert 100 * mwh["pjm"] < paid(settled, "pjm", "event_energy_payment") < 300 * mwh["pjm"]

    ratios = [Fraction(hour["delivered_mw"]) / nominated for hour in hours(settled, "cbp")]
    factors = [Fraction(1, 2) if r < Fraction(3, 4) else min(r, Fraction("1.05")) for r in ratios]
    assert min(ratios) > Fraction("0.6")
    assert abs(paid(settled, "cbp", "capacity_payment") - 15000 * nominated * sum(factors) / 9) < CENTS


@pytest.mark.parametrize("name", NAMES)
def test_each_says_what_is_reported_and_what_is_assumed(name):
    example = Example.named(name)
    assert all(word in example.account for word in ("Reported: ", "Assumed: ", "generated"))
    assert len(tomllib.loads(example.settings)["contracts"]) == 1


def test_an_unknown_example_or_a_folder_in_use_is_left_alone(site, tmp_path):
    unknown = CliRunner().invoke(app, ["init", str(tmp_path / "new"), "--example", "nope"]).exception
    assert isinstance(unknown, UsageError) and "cbp, csrp, elrp, pjm" in str(unknown)
    assert not (tmp_path / "new").exists()
    in_use = CliRunner().invoke(app, ["init", str(site.root), "--example", "pjm"]).exception
    assert isinstance(in_use, UsageError) and not list(site.root.glob("inbox/*"))
