"""Compiled code on disk. It is never stale, and a fault in it only costs compiling again."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import caching, codegen, sigutils
from numba.core.runtime import rtsys

import abm

_ROOT = Path(abm.__file__).parent.parent
# Parsing the sources in full would slow every command.
_IMPORT = re.compile(
    r"\n[ \t]*(?:from (abm\b[\w.]*|\.[\w.]*) import (\([^)]*\)|.*)|import (abm\.[\w.]+))"
)
_numba: Any = numba
_caching: Any = caching
_codegen: Any = codegen
_sigutils: Any = sigutils


class ForgivingCache(_caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, but a file that is damaged or cannot be written counts as absent."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba's own method first imports all that compiling needs, a tenth of a short command.
            rtsys.initialize(target_context)
            found = self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file may fail in any way
            with suppress(OSError):
                self.flush()
            return None
        # Numba writes its index first, which may then point at the code for other arguments.
        arguments, _ = _sigutils.normalize_signature(sig)
        return found if found and found.signature.args == tuple(arguments) else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # it reads the index too
            super().save_overload(sig, data)


def cache_name(source: Path) -> str:
    """A hash of all that decides the machine code of the kernels in `source`."""
    digest = hashlib.sha256(repr(_compiler()).encode())
    for content in sorted(_read(path)[0] for path in sources_of(source)):
        digest.update(content)
    return digest.hexdigest()[:12]


def sources_of(source: Path) -> set[Path]:
    """The file, and every file of this package that it imports, however indirectly."""
    found, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _read(path)[1]
    return found


def _compiler() -> tuple[Any, ...]:
    """Machines that share a home would otherwise overwrite each other's numbered files."""
    config = _numba.config
    processor = config.CPU_NAME or binding.get_host_cpu_name()
    features = config.CPU_FEATURES or _codegen.get_host_cpu_features()
    return numba.__version__, binding.get_process_triple(), processor, features, config.BOUNDSCHECK


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A file's hash, and the files that it imports."""
    content = path.read_bytes()
    imported = _imported(content.decode(errors="replace"), path.parent)
    return hashlib.sha256(content).digest(), list(imported)


def _imported(text: str, folder: Path) -> Iterator[Path]:
    for origin, names, whole in _IMPORT.findall(f"\n{text}"):
        dotted = (origin or whole).lstrip(".")
        dots = len(origin or whole) - len(dotted)
        start = [_ROOT, folder, *folder.parents][dots]
        place = start.joinpath(*dotted.split("."))
        yield from _file_of(place)
        if place.is_dir():
            for name in re.findall(r"\w+", names):
                yield from _file_of(place / name)


@cache
def _file_of(module: Path) -> list[Path]:
    return [path for path in (module / "__init__.py", module.with_suffix(".py")) if path.is_file()]
