"""Writes monthly rain as a plain CSV file."""

import os
from pathlib import Path

from abm.files.new_files import write_new
from abm.files.result import Result
from abm.model.errors import InputError


def is_csv(out: str | os.PathLike[str] | None) -> bool:
    return out is not None and Path(out).suffix.lower() == ".csv"


def write_months(result: Result, path: Path) -> None:
    if "rain" not in result.tables:
        raise InputError(f"{path}: not written, since this rain has no years.")
    write_new({path: result.rain.to_csv(index=False, lineterminator="\n").encode()})
