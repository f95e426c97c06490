"""Whether a day's version can take another layer. `status` asks this too, and need not wait for pyarrow to load."""

from gridtally.quality.results import RESULTS
from gridtally.store.ledger.runs import DayVersion

MOST_LAYERS = 16


def can_carry(version: DayVersion) -> bool:
    """False if the day should be calculated and written whole: it has many layers, or files with other columns."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if len(version.layers) >= MOST_LAYERS or version.layers[0].run.manifest.format_version == 1:
        return False
    try:
        return all(
            pq.read_schema(run.path(part)).names == table.names
            for run in (layer.run for layer in version.layers)
            for table in RESULTS.values()
            for part in run.filed(table.name, version.result.key)[:1]
        )
    except pa.ArrowInvalid:
        return False  # The comparison with the whole day will name the damaged file.
