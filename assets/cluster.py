"""Runs a settlement's shards on a dask.distributed cluster whose workers share the workspace.

Each worker takes a shard through every step and gate, in a folder of its own, so one that dies leaves nothing that
its replacement could trip over.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any

from gridtally.assets.parcel import Parcel
from gridtally.assets.pieces import Report, finished, settle_guarded
from gridtally.assets.shard import Work
from gridtally.markets.errors import GridtallyError, UsageError

CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 60


def settle_shard(parcel: Parcel) -> Report:
    """Runs on a worker."""
    return finished(settle_guarded(parcel.opened()))


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs the extra `cluster`: pip install 'gridtally[cluster]'.") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise UsageError(
            f"No Dask scheduler answers at {address}. Nothing was settled. "
            "Check the address (such as tcp://127.0.0.1:8786), or leave out --scheduler to settle here."
        ) from None


def settle_on_cluster(
    address: str, shards: Callable[[int], Sequence[Work]], progress: Callable[[str], None]
) -> list[Report]:
    """`shards` divides the work for a number of workers."""
    with connect(address) as client:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        try:
            _await_workers(client, address)
            parcels = map(Parcel.of, shards(len(client.nthreads())))
            futures = [client.submit(settle_shard, parcel, pure=False) for parcel in parcels]
            progress(f"Sent {len(futures)} shards to {address}")
            return _gathered(client, address, futures, progress)
        except (KilledWorker, FutureCancelledError, ConnectionError) as error:
            message = f"The cluster at {address} lost a shard ({error}). Nothing was published; settle again."
            raise GridtallyError(message) from None


def _gathered(client: Any, address: str, futures: Sequence[Any], progress: Callable[[str], None]) -> list[Report]:
    told = 0
    while told < len(futures):
        time.sleep(0.2)
        done = [future for future in futures if future.done()]
        for future in done:
            if future.status != "finished":
                future.result()
        if len(done) > told:
            progress(f"{len(done)} of {len(futures)} shards done")
        told = len(done)
        _await_workers(client, address)
    return [future.result() for future in futures]


def _await_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKERLESS_SECONDS)
    except (TimeoutError, OSError):
        raise UsageError(
            f"The scheduler at {address} has had no worker for {WORKERLESS_SECONDS} s. Nothing was published. "
            "Start some with `dask worker ADDRESS --nthreads 1`."
        ) from None
