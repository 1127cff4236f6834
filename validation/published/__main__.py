"""Regenerate the published tables, figures and claims, and judge each by its rule."""

import argparse
import shlex
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from abm.cli.app import BAD_INPUT, FAILED, INTERRUPTED
from abm.cli.shared import Invocation, parse_value, run_command, split_setting
from abm.model.errors import InputError, WorkerError
from validation.published.study import COMMAND, DATA, REPLICATES, published

QUICK_REPLICATES = 100  # as many as the study ran


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(COMMAND, description=__doc__)
    add, size = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("scenario", nargs="?", help="a TOML file or a shipped name; default: the baseline")
    size("--replicates", type=int, metavar="N", help=f"default: {REPLICATES:,}")
    size(
        "--quick",
        action="store_const",
        const=QUICK_REPLICATES,
        dest="replicates",
        help=f"everything, on {QUICK_REPLICATES} replicates",
    )
    add(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="KEY=VALUE",
        help="change a scenario key, as in crop.yield_file=yields.csv; repeatable",
    )
    add("--area", type=float, metavar="HA", help="for whole rats; default: 1")
    add("--seed", type=int, metavar="N", help="root of every random draw")
    add("--data", type=Path, metavar="DIR", help="the field data; default: ../shared/data")
    add("--jobs", type=int, metavar="N", help="workers; default: all cores")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add("--out", type=Path, metavar="DIR", help="result folder; default: new, in outputs/")
    return parser


def main(arguments: Sequence[str]) -> int:
    """Returns the exit status. A result that is not reproduced is a finding, not a failure."""
    given = vars(_parser().parse_args(arguments))
    Invocation.begin(f"{COMMAND} {shlex.join(arguments)}".strip()).details = True  # every verdict
    try:
        if given["data"] and not given["data"].is_dir():
            raise InputError(f"--data {given['data']}: no such folder.")
        pairs = (split_setting(text, "--set") for text in given["settings"])
        settings = {name: parse_value(value) for name, value in pairs}
        run_command(published, given, settings=settings, data=given["data"] or DATA)
    except (InputError, WorkerError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    return 0


if __name__ == "__main__":
    warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}", file=sys.stderr)
    sys.exit(main(sys.argv[1:]))
