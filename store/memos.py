"""Keeps files that are slow to work out and never alter, in a folder of the workspace's `scratch/`.

Each is named by its own hash too, so that damage shows. A workspace that is full or read-only does without.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from secrets import token_hex

import duckdb

from gridtally.store.files import sha256


class Memos:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def _paths(self) -> dict[str, list[Path]]:
        paths: dict[str, list[Path]] = {}
        for path in self.folder.glob("*.*"):
            paths.setdefault(path.stem, []).append(path)
        return paths

    def find(self, name: str) -> Path | None:
        """The whole file of this name, among those that were there at the first search."""
        return next((path for path in self._paths.get(name, ()) if path.suffix == f".{sha256(path)}"), None)

    def keep(self, name: str, write: Callable[[Path], object]) -> Path | None:
        """Keeps what `write` puts at the path that it is given. None if it could not be kept."""
        partial = self.folder / f"partial-{token_hex(8)}"
        with suppress(OSError, duckdb.IOException):
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                write(partial)
                return partial.replace(self.folder / f"{name}.{sha256(partial)}")
            finally:
                partial.unlink(missing_ok=True)
        return None
