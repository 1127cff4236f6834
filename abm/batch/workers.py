"""Workers on this machine: threads for compiled code, processes for Python."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from abm.batch.store import Arrays
from abm.model.errors import WorkerError

Task: TypeAlias = Callable[[range], Arrays]
Finished: TypeAlias = Generator[tuple[range, Arrays], None, None]

# Estimated seconds of work below which starting workers costs more than it saves.
_WORTH_THREADS, _WORTH_PROCESSES = 0.05, 4.0


@dataclass(frozen=True)
class Separate:
    """Tasks that share nothing, numbered as chunks of one. A worker is sent only its own."""

    tasks: Sequence[Task]

    def __call__(self, chunk: range) -> Arrays:
        return self.tasks[chunk.start](chunk)


def task_for(task: Task, chunk: range) -> Task:
    return task.tasks[chunk.start] if isinstance(task, Separate) else task


def run_locally(
    task: Task, chunks: Sequence[range], jobs: int | None, seconds: float, compiled: bool
) -> Finished:
    if jobs == 1 or len(chunks) < 2 or seconds < (_WORTH_THREADS if compiled else _WORTH_PROCESSES):
        yield from ((chunk, task(chunk)) for chunk in chunks)
        return
    import joblib

    guard = {} if compiled else {"initializer": _follow_parent, "initargs": (os.getpid(),)}
    parallel = joblib.Parallel(
        n_jobs=min(jobs or joblib.cpu_count(), len(chunks)),
        backend="threading" if compiled else "loky",
        batch_size=1,
        max_nbytes=None,
        return_as="generator_unordered",
        **guard,
    )
    finished = parallel(joblib.delayed(_work)(task_for(task, chunk), chunk) for chunk in chunks)
    try:
        for item in finished:  # noqa: UP028 - `yield from` would close it before the filter is set
            yield item
    except BrokenExecutor as error:
        raise WorkerError("A worker process died, perhaps for lack of memory.") from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of abandoned chunks
            finished.close()


def _work(task: Task, chunk: range) -> tuple[range, Arrays]:
    return chunk, task(chunk)


def _follow_parent(parent_id: int) -> None:
    """Worker processes would otherwise outlive a parent that is killed, even as they start."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
