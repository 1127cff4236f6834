"""Short work in forked copies of this process, which start with everything already imported.

A fork says nothing of why it failed. Its caller then does the work itself, where an error shows
as usual. So the work must change nothing outside its own memory.
"""

import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Generic, TypeVar

Value = TypeVar("Value")
CAN_FORK = sys.platform == "linux"  # Windows cannot, and the libraries of macOS may crash


class Fork(Generic[Value]):
    """Starts `work` at once. Call either `value` or `stop`."""

    def __init__(self, work: Callable[[], Value]) -> None:
        reading, writing = os.pipe()
        try:
            self._pid = os.fork()
        except OSError:
            os.close(reading)
            os.close(writing)
            raise
        if self._pid == 0:
            try:
                os.close(reading)
                _detach()
                with open(writing, "wb") as pipe:
                    pickle.dump(work(), pipe)
            finally:
                os._exit(0)
        os.close(writing)
        self._pipe = open(reading, "rb")  # noqa: SIM115 - `stop` closes it

    def value(self) -> Value:
        """Raises `ChildProcessError` if the work failed."""
        try:
            value: Value = pickle.load(self._pipe)
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError("The fork gave no answer.") from None
        finally:
            self.stop()
        return value

    def stop(self) -> None:
        if not self._pipe.closed:
            self._pipe.close()
            with suppress(OSError):  # a parent that ignores SIGCHLD has nothing to wait for
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)


def _detach() -> None:
    """Leave the terminal, and the answer to Ctrl-C, to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(nowhere, stream)


def in_forks(works: Iterable[Callable[[], Value]], at_once: int) -> list[Value]:
    """Each work's value, in order. With `at_once` at 1, nothing is forked.

    The last work of a list is done here. Of a generator, each starts before the next is made.
    """
    if at_once == 1:
        return [work() for work in works]
    last = []
    if isinstance(works, list):
        works, last = works[:-1], works[-1:]
    values: list[Value] = []
    running: deque[Fork[Value]] = deque()
    try:
        for work in works:
            if len(running) == at_once:
                values.append(running.popleft().value())
            running.append(Fork(work))
        own = [work() for work in last]
        while running:
            values.append(running.popleft().value())
    finally:
        for fork in running:
            fork.stop()
    return values + own
