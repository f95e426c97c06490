"""Where things that are worked out from the installed package are kept between commands."""

import os
import tempfile
from functools import cache
from pathlib import Path


def cache_root() -> Path:
    """The user's cache or, for an account that has none, a private folder among the temporary files."""
    try:
        home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("GRIDTALLY_CACHE") or Path(home, "gridtally")).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except (OSError, RuntimeError):
        pass
    return Path(_temporary().name)


@cache
def _temporary() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="gridtally-")
