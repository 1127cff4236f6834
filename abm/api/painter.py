"""A second process that gets ready to draw while a command starts and its study runs.

Importing Matplotlib takes a sixth of a short command, on a core that would be idle. If the
painter cannot be had, or fails, the command draws the same figures itself.
"""

import os
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from abm.api.catalogue import view_of
from abm.batch.forks import CAN_FORK, Fork
from abm.files.result import Result
from abm.views.pictures import Drawing, Picture, draw, warm_up

_MOST_CELLS = 3_000_000  # of tables to copy; a larger batch has more need of memory than of haste


class _Painter:
    """The result goes to it through a file, so that handing it over never waits."""

    def __init__(self, study: str, cores: int, stack: ExitStack) -> None:
        self._parcel = tempfile.TemporaryFile()  # noqa: SIM115
        stack.callback(self._discard)
        waiting, ringing = os.pipe()
        self._bell = stack.enter_context(open(ringing, "wb", buffering=0))  # noqa: SIM115
        try:
            self.fork = Fork(lambda: self._paint(study, cores, waiting))
        finally:
            os.close(waiting)
        stack.callback(self.fork.stop)
        self.result: Result[Any] | None = None

    def hand_over(self, result: Result[Any]) -> None:
        pickle.dump(replace(result, tables=dict(result.tables), _bulk=None), self._parcel)
        self._parcel.flush()
        self._bell.close()
        self.result = result

    def _discard(self) -> None:
        with suppress(OSError):  # what a full disk refused is tried again on closing
            self._parcel.close()

    def _paint(self, study: str, cores: int, waiting: int) -> list[Picture]:
        self._bell.close()
        view = view_of(study)
        warm_up()
        os.read(waiting, 1)  # until the bell closes, as it also does if the command is killed
        self._parcel.seek(0)
        result = pickle.load(self._parcel)
        return draw(lambda: view.charts(result), Drawing(forks=2 * cores))


_CURRENT: ContextVar[_Painter | None] = ContextVar("painter", default=None)


@contextmanager
def standing_by(study: str, jobs: int | None) -> Iterator[None]:
    """Only for a process of our own, before it has started any thread."""
    allowed = len(os.sched_getaffinity(0)) if CAN_FORK else 1
    with ExitStack() as stack:
        if (cores := min(allowed, jobs or allowed)) > 1:
            with suppress(OSError):  # no more processes are allowed, or no file
                stack.callback(_CURRENT.reset, _CURRENT.set(_Painter(study, cores, stack)))
        yield


def begin(result: Result[Any]) -> None:
    """Have a painter, if there is one, start on the result's figures."""
    if painter := _CURRENT.get():
        if sum(table.size for table in result.tables.values()) <= _MOST_CELLS:
            with suppress(Exception):  # a user's class may not pickle
                painter.hand_over(result)
        if painter.result is None:
            painter.fork.stop()


def pictures(result: Result[Any]) -> list[Picture]:
    """The painter's, or else drawn here, where any real fault will show."""
    painter = _CURRENT.get()
    if painter and painter.result is result:
        with suppress(ChildProcessError):
            return painter.fork.value()
    return draw(lambda: view_of(result.study).charts(result), Drawing())
