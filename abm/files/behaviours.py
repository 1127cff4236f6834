"""Reads a behaviour from a user's Python file. Only a file that the user names is ever run."""

import linecache
import sys
import traceback
from pathlib import Path
from types import ModuleType

from abm.model.behaviours.base import Behaviour
from abm.model.errors import InputError, suggestion

_MODULE = "_mastomys_behaviours"  # cannot be imported, so workers are sent the class itself


def class_or_name(given: object) -> object:
    """The class that `FILE.py:CLASS` or `FILE.py` names. Anything else is returned as it is."""
    text = str(given) if isinstance(given, str | Path) else ""
    file, _, name = (f"{text}:" if text.lower().endswith(".py") else text).rpartition(":")
    if not file:
        return given
    found = {
        own: value
        for own, value in _run(Path(file).expanduser()).items()
        if isinstance(value, type) and issubclass(value, Behaviour) and value is not Behaviour
    }
    if not found:
        raise InputError(f"{file}: holds no subclass of abm.Behaviour.")
    if not name and len(found) > 1:
        raise InputError(
            f"{file}: name one of {', '.join(found)}, as in {file}:{next(iter(found))}."
        )
    if name and name not in found:
        raise InputError(f"{file}: has no behaviour named '{name}'. {suggestion(name, found)}")
    kind = found[name or next(iter(found))]
    if kind.__module__ == _MODULE:
        kind.__file__ = str(Path(file).expanduser())  # type: ignore[attr-defined]
    return kind


def _run(path: Path) -> dict[str, object]:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    linecache.checkcache(str(path))
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__, folder = str(path), str(path.resolve().parent)
    sys.path.insert(0, folder)  # as for a script, so that it can import its neighbours
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}.") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
    finally:
        sys.path.remove(folder)
        del sys.modules[_MODULE]
    return vars(module)
