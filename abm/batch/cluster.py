"""Workers on a Dask cluster. Tasks and results travel by wire, so no disk is shared."""

import asyncio
import pickle
import sys
import time
import uuid
import zlib
from collections.abc import Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from abm.batch.store import Arrays
from abm.batch.workers import Finished, Task, task_for
from abm.files.provenance import versions
from abm.model.errors import InputError, WorkerError

CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 600.0  # a job queue may take minutes to start or replace workers
_POLL_SECONDS = 1.0
_FEWEST_A_THREAD, _MOST_A_THREAD = 4, 500  # chunks in flight
_MOST_CHUNKS, _MOST_BYTES = 10_000, 250e6  # in flight on the whole cluster


def run_on_cluster(task: Task, chunks: Sequence[range], address: str) -> Finished:
    if not chunks:
        return
    with _connect(address) as client:
        from distributed import KilledWorker

        try:
            yield from _share_out(client, task, chunks)
        except KilledWorker as error:
            raise WorkerError(
                "A chunk killed several workers, perhaps for lack of memory."
            ) from error
        except ModuleNotFoundError as error:
            raise InputError(f"A worker lacks {error.name}. Install the same packages.") from None
        except (OSError, CancelledError) as error:
            raise WorkerError(f"The connection to the scheduler at {address} was lost.") from error


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'mastomys-abm[cluster]'") from None
    if not (isinstance(address, str) and address.strip()):
        raise InputError("--scheduler: expected an address, as in tcp://127.0.0.1:8786.")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers. {error}") from None


def _share_out(client: Any, task: Task, chunks: Sequence[range]) -> Finished:
    """Results download in the background, for as long as it takes, while workers are counted."""
    import cloudpickle

    batch, last_task, packed_task = uuid.uuid4().hex, None, b""
    waiting = iter(chunks)
    running: dict[Future[Arrays], range] = {}
    done: SimpleQueue[Future[Arrays]] = SimpleQueue()
    workerless_since: float | None = None
    threads, next_count, chunk_bytes = 0, 0.0, 0
    try:
        while True:
            if time.monotonic() >= next_count:
                threads = sum(client.nthreads().values())
                workerless_since = None if threads else _wait_for_workers(workerless_since)
                next_count = time.monotonic() + _POLL_SECONDS
            for chunk in islice(waiting, max(0, _in_flight(threads, chunk_bytes) - len(running))):
                if (own := task_for(task, chunk)) is not last_task:
                    last_task, packed_task = own, zlib.compress(cloudpickle.dumps(own), 1)
                key = f"mastomys-{batch}-{chunk.start}"
                future = client.submit(_Job(packed_task, chunk, _software()), key=key)
                download = asyncio.run_coroutine_threadsafe(
                    _download(client, future), client.loop.asyncio_loop
                )
                running[download] = chunk
                download.add_done_callback(done.put)
            if not running:
                return
            try:
                download = done.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            arrays = download.result()
            size = len(packed_task) + sum(array.nbytes for array in arrays.values())
            chunk_bytes = max(chunk_bytes, size)
            yield running.pop(download), arrays
    finally:
        for download in running:
            download.cancel()


async def _download(client: Any, future: Any) -> Arrays:
    """Dask runs the chunk again if its worker dies holding the result."""
    arrays: Arrays = await client.gather(future, asynchronous=True)
    return arrays


def _in_flight(threads: int, chunk_bytes: int) -> int:
    """An adaptive cluster grows by the backlog that it sees, so show it all that memory allows."""
    threads = max(threads, 1)
    room = int(_MOST_BYTES / chunk_bytes) if chunk_bytes else 0  # in chunks; 0 until one is back
    return max(_FEWEST_A_THREAD * threads, min(_MOST_A_THREAD * threads, _MOST_CHUNKS, room))


def _wait_for_workers(since: float | None) -> float:
    if since is None:
        print("The cluster has no worker. Waiting for one.", file=sys.stderr)
        return time.monotonic()
    if time.monotonic() - since > WORKERLESS_SECONDS:
        raise WorkerError(f"The cluster has had no worker for {WORKERLESS_SECONDS:g} s.")
    return since


@dataclass(frozen=True)
class _Job:
    """One chunk. Its task stays packed until the worker is known to run the same code."""

    packed_task: bytes
    chunk: range
    expected: dict[str, str]

    def __call__(self) -> Arrays:
        for name, theirs in self.expected.items():
            if (ours := _software().get(name)) != theirs:
                raise InputError(
                    f"A worker has {name} {ours}, and the machine that started the batch has "
                    f"{name} {theirs}. Install the same versions on both."
                )
        task: Task = pickle.loads(zlib.decompress(self.packed_task))
        return task(self.chunk)


def _software() -> dict[str, str]:
    """What decides the numbers. Python's bug-fix releases do not."""
    return versions() | {"python": f"{sys.version_info.major}.{sys.version_info.minor}"}
