"""The regime table: monthly rates by class of recent rain and class of density."""

import math
import re
from collections.abc import Collection
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from abm.model.errors import suggestion
from abm.model.scenario.schema import Amount, Chance, FilePath, Name, Section, setting

MAX_BIRTHS = 100  # daughters per adult and month
RATE_NAMES = ("births", "subadult_survival", "maturation", "adult_survival")


class RegimeRates(Section):
    births: Annotated[Amount, Field(le=MAX_BIRTHS)] = setting(
        ..., "Young per adult and month (B) [read]."
    )
    subadult_survival: Chance = setting(..., "Monthly survival of a subadult (s1).")
    maturation: Chance = setting(..., "Chance that a surviving subadult matures (psi).")
    adult_survival: Chance = setting(..., "Monthly survival of an adult (s2).")
    subadult_survival_se: Chance = setting(0.0, "Standard error of subadult survival.")
    maturation_se: Chance = setting(0.0, "Standard error of maturation.")
    adult_survival_se: Chance = setting(0.0, "Standard error of adult survival.")


class Band(Section):
    """A class, given by its upper end. The last class has none."""

    name: Name = setting(..., "Name of the class.")
    below: Amount | None = setting(None, "The class ends just under this value.")
    up_to: Amount | None = setting(None, "The class ends at this value, and includes it.")

    @property
    def limit(self) -> float:
        """The largest value in the class. The slack absorbs rounding in sums and ratios."""
        if self.below is not None:
            return self.below * (1 - 1e-12) - 1e-300
        return math.inf if self.up_to is None else self.up_to * (1 + 1e-12)


# Leirs et al. 1997, in the order of RegimeRates.
_PUBLISHED = {
    ("dry", "crowded"): (1.29, 0.629, 0.000, 0.583, 0.020, 0.015, 0.066),
    ("dry", "sparse"): (5.32, 0.513, 0.062, 0.650, 0.053, 0.037, 0.078),
    ("middle", "crowded"): (0.30, 0.682, 0.683, 0.513, 0.051, 0.112, 0.074),
    ("middle", "sparse"): (6.64, 0.617, 0.524, 0.602, 0.188, 0.188, 0.092),
    ("wet", "crowded"): (4.69, 0.678, 0.155, 0.505, 0.059, 0.111, 0.074),
    ("wet", "sparse"): (5.82, 0.595, 1.000, 0.858, 0.146, 0.0, 0.099),
}


def _with_published(rates: dict[str, Any], absent: set[str]) -> dict[str, Any]:
    """Fill what a table leaves unsaid about a published regime."""
    filled = {rain: dict(row) if isinstance(row, dict) else row for rain, row in rates.items()}
    for (rain, density), values in _PUBLISHED.items():
        if rain in absent or density in absent:
            continue
        row = filled.setdefault(rain, {})
        if isinstance(row, dict) and isinstance(cell := row.get(density, {}), dict):
            published = dict(zip(RegimeRates.model_fields, values, strict=True))
            row[density] = published | {str(name).lower(): value for name, value in cell.items()}
    return filled


def _key_and_two_numbers(line: str) -> str:
    if not re.fullmatch(r".+( \d+(\.\d*)?(e[-+]?\d+)?){2}", line):
        raise ValueError(f"'{line}' needs a key and two numbers.")
    return line


class MarkedFit(Section):
    """What `captures` found. The fitted values themselves stand under their own keys."""

    data: str = setting(..., "The capture file.")
    values: tuple[Annotated[str, AfterValidator(_key_and_two_numbers)], ...] = setting(
        ..., "A line for each fitted key: the key, and its values before and after the fit."
    )

    @property
    def before(self) -> dict[str, float]:
        return {line.rsplit(" ", 2)[0]: float(line.split(" ")[-2]) for line in self.values}

    @property
    def after(self) -> dict[str, float]:
        return {line.rsplit(" ", 2)[0]: float(line.split(" ")[-1]) for line in self.values}


class Regimes(Section):
    rain_classes: tuple[Band, ...] = setting(
        (Band(name="dry", below=200), Band(name="middle", up_to=300), Band(name="wet")),
        "Classes of recent rain (V, mm), driest first.",
    )
    density_classes: tuple[Band, ...] = setting(
        (Band(name="sparse", up_to=150), Band(name="crowded")),
        "Classes of density (D, per ha), lowest first.",
    )
    rates: dict[str, dict[str, RegimeRates]] = setting(
        ..., "Rates by rain class, then density class. Published regimes keep unstated rates."
    )
    file: FilePath | None = setting(None, "A table of regimes, one a row. It replaces `rates`.")
    marked: MarkedFit | None = setting(None, "Filled in by `captures`.")

    @model_validator(mode="before")
    @classmethod
    def _inherit(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = {str(name).lower(): value for name, value in given.items()}
        absent: set[str] = set()
        for place in ("rain_classes", "density_classes"):
            if isinstance(given.get(place), list | tuple):
                names = [band.get("name") for band in given[place] if isinstance(band, dict)]
                if names:
                    published = cls.model_fields[place].default
                    absent |= {band.name for band in published if band.name not in names}
        rates = given.get("rates", {})
        if isinstance(rates, dict):
            given["rates"] = _with_published(rates, absent)
        return given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _check_classes("rain_classes", self.rain_classes)
        _check_classes("density_classes", self.density_classes)
        for rain, row in self.rates.items():
            for density in row:
                if (rain, density) not in _PUBLISHED:
                    _check_known(rain, "rain", self.rain_classes)
                    _check_known(density, "density", self.density_classes)
        for rain, density in self.pairs:
            if density not in self.rates.get(rain, {}):
                raise ValueError(f"the table [regimes.rates.{rain}.{density}] is missing.")
        return self

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """(rain class, density class) of each regime, in the engines' order."""
        return [
            (rain.name, density.name)
            for rain in self.rain_classes
            for density in self.density_classes
        ]

    @property
    def in_order(self) -> list[RegimeRates]:
        return [self.rates[rain][density] for rain, density in self.pairs]

    def by_key(self, names: Collection[str] = RATE_NAMES) -> dict[str, float]:
        """These rates of every regime in order, by their dotted keys."""
        return {
            f"regimes.rates.{rain}.{density}.{name}": getattr(self.rates[rain][density], name)
            for rain, density in self.pairs
            for name in names
        }


def _check_known(name: str, kind: str, classes: tuple[Band, ...]) -> None:
    names = [band.name for band in classes]
    if name not in names:
        raise ValueError(f"rates: '{name}' is not a {kind} class. {suggestion(name, names)}")


def _check_classes(place: str, classes: tuple[Band, ...]) -> None:
    if not 1 <= len(classes) <= 100:
        raise ValueError(f"{place} needs 1 to 100 classes.")
    if len({band.name for band in classes}) < len(classes):
        raise ValueError(f"{place} uses a name twice.")
    if math.isfinite(classes[-1].limit):
        raise ValueError(f"{place}: the last class, '{classes[-1].name}', takes no upper end.")
    for band, following in pairwise(classes):
        if (band.below is None) == (band.up_to is None):
            raise ValueError(f"{place}: '{band.name}' needs either 'below' or 'up_to'.")
        if band.limit >= following.limit:
            raise ValueError(f"{place}: '{following.name}' must end above '{band.name}'.")
