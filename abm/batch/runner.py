"""Runs a task over replicates, chunk by chunk.

Chunks depend on the work alone, never on the number of workers, and come back in order. So a
batch gives the same numbers however it is spread, broken off or resumed.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from abm.batch.cluster import run_on_cluster
from abm.batch.progress import progress_bar
from abm.batch.store import Arrays, ChunkStore
from abm.batch.workers import Finished, Separate, Task, run_locally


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
        size = cost.chunk_size
        chunks = [replicates[start : start + size] for start in range(0, len(replicates), size)]
        places = {chunk: (label, chunk) for chunk in chunks}
        return self._in_order(label, task, places, cost, self.store if keep else None)

    def each(self, label: str, tasks: Mapping[str, Task], cost: Cost) -> Iterator[Arrays]:
        """Yield the arrays of tasks that differ, in order, as one batch.

        Each is stored under its name, which must tell all that it depends on, as a label does.
        The `cost` is that of one task.
        """
        places = {range(at, at + 1): (name, range(1)) for at, name in enumerate(tasks)}
        return self._in_order(label, Separate(list(tasks.values())), places, cost, self.store)

    def gather(
        self, label: str, task: Task, replicates: range, cost: Cost, *, keep: bool = True
    ) -> Arrays:
        """The arrays of all `chunks`, joined along their first axis."""
        return joined(list(self.chunks(label, task, replicates, cost, keep=keep)))

    def _in_order(
        self,
        label: str,
        task: Task,
        places: Mapping[range, tuple[str, range]],  # of each chunk in the store
        cost: Cost,
        store: ChunkStore | None,
    ) -> Iterator[Arrays]:
        # Stored chunks are read again in their turn: together they may not fit in memory.
        stored = {chunk for chunk in places if store and store.load(*places[chunk]) is not None}
        missing = [chunk for chunk in places if chunk not in stored]
        ready: dict[range, Arrays] = {}
        with (
            progress_bar(label.split("\n")[0], sum(map(len, places))) as advance,
            closing(self._run(task, missing, cost)) as finished,
        ):
            advance(sum(map(len, stored)))
            for chunk, place in places.items():
                if store and chunk in stored:
                    ready[chunk] = store.load(*place) or task(chunk)
                while chunk not in ready:
                    done, ready[done] = next(finished)
                    if store:
                        store.save(*places[done], ready[done])
                    advance(len(done))
                yield ready.pop(chunk)
            next(finished, None)  # let the workers wind down in order

    def _run(self, task: Task, chunks: list[range], cost: Cost) -> Finished:
        if self.scheduler is not None:
            return run_on_cluster(task, chunks, self.scheduler)
        seconds = cost.replicate_seconds * sum(map(len, chunks))
        return run_locally(task, chunks, self.jobs, seconds, cost.is_compiled)


def joined(parts: list[Arrays]) -> Arrays:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
