"""`python -m validation.matrices`: our exact answers beside values printed elsewhere.

It reads `../shared/data/matrices`, and exits with status 1 if a value is missed.
"""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from abm.studies.matrix.descriptors import descriptors_table
from abm.studies.matrix.loading import load_matrix_scenario
from abm.studies.matrix.model import build_model

FOLDER = Path(__file__).parent.parent.parent / "shared" / "data" / "matrices"
HUDSONIA_GROWTH, HUDSONIA_ERROR = -0.03659, 0.00005  # with its standard error
# The project's reference values, made apart from this package: case, quantity, stage, value.
REFERENCE = (
    ("killer_whale", "growth_rate", 0, "1.025441"),
    ("killer_whale", "net_reproductive_rate", 0, "2.013144"),
    ("killer_whale", "lifetime_offspring_mean", 0, "2.013144"),
    ("killer_whale", "lifetime_offspring_variance", 0, "7.483293"),
    ("killer_whale", "demographic_variance", 0, "0.111744"),
    ("killer_whale", "extinction_by_horizon", 0, "0.430355"),
    ("killer_whale", "extinction_ever", 0, "0.570412"),
    ("passerine_post", "chance_that_a_line_lasts", 0, "0.147158"),
    ("passerine_post, survivors", "chance_that_a_line_lasts", 0, "0.041236"),
)


class Check(NamedTuple):
    case: str
    quantity: str
    place: int  # the stage, or the cell row by row, from 0
    printed: str
    ours: float
    allowed: float
    source: str

    @property
    def holds(self) -> bool:
        return abs(self.ours - float(self.printed)) <= self.allowed


@cache
def _descriptors(case: str) -> pd.DataFrame:
    name, _, breeders = case.partition(", ")
    files = {"survival": FOLDER / f"{name}_U.csv", "fecundity": FOLDER / f"{name}_F.csv"}
    keys = files | {"breeders": breeders or "all", "steps": 100}
    return descriptors_table(build_model(load_matrix_scenario(keys, {})))


def _check(case: str, quantity: str, place: int, printed: str, source: str = "reference") -> Check:
    table, name = _descriptors(case), quantity.removesuffix("_first_is_1")
    values = table["value"][table["quantity"] == name].to_numpy()
    ours = values[place] / (values[0] if name != quantity else 1)
    last_digit = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    allowed = 1e-5 if case == "poisson" else max(last_digit, 1e-9 * float(printed))
    return Check(case, quantity, place, printed, float(ours), allowed, source)


def checks() -> Iterator[Check]:
    for case, quantity, place, *rest in pd.read_csv(FOLDER / "printed.csv", dtype=str).to_numpy():
        yield _check(case, quantity, int(place), *rest)
    yield from (_check(*row) for row in REFERENCE)
    row = descriptors_table(build_model(load_matrix_scenario("hudsonia", {}))).iloc[0]
    both = (((row["high"] - row["low"]) / 2) ** 2 + (1.96 * HUDSONIA_ERROR) ** 2) ** 0.5
    yield Check(
        "hudsonia", row["quantity"], 0, str(HUDSONIA_GROWTH), row["value"], both, "reference"
    )


def main() -> int:
    if not FOLDER.exists():
        print(f"{FOLDER} is absent.", file=sys.stderr)
        return 2
    found = list(checks())
    print("| case | quantity | index | printed | ours | agrees | source |\n" + "|---" * 7 + "|")
    for each in found:
        cells = (*each[:4], f"{each.ours:.12g}", "yes" if each.holds else "NO", each.source)
        print(f"| {' | '.join(map(str, cells))} |")
    agreeing = sum(each.holds for each in found)
    print(f"\n{agreeing} of {len(found)} values agree.")
    return int(agreeing < len(found))


if __name__ == "__main__":
    sys.exit(main())
