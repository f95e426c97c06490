"""The demo's generated portfolio, which has every kind of settlement line. It is the same on every run."""

from datetime import date
from pathlib import Path

from gridtally.cli.demo import alberta, california, new_york, ontario

FIRST_DAY, LAST_DAY = date(2025, 4, 30), date(2025, 5, 2)
SETTINGS = """\
# The gridtally demo. All of its data is generated.
format_version = 3

[parameters.aeso.over_performance_rate]
reference = "The demo's generated contract"
2025-01-01 = 50

# The demo's obligation period is three days long, so it expects fewer event hours than a year's.
[parameters.aeso.performance_hours]
reference = "The demo's generated contract"
2025-01-01 = 1

[parameters.aeso.availability_hours]
reference = "The demo's generated contract"
2025-01-01 = 6

# One of the aggregator's sites has a short gap, which is estimated.
[gaps]
fill = true

[markets.new_york]
timezone = "America/New_York"
currency = "USD"
holidays = "nerc"

[contracts.peak_relief]
reference = "The demo's generated contract"
baseline_method = "nyiso_high_5_of_10"
energy_price = 1000
capacity_price = 18000
"""


def write(folder: Path) -> None:
    """Writes a CSV file for each market and input table."""
    for market in (alberta, ontario, california, new_york):
        market.generate(FIRST_DAY, LAST_DAY).write(folder, LAST_DAY)
