"""The columns that a stored input has beyond its table's own: where each row came from, and its precedence."""

from gridtally.quality.columns import Column, Kind, Table
from gridtally.quality.inputs import METER, METER_LABELS, ROW

FILE = Column("file", Kind.TEXT, "The file that the row came from.")
FILE_HASH = Column("file_hash", Kind.TEXT, "That file's SHA-256, which is its name under `originals/`.")
SOURCE_ID = Column("source_id", Kind.INTEGER, "The reading of that file, in the ingest run's manifest.")
LINEAGE = (FILE, ROW, FILE_HASH, SOURCE_ID)
PRECEDENCE = Column("precedence", Kind.INTEGER, "A higher one supersedes a lower.")
CANCELLED_SQL = "coalesce(cancelled, false) as cancelled"


def stored_columns(table: Table) -> list[Column]:
    return [*table.columns, *(METER_LABELS if table is METER else ())]
