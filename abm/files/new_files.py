"""Files that stand outside a result folder. They, too, are never silently overwritten."""

import os
from collections.abc import Mapping
from pathlib import Path

from abm.files.folder import explained_failures, out_path, write_whole
from abm.model.errors import InputError


def write_new(contents: Mapping[Path, bytes]) -> None:
    """Write none if one is in the way. A file that already holds the same is left alone."""
    contents = {out_path(path): content for path, content in contents.items()}
    for path, content in contents.items():
        with explained_failures(path):
            if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content):
                raise InputError(
                    f"{path}: already exists, and was left as it is. Choose another with --out."
                )

    for path, content in contents.items():
        if not path.exists():
            with explained_failures(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, content)
