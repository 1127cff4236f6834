"""Runs a task over replicates, chunk by chunk.

Chunks depend on the work alone, never on the number of workers, and come back in order. So a
batch gives the same numbers however it is spread, broken off or resumed.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from abm.batch.cluster import run_on_cluster
from abm.batch.progress import progress_bar
from abm.batch.store import Arrays, ChunkStore
from abm.batch.workers import Finished, Task, run_locally


class Cost(Protocol):
    """How to share out a task. A `Simulation` is one; so is a `Workload`."""

    @property
    def chunk_size(self) -> int: ...
    @property
    def replicate_seconds(self) -> float: ...
    @property
    def is_compiled(self) -> bool: ...


@dataclass(frozen=True)
class Workload:
    chunk_size: int
    replicate_seconds: float  # a rough estimate
    is_compiled: bool = True  # whether the task releases the GIL, so that threads will do


@dataclass(frozen=True)
class Batch:
    jobs: int | None = None  # all cores by default
    store: ChunkStore | None = None
    scheduler: str | None = None  # address of a Dask scheduler, in place of local workers
    # Refuses tables of so many bytes if they will not fit. Ask before simulating.
    check_room: Callable[[float], None] | None = None

    def chunks(
        self, label: str, task: Task, replicates: range, cost: Cost, *, keep: bool = True
    ) -> Iterator[Arrays]:
        """Yield `task(chunk)` in order. The task must pickle, and touch no file.

        With `keep`, finished chunks are stored under `label`. The label must then name all
        that the task depends on, beyond the scenario and options (less the number of
        replicates). Its first line is shown in the progress bar.
        """
        store = self.store if keep else None
        size = cost.chunk_size
        chunks = [replicates[start : start + size] for start in range(0, len(replicates), size)]
        ready: dict[range, Arrays] = {}
        for chunk in chunks:
            if store and (arrays := store.load(label, chunk)) is not None:
                ready[chunk] = arrays
        missing = [chunk for chunk in chunks if chunk not in ready]
        with (
            progress_bar(label.split("\n")[0], len(replicates)) as advance,
            closing(self._run(task, missing, cost)) as finished,
        ):
            advance(sum(map(len, ready)))
            for chunk in chunks:
                while chunk not in ready:
                    done, ready[done] = next(finished)
                    if store:
                        store.save(label, done, ready[done])
                    advance(len(done))
                yield ready.pop(chunk)
            next(finished, None)  # let the workers wind down in order

    def gather(
        self, label: str, task: Task, replicates: range, cost: Cost, *, keep: bool = True
    ) -> Arrays:
        """The arrays of all `chunks`, joined along their first axis."""
        return joined(list(self.chunks(label, task, replicates, cost, keep=keep)))

    def _run(self, task: Task, chunks: list[range], cost: Cost) -> Finished:
        if self.scheduler is not None:
            return run_on_cluster(task, chunks, self.scheduler)
        seconds = cost.replicate_seconds * sum(map(len, chunks))
        return run_locally(task, chunks, self.jobs, seconds, cost.is_compiled)


def joined(parts: list[Arrays]) -> Arrays:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
