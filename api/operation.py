"""What every operation shares: the workspace's folder, errors by kind, and care for the caller's process."""

import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from gridtally.api.arguments import Moment, PathName, as_moment, as_path, silent
from gridtally.markets.errors import DataError, GridtallyError, InternalError, StorageError, UsageError
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    from gridtally.store.ledger.runs import Ledger
    from gridtally.store.workspace import Workspace

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def operation(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Whatever stops it is raised as a `GridtallyError`, but for a call that does not fit its signature."""

    @wraps(function)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        try:
            with _process_kept():
                return function(*arguments, **options)
        except GridtallyError:
            raise
        except Exception as error:
            if error.__traceback__ and not error.__traceback__.tb_next:
                raise
            raise _by_kind(error) from error

    return guarded


@contextmanager
def _process_kept() -> Iterator[None]:
    """A Dagster run leaves its own SIGTERM handler behind, and some libraries add warning filters as they load."""
    if threading.current_thread() is not threading.main_thread():  # No other may set a handler, or swap the filters.
        yield
        return
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with warnings.catch_warnings():
            yield
    finally:
        for number, handler in handlers.items():
            if handler is not None and signal.getsignal(number) != handler:
                signal.signal(number, handler)


def _by_kind(error: Exception) -> GridtallyError:
    from gridtally.orchestration.failures import explained

    message, status = explained(error)
    unforeseen = message.startswith("gridtally failed") and not isinstance(error, OSError)
    return {2: UsageError, 3: DataError}.get(status, InternalError if unforeseen else StorageError)(message)


class Folder:
    """It remembers nothing but the path, so each operation sees the settings and the runs as they then are."""

    root: Path
    progress: Progress

    @operation
    def __init__(self, path: PathName, progress: Progress | None = None) -> None:
        from gridtally.store.workspace import Workspace

        self.root = Workspace.open(as_path(path)).root
        self.progress = progress or silent

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.root)!r})"

    def __fspath__(self) -> str:
        return str(self.root)

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    def _stored(self) -> "Workspace":
        from gridtally.store.workspace import Workspace

        return Workspace.open(self.root)

    def _ledger(self, run: str | None = None, as_of: Moment | None = None) -> "Ledger":
        from gridtally.store.ledger.runs import Ledger

        if run and as_of:
            raise UsageError("Give --run or --as-of, not both.")
        ledger = Ledger.load(self._stored())
        if as_of:
            return ledger.at(as_moment(as_of))
        return ledger.up_to(ledger.run(str(run)).sequence) if run else ledger
