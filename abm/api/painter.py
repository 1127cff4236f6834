"""A second process that gets ready to draw while a command's study runs.

Importing Matplotlib takes a sixth of a short command, on a core that would be idle. If the
painter cannot be had, or fails, the command draws the same files itself.
"""

import os
import pickle
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

from abm.api.catalogue import view_of
from abm.batch.forks import CAN_FORK, Fork
from abm.files.result import Result

Files = list[tuple[str, bytes]]
_MOST_CELLS = 3_000_000  # of tables to copy; a larger batch has more need of memory than of haste
_WAITING: ContextVar[tuple[Fork[Files], BinaryIO] | None] = ContextVar("painter", default=None)


@contextmanager
def standing_by(study: str, jobs: int | None) -> Iterator[None]:
    """Only for a process of our own, before it has started any thread."""
    with ExitStack() as stack:
        if (cores := _cores(jobs)) > 1:
            with suppress(OSError):  # no more processes are allowed
                reading, writing = os.pipe()
                orders = stack.enter_context(open(writing, "wb", buffering=0))
                with open(reading, "rb") as inbox:
                    fork = Fork(partial(_paint, study, cores, inbox, orders))
                stack.callback(fork.stop)
                stack.callback(_WAITING.reset, _WAITING.set((fork, orders)))
        yield


def _cores(jobs: int | None) -> int:
    allowed = len(os.sched_getaffinity(0)) if CAN_FORK else 1
    return min(allowed, jobs or allowed)


def painted(result: Result[Any]) -> Files | None:
    """The figures and the page, if a painter made them."""
    waiting = _WAITING.get()
    if waiting is None:
        return None
    fork, orders = waiting
    try:
        if sum(table.size for table in result.tables.values()) > _MOST_CELLS:
            return None
        with open(orders.fileno(), "wb", closefd=False) as pipe:
            pickle.dump(replace(result, tables=dict(result.tables), _bulk=None), pipe)
        return fork.value()
    except Exception:  # drawing here instead will show any real fault
        return None
    finally:
        fork.stop()


def _paint(study: str, cores: int, inbox: BinaryIO, orders: BinaryIO) -> Files:
    orders.close()  # or else the wait would outlast a command that is killed
    from abm.views import pictures, report

    view = view_of(study)
    pictures.warm_up()
    for name in ("report.html", "parts.html"):
        report.template(name)
    return list(report.render(pickle.load(inbox), view, pictures.Drawing(forks=cores)))
