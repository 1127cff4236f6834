"""How each measure is named and spelt."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from abm.files.result import Result
from abm.views.phrases import estimate_in, money, percent, signed_percent


class Wording(NamedTuple):
    noun: str
    plainly: str  # in the headline
    unit: str
    title: str  # of a table or an axis
    value: Callable[[float], str]
    is_share: bool = False  # then a gap is a difference in points, not a share of the reference

    def margin(self, margin: float) -> str:
        return f"{100 * margin:g}{' points' if self.is_share else '%'}"

    def gap(self, row: Any, name: str = "gap") -> str:
        return estimate_in(row, name, _points if self.is_share else signed_percent)

    def both_gaps(self, row: Any) -> str:
        """In the measure's own unit, and as a share."""
        if self.is_share:
            return f"{self.gap(row)} points"
        return f"{estimate_in(row, 'difference', self.value)} {self.unit}, or {self.gap(row)}"


def _points(share: float) -> str:
    return f"{100 * share:+z.1f}"


def _rats(density: float) -> str:
    return f"{density:z,.1f}" if math.isfinite(density) else "unknown"


SHILLINGS = Wording(
    "mean present value",
    "earnings",
    "shillings per ha",
    "Mean present value, shillings per ha",
    money,
)
WORDINGS = {
    "shillings": SHILLINGS,
    "density": Wording(
        "mean density",
        "density",
        "rats per ha",
        "Mean density under control, subadults and adults per ha",
        _rats,
    ),
    "extinction": Wording(
        "chance of extinction",
        "extinction",
        "points",
        "Chance of extinction: under one female at some time",
        percent,
        is_share=True,
    ),
}


def wording_of(gaps: pd.DataFrame) -> Wording:
    return WORDINGS[gaps["measure"].iloc[0]]


def gaps_of(result: Result) -> pd.DataFrame:
    """The gaps in the measure that was judged. Older results judged only shillings."""
    return result.gaps if "gaps" in result.tables else shilling_gaps(result.compare)


def shilling_gaps(gaps: pd.DataFrame) -> pd.DataFrame:
    """The table `compare`, with the columns that the table `gaps` is shown by."""
    return gaps.assign(measure="shillings", matrix=gaps["matrix_pv"], whole=gaps["individual_pv"])


def by_area(table: pd.DataFrame) -> list[pd.DataFrame]:
    return [rows for _, rows in table.groupby("area_ha", sort=False)]


def smallest_and_largest(table: pd.DataFrame) -> list[float]:
    """Of the areas; just one if they are the same."""
    return list(dict.fromkeys([table["area_ha"].min(), table["area_ha"].max()]))
