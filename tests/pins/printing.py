"""What each command prints. After a change of wording, run `python -m tests.pins.printing`."""

import contextlib
import io
import os
import re
import shlex
import tempfile
from pathlib import Path
from unittest import mock

from abm.cli.app import execute
from tests.helpers import write_field_data
from tests.promises.store import COMMANDS

SNAPSHOTS = Path(__file__).with_name("printed")
LINES = {line.split()[0]: line for line in COMMANDS}
# Where a search for the best fit stops depends on the processor's last bits.
_FITS = {"forecast", "calibrate", "hindcast", "outbreaks"}


def printed(command):
    """Standard output and error, in an empty folder. No figure is drawn."""
    text = io.StringIO()
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        contextlib.redirect_stdout(text),
        contextlib.redirect_stderr(text),
        mock.patch.dict(os.environ, COLUMNS="100"),
        mock.patch("abm.views.report.render", return_value=[]),
    ):
        write_field_data()
        assert execute([*shlex.split(LINES[command]), "--out", "result"]) == 0
    shown = text.getvalue().replace("\\", "/")
    if command in _FITS:  # only their words
        return "\n".join(sorted(set(re.findall(r"[A-Za-z]{2,}", shown)))) + "\n"
    return "".join(f"{line.rstrip()}\n" for line in shown.splitlines())


if __name__ == "__main__":
    for name in LINES:
        (SNAPSHOTS / f"{name}.txt").write_text(printed(name), encoding="utf-8", newline="\n")
