"""What is worked out from the parsed project is kept beside it in the cache."""

import hashlib
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from filelock import FileLock

from gridtally.dbt_project.project import parsed


def kept(kind: str, key: str, code: Iterable[Path], make: Callable[[], Any]) -> Any:
    """What `make` gives, through JSON. It is made again if the key or the `code` changes, by one process at a time."""
    digest = hashlib.sha256(b"".join([key.encode(), *(path.read_bytes() for path in code)]))
    path = parsed() / f"{kind}-{digest.hexdigest()[:24]}.json"
    if not path.exists():
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                path.with_suffix(".new").write_text(json.dumps(make()), "utf-8")
                path.with_suffix(".new").replace(path)
    return json.loads(path.read_text("utf-8"))
