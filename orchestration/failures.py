"""Turns whatever stopped a command into a message and an exit status."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager

from gridtally.markets.errors import DataError, GridtallyError

WHOLE = "Whatever was published before is intact."
FULL = f"The disk is full. {WHOLE} Free some space and run the same command again."
READ_ONLY = f"cannot be written. {WHOLE} Check its permissions, and that its disk is not mounted read-only."
MEMORY = (
    "DuckDB ran out of memory: {cause}\n"
    f"{WHOLE} Raise GRIDTALLY_MEMORY_LIMIT or, for a settlement of many days, lower GRIDTALLY_CHUNK. Then run the same "
    "command again."
)
DAGSTER = (
    "Dagster's own storage, in the workspace's dagster/ folder, cannot be used: {cause}\n"
    f"{WHOLE} No settlement depends on that folder. Correct dagster/dagster.yaml if you changed it, or else move the "
    "folder away, and run the same command again."
)
# DuckDB and SQLite report the operating system's errors only as text.
SAYS_FULL = re.compile(r"No space left on device|disk is full|quota exceeded|File too large", re.IGNORECASE)
SAYS_READ_ONLY = re.compile(r"Read-only file system|Permission denied|readonly database", re.IGNORECASE)
SAYS_NO_MEMORY = re.compile(r"Out of Memory Error: (.*)")
SAYS_DAMAGED = re.compile(
    r"No magic bytes|too small to be a Parquet|TProtocolException|ZSTD|Footer length|corrupt", re.IGNORECASE
)
DAGSTER_DATABASES = ("sqlite3", "sqlalchemy", "alembic", "psycopg2", "psycopg")


def explained(error: BaseException) -> tuple[str, int]:
    chain = list(_causes(error))
    message, status = next(filter(None, map(_recognised, chain)), None) or (
        f"gridtally failed: {type(error).__name__}: {error}\n"
        f"{WHOLE} This is a fault of ours; set GRIDTALLY_DEBUG=1 to see where it arose.",
        1,
    )
    notes = dict.fromkeys(note for each in chain for note in getattr(each, "__notes__", ()))
    return "\n".join([message, *notes]), status


@contextmanager
def dagster_storage() -> Iterator[None]:
    """Whatever goes wrong in here is to do with Dagster's storage or its settings."""
    try:
        yield
    except Exception as error:
        if any(map(_recognised, _causes(error))):
            raise
        raise GridtallyError(DAGSTER.format(cause=" ".join(str(error).split())[:300])) from error


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__


def _recognised(error: BaseException) -> tuple[str, int] | None:
    text, package = str(error), type(error).__module__.lstrip("_").partition(".")[0]
    if SAYS_FULL.search(text) and not isinstance(error, DataError):
        return FULL, 1
    if (short := SAYS_NO_MEMORY.search(text)) and not isinstance(error, DataError):
        return MEMORY.format(cause=short[1]), 1
    if isinstance(error, GridtallyError):
        # dbt reports Ctrl-C as a failure with no message.
        return text.strip() or f"The run was interrupted. {WHOLE} Run the same command again.", error.exit_status
    if isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return f"{error.filename} {READ_ONLY}", 1
    if SAYS_READ_ONLY.search(text):
        return f"The workspace {READ_ONLY}\n{text.splitlines()[0]}", 1
    if package in DAGSTER_DATABASES:
        cause = str(getattr(error, "orig", error)).partition("\n")[0]
        if cause in ("disk I/O error", "unable to open database file"):
            return f"The workspace's dagster/ folder {READ_ONLY} Its disk may also be full. ({cause})", 1
        return DAGSTER.format(cause=f"{cause}."), 1
    if package == "duckdb" and SAYS_DAMAGED.search(text):
        remedy = "Run `gridtally verify`, and restore what it names from a backup."
        return f"A stored file is damaged: {text.splitlines()[0]}\n{remedy}", DataError.exit_status
    return None
