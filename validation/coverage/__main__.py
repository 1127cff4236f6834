"""`python -m validation.coverage [FAMILY ...]`: the measured coverage of our 95 % intervals.

A family is a module of `validation/coverage/families`. Its `measure(trials)` yields `Coverage`
rows, from fixed seeds; a costly family may make fewer trials than it is asked for.
"""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence

from validation.coverage import families
from validation.coverage.tally import LEAST, Coverage

FAMILIES = [module.name for module in pkgutil.iter_modules(families.__path__)]


def line(row: Coverage) -> str:
    share, low, high = (f"{100 * each:.1f}" for each in row.held)
    remark = ""
    if row.falls_short:
        remark = "TOO LOW"
    elif not row.promised:
        remark = "the output warns"
    return (
        f"| {row.interval} | {row.size} | {share} ({low} to {high}) | {row.trials:,} | {remark} |"
    )


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="The measured coverage of our 95 % intervals.")
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--trials", type=int, default=2000, help="for each interval and size")
    chosen = parser.parse_args(arguments)
    for unknown in sorted(set(chosen.families) - set(FAMILIES)):
        parser.error(f"'{unknown}' is not one of {', '.join(FAMILIES)}")
    if chosen.trials < 1:
        parser.error("--trials must be at least 1")
    print("| interval | size | coverage, % | trials | |\n|---|---|---|---|---|")
    short = 0
    for family in chosen.families or FAMILIES:
        for row in importlib.import_module(f"{families.__name__}.{family}").measure(chosen.trials):
            print(line(row), flush=True)
            short += row.falls_short
    if short:
        print(f"\nIntervals that cover under {LEAST:.0%} without a warning: {short}.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
