"""A study's command: print the answer, write the folder, and say where it is."""

import gc
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from abm.api.catalogue import view_of
from abm.api.resuming import ANNOUNCE
from abm.api.running import COMMAND_LINE
from abm.cli.shared import Invocation
from abm.files.folder import new_folder
from abm.files.result import Result


class _Answer:
    """Prints a result once. If printing fails, as into a closed pipe, the files still come."""

    def __init__(self, invocation: Invocation) -> None:
        self.invocation, self.is_printed = invocation, False
        self.failure: BaseException | None = None

    def __call__(self, result: Result[Any]) -> None:
        from abm.views.terminal import show

        if not self.is_printed:
            self.is_printed = True
            try:
                show(
                    result,
                    view_of(result.study),
                    details=self.invocation.details,
                    warned=self.invocation.warned,
                )
            except (OSError, SystemExit) as error:  # Rich exits on a broken pipe
                self.failure = error


def run_study(call: Callable[..., Any], keywords: dict[str, Any], invocation: Invocation) -> None:
    answer, out = _Answer(invocation), keywords.get("out")
    invocation.folder = folder = out or new_folder(call.__name__)
    with ExitStack() as stack:
        if out is None:
            stack.callback(_remove_if_empty, folder)
        stack.callback(COMMAND_LINE.reset, COMMAND_LINE.set(invocation.text))
        stack.callback(ANNOUNCE.reset, ANNOUNCE.set(answer))
        if invocation.owns_process:
            gc.freeze()  # the imports are done, and from here on there is garbage to collect
            gc.enable()
        result = call(**keywords | {"out": folder})
    answer(result)  # if the folder held it already
    if answer.failure:
        raise answer.failure
    from abm.views.terminal import show_folder

    show_folder(result.folder, details=invocation.details)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
