"""What the validations of the two companion models share: checks, and the command line."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from abm.companions.showing import gap_of
from abm.views.phrases import percent

HOLDS, KNOWN_MISS, FAILS = "holds", "known miss", "FAILS"


class Check(NamedTuple):
    what: str
    target: str
    ours: str
    tolerance: str
    holds: bool
    excuse: str = ""  # why the published value cannot be met, if that is known

    @property
    def verdict(self) -> str:
        if self.holds:
            return HOLDS
        return KNOWN_MISS if self.excuse else FAILS


Parts = Iterator[tuple[str, list[Check]]]  # each with its title


def near(what: str, target: float, ours: float, tolerance: float, digits: int = 0) -> Check:
    shown = (f"{value:,.{digits}f}" for value in (target, ours))
    return Check(what, next(shown), next(shown), f"{tolerance:g}", abs(ours - target) <= tolerance)


def within_share(what: str, target: float, ours: float, share: float) -> Check:
    error = ours / target - 1
    shown = f"{ours:,.0f} ({error:+.2%})"
    return Check(what, f"{target:,.0f}", shown, percent(share), abs(error) <= share)


def equal(what: str, target: object, ours: object) -> Check:
    return Check(what, str(target), str(ours), "exact", target == ours)


def approaches(what: str, rows: pd.DataFrame, name: str, share: float) -> Check:
    """`rows` ascend in size. The last gap's whole interval must lie within `share` of zero."""
    sizes: list[Any] = list(rows.itertuples())
    bound = max(abs(getattr(sizes[-1], f"{name}_gap_{end}")) for end in ("low", "high"))
    shown = " -> ".join(gap_of(name)(row) for row in (sizes[0], sizes[-1]))
    return Check(what, "0", shown, percent(share), bound <= share)


def run(
    command: str, parts: Callable[[bool], Parts], notes: Sequence[str], arguments: Sequence[str]
) -> int:
    """Print every check. The exit status is 1 if one fails, known misses apart."""
    parser = argparse.ArgumentParser(command, description="Set a model beside its paper.")
    parser.add_argument("--quick", action="store_true", help="fewer replicates and random cases")
    verdicts = []
    for title, checks in parts(parser.parse_args(arguments).quick):
        table = pd.DataFrame(checks).iloc[:, :4].assign(verdict=[c.verdict for c in checks])
        print(title, table.to_string(index=False), sep="\n")
        for check in checks:
            if check.verdict == KNOWN_MISS:
                print(f"  {check.what}: {check.excuse}")
        print()
        verdicts += table["verdict"].tolist()
    print("Fitted values, readings and misprints", *(f"- {note}" for note in notes), sep="\n")
    tally = ", ".join(f"{name}: {verdicts.count(name)}" for name in (HOLDS, KNOWN_MISS, FAILS))
    print(f"\n{len(verdicts)} checks. {tally}.")
    return int(FAILS in verdicts)
