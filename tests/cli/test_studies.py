import json
from collections import Counter
from datetime import date, datetime, timedelta
from decimal import Decimal

import gridtally
from gridtally.dbt_project.studies import study
from tests.support.harness import Inputs, at


def test_baseline_accuracy_replays_each_method_on_days_with_no_event(site):
    """The load is 10 MW, but 12.5 MW in the evening of the 16th, and 0 through an outage on the 15th."""

    def load(start):
        return {15: 0, 16: 12.5 if start.hour >= 16 else 10}.get(start.day, 10) if start.month == 7 else 10

    inputs = (
        Inputs("aeso").resource("SITE", "glr", valid_from="2025-08-01").meter("SITE", "2025-06-16", "2025-07-17", load)
    )
    site.ingest(inputs.event("outage", "2025-07-15", "2025-07-16", "SITE"))
    rows = json.loads(site.run("baseline-accuracy", "SITE", "--from", "2025-07-14", "--json").stdout)
    assert len(rows) == 6
    for row in rows:
        # Errors of 0 and -2.5 MW on a mean load of 11.25 MW.
        assert (row["days"], row["hours"], Decimal(row["margin_mw"])) == (2, 8, Decimal("2.5"))
        assert (row["bias_percent"], row["relative_rmse_percent"]) == ("-11.11", "15.71")


def test_baseline_accuracy_takes_a_site_and_a_resource_made_of_sites(site):
    """STEADY is 4 MW. SHIFTY is 5 MW, but 7.5 MW in the evening of the 16th, and counts double."""
    inputs = Inputs("aeso").resource("POOL", "glr", valid_from="2025-08-01")
    inputs.add("sites", site_id="STEADY", resource_id="POOL", valid_from="2025-08-01")
    inputs.add("sites", site_id="SHIFTY", resource_id="POOL", valid_from="2025-08-01", loss_factor=2)
    inputs.meter("STEADY", "2025-06-16", "2025-07-17", 4)
    inputs.meter("SHIFTY", "2025-06-16", "2025-07-17", lambda t: 7.5 if (t.month, t.day, t.hour) >= (7, 16, 16) else 5)
    site.ingest(inputs.event("outage", "2025-07-15", "2025-07-16", "POOL"))
    rows = gridtally.open(site.root).baseline_accuracy(["POOL", "SHIFTY"], "2025-07-14")
    assert Counter((row["resource_id"], row["days"], row["mean_mw"], row["bias_percent"]) for row in rows) == {
        # Errors of 0 and -5 MW, on 14 and 19 MW in all, and on 10 and 15 MW at the site.
        ("POOL", 2, Decimal("16.5"), Decimal("-15.15")): 6,
        ("SHIFTY", 2, Decimal("12.5"), Decimal(-20)): 6,
    }


def test_the_prudential_price_is_the_median_of_each_hours_higher_price(site):
    inputs = Inputs("ieso").resource("PRL", "prl")
    hours = [(10, [40] * 12), (50, [20] * 12), (20, [30] * 11 + [31]), (5, [-8] * 12), (900, [900] * 11)]
    for n, (day_ahead, real_time) in enumerate(hours):
        start = at("ieso", datetime(2025, 7, 15, n).isoformat())
        inputs.price("day_ahead", start, start + timedelta(hours=1), day_ahead)
        for k, price in enumerate(real_time):
            inputs.price("real_time", start + timedelta(minutes=5 * k), start + timedelta(minutes=5 * k + 5), price)
    namesake = Inputs("caiso").resource("PUMP", "participating_load")
    for stage in ("day_ahead", "real_time"):
        namesake.price(stage, "2025-07-14", "2025-07-16", 700)
    site.ingest(inputs, namesake)
    rows = study(site.ledger, "prudential_prices", "ieso", [{"PRL"}], (date(2025, 7, 14), date(2025, 7, 15)))
    # The last hour is incomplete, and California's NODE is another place. The rest give 5, 30 1/12, 40 and 50.
    assert list(rows) == [{"location": "NODE", "hours": 4, "price": Decimal("35.04167")}]
