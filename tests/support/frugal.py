"""Importing this, before any library, keeps the tests' processes from spending time on threads and garbage."""

import gc
import os

# The tests' tables are too small to share out, and each core has tests of its own. DuckDB reads the first of these,
# and Arrow and NumPy the second. With one core, a settlement starts workers only if GRIDTALLY_WORKERS asks for them.
for name in ("SLURM_CPUS_ON_NODE", "OMP_NUM_THREADS"):
    os.environ.setdefault(name, "1")

# As the command does: Dagster and dbt make a million objects that never die.
gc.set_threshold(100_000, 50, 100)
