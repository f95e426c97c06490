"""`make bench`, or `make bench BENCH='small night --resources 1000'`. Prints the figures as a Markdown table."""

import argparse
import os
import platform
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.scenarios import SCENARIOS, prepare
from benchmarks.workspaces import Workspaces


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("scenarios", nargs="*", help=f"Any of {', '.join(SCENARIOS)}, run in that order. Default: all.")
    parser.add_argument(
        "--resources", type=int, default=10_000, help="For the night. The year has a tenth; sites, ten times."
    )
    parser.add_argument("--days", type=int, default=365, help="For the year, from 10 to 365.")
    parser.add_argument("--tries", type=int, default=3, help="Short work is timed so often, and the best stands.")
    parser.add_argument("--folder", type=Path, help="Where to work. The year needs about 20 GB.")
    parser.add_argument(
        "--keep",
        type=Path,
        metavar="FOLDER",
        help="Keep ingested history here, and use what is there. Empty it after a change to what ingest stores.",
    )
    parser.add_argument("--prepare", action="store_true", help="Only fill the folder of --keep, and measure nothing.")
    options = parser.parse_args()
    if unknown := set(options.scenarios) - SCENARIOS.keys():
        parser.error(f"There is no scenario {min(unknown)!r}.")
    if options.prepare and not options.keep:
        parser.error("--prepare needs a folder: give --keep.")
    if not 10 <= options.days <= 365 or options.tries < 1 or options.resources < 2:
        parser.error("Give --days from 10 to 365, --tries from 1 and --resources from 2.")
    names = [name for name in SCENARIOS if name in (options.scenarios or SCENARIOS)]
    with tempfile.TemporaryDirectory(prefix="gridtally-bench-", dir=options.folder) as folder:
        run = Workspaces(Path(folder), options.resources, options.days, options.tries, options.keep)
        if options.prepare:
            return prepare(run, names)
        print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
        print("\n| Work | Measured |\n|---|---|", flush=True)
        if names != ["optimiser"]:
            run.warm_up()
        for name in names:
            began = time.monotonic()
            for work, measured in SCENARIOS[name](run):
                print(f"| {work} | {measured} |", flush=True)
            print(f"({name} took {time.monotonic() - began:.0f} s)", file=sys.stderr)


main()
