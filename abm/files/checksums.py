"""Checksums of a result's files, which tell when one was cut short or changed."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

_TEXT = (".csv", ".toml", ".html", ".svg")


def checksums(paths: Iterable[Path]) -> dict[str, str]:
    return {path.name: _checksum(path) for path in paths}


def _checksum(path: Path) -> str:
    """SHA-256; of text, without carriage returns, which Git on Windows adds to each line."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block.replace(b"\r", b"") if path.suffix in _TEXT else block)
    return digest.hexdigest()


def damaged(folder: Path, manifest: Mapping[str, Any], *, only_needed: bool) -> list[Path]:
    """The files that are not as written. Those needed are the scenario and each table's own."""
    expected = manifest.get("checksums", {})  # older results have none
    names = list(expected)
    if only_needed:
        tables = manifest["tables"]
        needed = {"scenario.toml", *(f"{name}.{tables[name]['format']}" for name in tables)}
        names = [name for name in names if name in needed]
    paths = {name: folder / Path(name).name for name in names}
    return [path for name, path in paths.items() if not _matches(path, expected[name])]


def _matches(path: Path, expected: str) -> bool:
    try:
        return path.is_file() and _checksum(path) == expected
    except OSError:
        return False
