"""What is worked out from the parsed project is kept beside it in the cache."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from gridtally.dbt_project.project import parsed


def kept(kind: str, key: str, code: Iterable[Path], make: Callable[[], Any]) -> Any:
    """What `make` gives, through JSON. It is made again if the key or the `code` changes, by one process at a time."""
    path = _path(kind, key, code)
    if not path.exists():
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                _write(path, make())
    return _read(path)


@contextmanager
def kept_entries(kind: str, key: str, code: Iterable[Path]) -> Iterator[dict[str, Any]]:
    """As `kept`, for a dictionary that grows. What is added to it is kept beside what other processes have added."""
    path = _path(kind, key, code)
    entries = _read(path) if path.exists() else {}
    count = len(entries)
    yield entries
    if len(entries) > count:
        with FileLock(path.with_suffix(".lock")):
            _write(path, (_read(path) if path.exists() else {}) | entries)


def _path(kind: str, key: str, code: Iterable[Path]) -> Path:
    digest = hashlib.sha256(b"".join([key.encode(), *(path.read_bytes() for path in code)]))
    return parsed() / f"{kind}-{digest.hexdigest()[:24]}.json"


def _read(path: Path) -> Any:
    return json.loads(path.read_text("utf-8"))


def _write(path: Path, value: Any) -> None:
    path.with_suffix(".new").write_text(json.dumps(value), "utf-8")
    path.with_suffix(".new").replace(path)
