"""Which original files a replay has to read."""

from gridtally.dbt_project.isolation import cause_in_values
from gridtally.markets.parameters import Rules
from gridtally.markets.rulebook import completed
from gridtally.store.calculation.database import load_scratch
from gridtally.store.ledger.runs import RULES, Ledger, Run
from gridtally.store.sql import connect


def files_to_replay(ledger: Ledger, run: Run) -> set[str]:
    """The hashes of the originals that the run's days draw on when all of each is calculated, with nothing reused.

    A run records only those that it read. Since format 3 those can be fewer, as it may rest on earlier runs' rows.
    """
    recorded = set(run.manifest.input_hashes)
    if run.manifest.format_version < 3:
        return recorded
    seen = ledger.up_to(run.manifest.inputs_as_of or 0)
    rules = completed(Rules.model_validate_json(run.text(RULES)))
    try:
        with connect() as connection:
            return recorded | load_scratch(connection, seen, rules, [day.key for day in run.manifest.days])
    except Exception as error:
        if not cause_in_values(error):
            raise
        return {source.file_hash for source in seen.sources}
