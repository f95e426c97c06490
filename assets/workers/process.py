"""A worker: takes pickled parcels of work on standard input, and answers with reports on standard output."""

import gc
import os
import pickle
import sys
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO


def main() -> None:
    gc.set_threshold(100_000, 50, 100)
    parcels: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(parcels,), daemon=True).start()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    from gridtally.assets.pieces import settle_guarded
    from gridtally.dbt_project.runner import warm_up

    with suppress(Exception):  # The work will meet the same fault, and report it.
        warm_up()
    gc.freeze()
    while True:
        parcel = parcels.get()
        try:
            for report in settle_guarded(pickle.loads(parcel).opened()):
                _send(report, answers)
        except Exception as error:
            _send(_with_causes(error), answers)
        else:
            _send(None, answers)


def _listen(parcels: SimpleQueue[bytes]) -> None:
    """The input closes when the parent ends, however it ends. A worker publishes nothing, so it can just stop."""
    try:
        with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as requests:
            while True:
                parcels.put(pickle.load(requests))
    finally:
        os._exit(0)


def _send(answer: object, answers: BinaryIO) -> None:
    try:
        answers.write(pickle.dumps(answer))
        answers.flush()
    except BrokenPipeError:
        os._exit(0)


def _with_causes(error: BaseException) -> list[BaseException]:
    """Pickling drops an error's cause and its traceback, so these follow it in a list."""
    if os.environ.get("GRIDTALLY_DEBUG"):
        traceback.print_exception(error)
    chain = [error]
    while (cause := chain[-1].__cause__) and cause not in chain:
        chain.append(cause)
    return list(map(_portable, chain))


def _portable(error: BaseException) -> BaseException:
    with suppress(Exception):
        if str(pickle.loads(pickle.dumps(error))) == str(error):
            return error
    return RuntimeError(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
