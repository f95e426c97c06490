"""What `gridtally init` writes."""

from pathlib import Path

from gridtally.markets.errors import UsageError
from gridtally.quality.inputs import INPUTS
from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.warehouse import refresh_warehouse
from gridtally.store.workspace import FORMAT_VERSION, SETTINGS, Workspace

SETTINGS_TEXT = f"""\
# Settings for this workspace. All but format_version are optional: remove the #s to use an example.
format_version = {FORMAT_VERSION}

# A market of your own, for a utility's programme. Its clock and currency are fixed once it has rows.
# [markets.coned]
# timezone = "America/New_York"
# currency = "USD"
# holidays = "nerc"

# A programme or contract. Name it in the program column of resources.
# [contracts.relief]
# baseline_method = "nyiso_high_5_of_10"
# energy_price = 1000  # For each MWh delivered.
# capacity_price = 18000  # For each MW and month.

# Override a rule parameter from a date on. `gridtally parameters` lists them all.
# [parameters.aeso.over_performance_rate]
# reference = "Our contract, clause 7"
# 2025-01-01 = 50

# Your own baseline method. Name it in the baseline_method column of resources.
# [baseline_methods.high_4_of_5]
# business_days = 5
# business_highest = 4

# [holidays.aeso]
# add = [2026-08-03]
# remove = [2026-11-11]

# Hints for files that do not say what they hold, by file name.
# [[files]]
# pattern = "plant4_*.csv"
# resource = "PLANT_4"
# timezone = "America/Toronto"
# unit = "kwh"

# A file that is always sent whole withdraws the earlier ones of its name.
# [[files]]
# pattern = "events.csv"
# replace = true

# A utility's meter numbers, and the resources that they measure.
# [meters]
# "0012345" = "PLANT_4"

# Operators whose prices `fetch` and `nightly` download, for the locations that are registered.
# [[feeds]]
# market = "ieso"
# [[feeds]]
# market = "caiso"
# [[feeds]]
# market = "aeso"
# key_env = "AESO_API_KEY"  # The environment variable that holds your key. Never write the key here.

# Estimate short gaps in readings, in place of holding the day.
# [gaps]
# fill = true

# The aggregator alone bears penalties, and customers share only in the rest.
# [payouts]
# customers_share_charges = false

# When `gridtally ui` runs the nightly job, and the first day that it is to settle.
# [nightly]
# cron = "30 4 * * *"
# timezone = "America/Toronto"
# since = 2025-07-01
# restate = false  # Whether `nightly` settles history again after an upgrade.

# Where an unattended run reports a failure, money in doubt, a hold or a refused file.
# [notify]
# webhook = "https://chat.example.com/hooks/settlement"
"""


def create(root: Path) -> Workspace:
    """Makes a workspace, or completes one. Nothing that is already there is replaced."""
    if root.exists() and not root.is_dir():
        raise UsageError(f"{root} is a file. Name a folder for the workspace.")
    files = {root / "templates" / f"{table.name}.csv": ",".join(table.names) + "\n" for table in INPUTS.values()}
    (root / "inbox").mkdir(parents=True, exist_ok=True)
    (root / "templates").mkdir(exist_ok=True)
    for path, text in (files | {root / SETTINGS: SETTINGS_TEXT}).items():
        if not path.exists():
            path.write_text(text, "utf-8")
    workspace = Workspace.open(root)
    refresh_warehouse(Ledger.load(workspace))
    return workspace
