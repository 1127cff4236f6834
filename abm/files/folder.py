"""The result folder. It is never silently overwritten, and its manifest marks it complete."""

import errno
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from abm.files.checksums import checksums, damaged
from abm.files.result import Result
from abm.files.scenarios import to_toml
from abm.files.stored_tables import write_tables
from abm.files.text import read_text
from abm.model.errors import InputError

FORMAT_VERSION = 1
MANIFEST, CHUNKS = "manifest.json", "chunks"
_BATCH, _LOCK, _STAGING = "batch.json", ".lock", ".staging"
_LITTER = {_LOCK, f"{_BATCH}.part", ".DS_Store", "Thumbs.db", "desktop.ini"}
_ADDRESS = re.compile(r"(https?|s?ftp|file|s3|gc?s|hdfs):", re.IGNORECASE)
_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)


def out_path(out: str | os.PathLike[str]) -> Path:
    """Where to write, if that can be the name of a file on this computer."""
    name = os.path.expanduser(out)
    if _ADDRESS.match(name):
        raise InputError(f"--out {name}: this is an address. Name a place on this computer.")
    with suppress(UnicodeError):
        if b"\0" not in name.encode(sys.getfilesystemencoding()):
            return Path(name)
    raise InputError(
        f"--out {name}: not a valid name in this computer's encoding, "
        f"{sys.getfilesystemencoding()}. Use plain letters."
    )


def new_folder(study: str) -> Path:
    """Make a folder under `outputs/` that no other run has."""
    stem = f"{study}-{datetime.now():%Y%m%d-%H%M%S}"
    with explained_failures(Path("outputs")):
        Path("outputs").mkdir(exist_ok=True)
        for attempt in count(1):
            path = Path("outputs", stem if attempt == 1 else f"{stem}-{attempt}")
            with suppress(FileExistsError):
                path.mkdir()
                break
    return path


def write_whole(path: Path, content: bytes, *, sync: bool = False) -> None:
    """The file appears whole or not at all; with `sync`, even after a power cut."""
    partial = path.with_name(f"{path.name}.part")
    try:
        partial.write_bytes(content)
        if sync:
            _sync(partial)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _sync(path: Path) -> None:
    """Wait until a file, or a folder's list of files, is on the disk."""
    is_folder = path.is_dir()
    if is_folder and os.name == "nt":  # Windows cannot open a folder
        return
    descriptor = os.open(path, os.O_RDONLY if is_folder else os.O_RDWR)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)


@contextmanager
def explained_failures(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "Put that right and repeat the command; finished work is kept."
        if isinstance(error, PermissionError):
            advice = f"If a spreadsheet has a file open, close it. {advice}"
        place = error.filename2 or error.filename or folder
        raise InputError(f"{place}: cannot write ({error.strerror or error}). {advice}") from error


def read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        cause = (
            "not a result folder: it has no manifest.json" if folder.exists() else "no such folder"
        )
        if (folder / _BATCH).exists():
            cause = "the run is unfinished. Repeat its command, with this --out, to resume it"
        raise InputError(f"{folder}: {cause}.")
    manifest = _read_json(folder / MANIFEST)
    version = manifest.get("format_version")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{folder}: this release reads result format {FORMAT_VERSION}, not {version}."
        )
    return manifest


def check_whole(folder: Path, manifest: dict[str, Any]) -> None:
    if paths := damaged(folder, manifest, only_needed=True):
        cause = "changed or damaged" if paths[0].exists() else "missing"
        raise InputError(
            f"{paths[0]}: {cause} since it was written. To mend the result, repeat its command "
            "with this --out."
        )


