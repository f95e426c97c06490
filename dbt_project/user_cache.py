"""Where things that are worked out from the installed package are kept between commands."""

import os
import tempfile
from pathlib import Path

_temporary: list[tempfile.TemporaryDirectory[str]] = []


def cache_root() -> Path:
    """The user's cache or, for an account that has none, a private folder among the temporary files."""
    try:
        home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("GRIDTALLY_CACHE") or Path(home, "gridtally"))
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except (OSError, RuntimeError):
        pass
    _temporary.append(tempfile.TemporaryDirectory(prefix="gridtally-"))
    return Path(_temporary[-1].name)
