"""A workspace's folders and settings."""

import os
import shutil
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from secrets import token_hex
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout

from gridtally.markets.errors import DataError, UsageError
from gridtally.store.files import move_into_place, sha256

if TYPE_CHECKING:
    from gridtally.markets.parameters import Rules

FORMAT_VERSION = 3
SETTINGS = "gridtally.toml"
SECTIONS = (
    "format_version",
    "parameters",
    "baseline_methods",
    "holidays",
    "markets",
    "contracts",
    "gaps",
    "payouts",
    "files",
    "meters",
    "feeds",
    "nightly",
    "notify",
)


def check_format(version: object, place: str | Path) -> None:
    if not isinstance(version, int) or version < 1:
        raise DataError(f"{place}: {version!r} is not a format version. Restore the file from a backup.")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{place} is in format version {version}, and this gridtally reads up to {FORMAT_VERSION}. "
            "Nothing was changed. Upgrade gridtally to open this workspace."
        )


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def open(cls, root: Path) -> "Workspace":
        workspace = cls(root.resolve())
        if not (workspace.root / SETTINGS).is_file():
            raise UsageError(
                f"{root} is not a workspace: it has no {SETTINGS}. "
                "Make one with `gridtally init DIR`, or name one with --workspace."
            )
        check_format(workspace.settings.get("format_version", FORMAT_VERSION), SETTINGS)
        return workspace

    @cached_property
    def settings(self) -> dict[str, Any]:
        try:
            settings = tomllib.loads((self.root / SETTINGS).read_text("utf-8-sig"), parse_float=Decimal)
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise UsageError(f"{SETTINGS} cannot be read: {error}. Correct it, and save it as UTF-8.") from None
        unknown = [name for name in settings if name not in SECTIONS]
        if unknown and settings.get("format_version", FORMAT_VERSION) in range(1, FORMAT_VERSION + 1):
            raise UsageError(f"{SETTINGS}: there is no setting {unknown[0]!r}. Choose from: {', '.join(SECTIONS)}.")
        return settings

    @cached_property
    def rules(self) -> "Rules":
        from gridtally.markets.rulebook import load_rules

        return load_rules(self.settings)

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    def original(self, file_hash: str) -> Path:
        return self.root / "originals" / file_hash[:2] / file_hash

    def keep_original(self, path: Path, scratch: Path) -> str:
        """Copies a file in under its hash, and returns that. The copy is what is hashed, so the two always agree."""
        copy = scratch / f"original-{token_hex(8)}"
        shutil.copyfile(path, copy)
        file_hash = sha256(copy)
        kept = self.original(file_hash)
        if kept.exists() and sha256(kept) == file_hash:
            copy.unlink()
        else:
            move_into_place(copy, kept)
        return file_hash

    def lock(self, name: str = "publish") -> FileLock:
        """Writers take turns at this for the moment of publishing. Readers never take it."""
        (self.root / "scratch").mkdir(exist_ok=True)
        return FileLock(self.root / "scratch" / f"{name}.lock")

    @contextmanager
    def alive(self, name: str) -> Iterator[None]:
        """Shows other processes that this piece of work is going on. A kill leaves the sign behind, unlocked."""
        (self.root / "scratch").mkdir(exist_ok=True)
        sign = self.root / "scratch" / f"alive-{name}"
        with FileLock(sign.with_suffix(".lock"), thread_local=False):
            try:
                sign.touch()
                yield
            finally:
                sign.unlink(missing_ok=True)
        with suppress(OSError):
            sign.with_suffix(".lock").unlink()

    def is_alive(self, name: str) -> bool | None:
        """False, once, if that work was killed. None if it has not begun or has ended."""
        sign = self.root / "scratch" / f"alive-{name}"
        if not sign.exists():
            return None
        try:
            with FileLock(sign.with_suffix(".lock"), timeout=0):
                sign.unlink()
        except Timeout:
            return True
        except FileNotFoundError:
            return None
        sign.with_suffix(".lock").unlink(missing_ok=True)
        return False

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder on the workspace's own disk, removed afterwards. Those that killed runs left go first."""
        with self.lock("scratch"):
            for abandoned in (self.root / "scratch").glob("run-*"):
                try:
                    with FileLock(abandoned / "in-use.lock", timeout=0):
                        shutil.rmtree(abandoned, ignore_errors=True)
                except (Timeout, OSError):
                    continue
            folder = self.root / "scratch" / f"run-{os.getpid()}-{token_hex(4)}"
            folder.mkdir()
            in_use = FileLock(folder / "in-use.lock", thread_local=False)
            in_use.acquire()
        try:
            yield folder
        finally:
            with self.lock("scratch"):
                in_use.release()
                shutil.rmtree(folder, ignore_errors=True)
