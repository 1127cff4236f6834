"""What makes a function a public call: full help, and messages that point at the user's line."""

import inspect
import re
import textwrap
import traceback
import warnings
from collections.abc import Callable
from functools import wraps
from itertools import takewhile
from typing import Any, ParamSpec, TypeVar

from abm.api.keywords import DESCRIPTIONS
from abm.model.errors import ScenarioWarning, suggestion

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def public(call: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Add the shared keywords to the call's help, and offer the nearest for a misspelt one."""
    text, described = read_docstring(call)

    @wraps(call)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        for name in keywords:
            if name not in described:
                offer = suggestion(name, described)
                raise TypeError(f"{call.__name__}() has no keyword '{name}'. {offer}")
        return call(*arguments, **keywords)

    lines = [
        textwrap.fill(f"{name}: {meaning}", 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, meaning in described.items()
    ]
    checked.__doc__ = "\n".join([text, "", "Args:", *lines])
    return checked


def read_docstring(call: Callable[..., Any]) -> tuple[str, dict[str, str]]:
    """The text above `Args:`, and each argument's meaning: as given there, or the shared one."""
    text, _, listed = (inspect.getdoc(call) or "").partition("\n\nArgs:\n")
    entries = re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", listed, re.MULTILINE)
    meanings = DESCRIPTIONS | {name: " ".join(meaning.split()) for name, meaning in entries}
    return text, {name: meanings.get(name, "") for name in inspect.signature(call).parameters}


def warn(note: str) -> None:
    """Give a `ScenarioWarning` from the first line outside this package."""
    frames = traceback.walk_stack(inspect.currentframe())
    modules = (frame.f_globals.get("__name__", "") for frame, _ in frames)
    ours = list(takewhile(lambda module: module.startswith("abm."), modules))
    warnings.warn(note, ScenarioWarning, stacklevel=len(ours) + 1)
