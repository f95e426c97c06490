"""Starts the workers and hands them work. It imports little, so that they can load while the caller does.

They are plain subprocesses. `multiprocessing` would run the user's script again in each, and its workers can outlive
a parent that is killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import pairwise
from queue import SimpleQueue
from typing import Any

from gridtally.dbt_project.user_cache import cache_root
from gridtally.markets.errors import GridtallyError, UsageError
from gridtally.store.sql import connect

SETTING = "GRIDTALLY_WORKERS"
MOST_WORKERS = 4
BYTES_EACH = 3_500_000_000
# dbt makes locks, and Python would warn of them on the user's terminal as it clears them up after a stopped worker.
QUIET = "ignore:resource_tracker"
LOST = (
    "A worker process ended with status {status}, most often for lack of memory. Nothing from its run was published. "
    f"Run the same command again; with {SETTING}=0 it calculates one thing at a time."
)


def asked_for() -> int | None:
    text = os.environ.get(SETTING, "")
    if text and not text.isdecimal():
        raise UsageError(f"{SETTING} is {text!r}. Set it to a number of processes, such as 2, or to 0 for none.")
    return int(text) if text else None


def worker_count() -> int:
    """One for each core, as far as memory goes. DuckDB knows both, a container's limits included."""
    if (count := asked_for()) is not None:
        return count
    with connect() as connection:
        query = "select current_setting('threads'), parse_formatted_bytes(current_setting('memory_limit'))"
        ((cores, memory),) = connection.sql(query).fetchall()
    count = min(cores, memory // BYTES_EACH, MOST_WORKERS)
    return count if count > 1 else 0


class Worker:
    """It has a session of its own, so Ctrl-C reaches only this process. It ends when its standard input closes.

    It uses this process's cache. With a temporary one of its own, it would parse again and leave that behind.
    """

    def __init__(self) -> None:
        # Python passes over a Path that a script has put in sys.path.
        folders = os.pathsep.join(each for each in sys.path if each and isinstance(each, str))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-W", QUIET, "-m", "gridtally.assets.workers.process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": folders, "GRIDTALLY_CACHE": str(cache_root())},
            start_new_session=True,
        )

    def answers(self, parcel: object) -> Iterator[Any]:
        """Each report, then None or else the error that stopped the work."""
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(pickle.dumps(parcel), self.process.stdin)
            self.process.stdin.flush()
            while (answer := pickle.load(self.process.stdout)) is not None and not isinstance(answer, list):
                yield answer
        except (EOFError, OSError, pickle.UnpicklingError):
            self.process.kill()
            answer = [GridtallyError(LOST.format(status=self.process.wait()))]
        yield _chained(answer) if answer else None

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        with suppress(OSError), self.process:
            self.stop()


def _chained(errors: list[BaseException]) -> BaseException:
    for error, cause in pairwise(errors):
        error.__cause__ = cause
    return errors[0]


_standing_by: ContextVar[list[Worker]] = ContextVar("standing_by")


@contextmanager
def standby() -> Iterator[None]:
    """Has a worker load dbt for a settlement inside this block, while this process is still to load Dagster."""
    waiting = [Worker()] if "dagster" not in sys.modules and worker_count() else []
    token = _standing_by.set(waiting)
    try:
        yield
    finally:
        _standing_by.reset(token)
        for worker in waiting:
            worker.close()


def is_standing_by() -> bool:
    return bool(_standing_by.get([]))


class Pool:
    """At most `size` workers, each started when there is first work for it."""

    def __init__(self, size: int) -> None:
        self._threads = ThreadPoolExecutor(size)
        self._all = [_standing_by.get().pop()] if is_standing_by() else []
        self._idle = list(self._all)
        self._is_closed = False

    def submit(self, parcel: object) -> Generator[Any, None, None]:
        """The work goes ahead whether or not its reports are being read."""
        answers: SimpleQueue[Any] = SimpleQueue()
        self._threads.submit(self._serve, parcel, answers)
        return _reports(answers)

    def close(self) -> None:
        self._is_closed = True
        for worker in self._all:
            worker.stop()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._all:
            worker.close()

    def _serve(self, parcel: object, answers: SimpleQueue[Any]) -> None:
        try:
            worker = self._free_worker()
            if not self._is_closed:
                for answer in worker.answers(parcel):
                    if answer is None:
                        self._idle.append(worker)
                    answers.put(answer)
        except Exception as error:
            answers.put(error)

    def _free_worker(self) -> Worker:
        with suppress(IndexError):
            return self._idle.pop()
        self._all.append(worker := Worker())
        return worker


def _reports(answers: SimpleQueue[Any]) -> Generator[Any, None, None]:
    for answer in iter(answers.get, None):
        if isinstance(answer, BaseException):
            raise answer
        yield answer