def set_aside_damage(folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The manifest, if it can be read, and the names of the files that are not as written.

    Those are renamed, since one may hold a user's own edits.
    """
    try:
        manifest = read_manifest(folder)
        paths = damaged(folder, manifest, only_needed=False)
    except InputError:
        manifest, paths = {}, [folder / MANIFEST]
    with explained_failures(folder):
        for path in filter(Path.exists, paths):
            names = (f"{path}.damaged{number or ''}" for number in count())
            path.rename(next(name for name in names if not os.path.lexists(name)))
    return manifest, [path.name for path in paths]


def note_redrawn(folder: Path, paths: list[Path]) -> None:
    """Bring the checksums of these figures and pages up to date."""
    manifest = read_manifest(folder)
    if "checksums" in manifest:
        manifest["checksums"] |= checksums(paths)
        write_whole(folder / MANIFEST, _json(manifest), sync=True)


def _read_json(path: Path) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(content := json.loads(read_text(path)), dict):
            return content
    raise InputError(f"{path}: changed or damaged since it was written.")


def _json(content: dict[str, Any]) -> bytes:
    return (json.dumps(content, indent=2) + "\n").encode()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """An operating-system lock, so that a killed run leaves none behind."""
    lock = FileLock(folder / _LOCK, timeout=0)
    with explained_failures(folder):
        try:
            lock.acquire()
        except Timeout:  # a kind of OSError, so caught first
            raise InputError(f"{folder}: another run is using this folder.") from None
        except (NotImplementedError, OSError) as error:
            if isinstance(error, OSError) and error.errno not in _UNSUPPORTED:
                raise
            with suppress(OSError):
                (folder / _LOCK).unlink()
            raise InputError(
                f"{folder}: this file system has no locks, which keep two runs apart. Use a "
                "folder on a local disk, and copy the result afterwards."
            ) from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes the file on release
            (folder / _LOCK).unlink()
        lock.release()


@contextmanager
def claim(folder: Path, identity: dict[str, str]) -> Iterator[None]:
    """Hold a folder that is new, empty, or the work of a batch with the same `identity`."""
    is_new = not os.path.exists(folder)
    if not is_new and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Results need a folder.")
    with explained_failures(folder):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with locked(folder):
            is_empty = _check_identity(folder, identity)
            with explained_failures(folder):
                write_whole(folder / _BATCH, _json(identity), sync=True)
            try:
                yield
            except BaseException as error:
                bad_input = isinstance(error, InputError) and error.__cause__ is None
                if is_empty and (bad_input or not any((folder / CHUNKS).glob("*"))):
                    _release(folder)  # so that the corrected command may use it
                raise
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def _release(folder: Path) -> None:
    if not (folder / "scenario.toml").exists():
        shutil.rmtree(folder / CHUNKS, ignore_errors=True)
        (folder / _BATCH).unlink(missing_ok=True)


def _check_identity(folder: Path, identity: dict[str, str]) -> bool:
    """Refuse other work. Returns whether the folder is empty."""
    if not (folder / _BATCH).exists():
        if {path.name for path in folder.iterdir()} - _LITTER:
            raise InputError(f"{folder}: the folder is not empty. Choose another with --out.")
        return True
    earlier = _read_json(folder / _BATCH)
    differing = [name for name in identity | earlier if earlier.get(name) != identity.get(name)]
    if differing:
        named = ["study"] if "study" in differing else differing
        raise InputError(
            f"{folder}: already holds a run that differs in: {', '.join(named)}. "
            "Nothing was changed. Choose another folder with --out."
        )
    return False


def behaviour_file(name: str) -> str:
    return f"behaviour_{re.sub(r'[^A-Za-z0-9]', '_', name)}.py"


def write_result(
    folder: Path, result: Result, write_views: Callable[[Path], object], *, csv: bool
) -> None:
    """Write into a claimed folder. An earlier result stays complete until the new one is ready."""
    staging = folder / _STAGING
    if result._bulk:
        check_disk(folder, result._bulk.estimated_bytes, csv=csv)
    try:
        with explained_failures(folder):
            shutil.rmtree(staging, ignore_errors=True)
            staging.mkdir()
            (staging / "scenario.toml").write_bytes(to_toml(result.scenario).encode())
            for name, code in result.manifest.get("behaviours", {}).items():
                (staging / behaviour_file(name)).write_bytes(code["source"].encode())
            result.manifest = {
                "format_version": FORMAT_VERSION,
                **result.manifest,
                "study": result.study,
                "findings": result.findings,
                "assumptions": result.assumptions,
                "warnings": result.warnings,
                "csv": csv,
                "tables": write_tables(result, staging, csv=csv),
            }
            write_views(staging)
            files = sorted(staging.iterdir())
            result.manifest["checksums"] = checksums(files)
            (staging / MANIFEST).write_bytes(_json(result.manifest))
            with ThreadPoolExecutor(8) as waiters:  # the disk takes many files in one turn
                list(waiters.map(_sync, [*files, staging / MANIFEST]))
            outdated = _figures_as_pdf(folder)
            (folder / MANIFEST).unlink(missing_ok=True)
            for path in outdated:
                path.unlink(missing_ok=True)
            for path in files:
                os.replace(path, folder / path.name)
            _sync(folder)
            os.replace(staging / MANIFEST, folder / MANIFEST)
            _sync(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _figures_as_pdf(folder: Path) -> list[Path]:
    """Those that `report` added to an earlier result. They would show its numbers still."""
    if not (folder / MANIFEST).exists():
        return []
    names = read_manifest(folder).get("checksums", {})
    return [folder / Path(name).name for name in names if name.endswith(".pdf")]


def check_disk(folder: Path, parquet_bytes: float, *, csv: bool) -> None:
    needed_bytes = parquet_bytes * (5 if csv else 1)
    free_bytes = shutil.disk_usage(folder).free
    if needed_bytes > 0.9 * free_bytes:
        raise InputError(
            f"{folder}: the tables need about {needed_bytes / 1e9:.1f} GB, and the disk has "
            f"{free_bytes / 1e9:.1f} GB free. Make room, or keep fewer replicates."
        ) from OSError(errno.ENOSPC, "No room")  # with a cause, `claim` keeps finished work
