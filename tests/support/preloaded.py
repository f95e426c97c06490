"""What every command would load for itself, loaded once in the process that the commands are forked from.

Nothing here may open a database or start a thread, since neither survives a fork.
"""

import gc
import pkgutil
from importlib import import_module

from gridtally.dbt_project.files import fingerprint
from gridtally.dbt_project.invocation import import_dbt
from gridtally.dbt_project.project import evidence
from gridtally.markets.catalog import rule_files

FOLDERS = ("intake", "store", "assets", "api", "cli")
MODULES = (
    "gridtally.orchestration.launch",
    "gridtally.orchestration.event_log",
    "gridtally.orchestration.nightly",
    "dagster._core.execution.execute_in_process",
    "dagster._core.executor.in_process",
    "dagster._core.instance.factory",
    "dagster._core.secrets.env_file",
    "dagster._core.storage.runs.sqlite",
    "dagster._core.storage.schedules.sqlite",
    "dbt.adapters.duckdb",
    "dbt.task.run",
    "fsspec",
    "holidays.countries.canada",
    "holidays.countries.united_states",
    "pandera.backends.pandas.container",
    "pandera.strategies.pandas_strategies",
    "pyarrow.pandas_compat",
    "upath",
)

gc.disable()
import_dbt()
for folder in FOLDERS:
    package = import_module(f"gridtally.{folder}")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        import_module(module.name)
for name in MODULES:
    import_module(name)
rule_files(), fingerprint(), evidence()
# A search for garbage would touch, and so copy, every page that a command shares with this process.
gc.freeze()
gc.enable()
