"""Rates that vary between replicates or months. Every engine gets the same draws."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from abm.model.dated import DatedMonth, parse_dated_month, spell_dated_month
from abm.model.options import FACTORS
from abm.model.scenario.schema import (
    Amount,
    AnyCase,
    Number,
    Positive,
    Section,
    Switch,
    Whole,
    setting,
)

Effect = Annotated[Number, Field(ge=-20, le=20)]  # on a logarithm
Spread = Annotated[Amount, Field(le=20)]


class Factor(Section):
    """A monthly multiplier: `scale`, times e to the sum of the other terms."""

    scale: Annotated[Positive, Field(le=10**6)] = setting(1.0, "A constant multiplier.")
    cos: Effect = setting(0.0, "Size of a yearly wave that peaks in January.")
    sin: Effect = setting(0.0, "Size of a yearly wave that peaks in April.")
    cos2: Effect = setting(0.0, "Size of a half-yearly wave that peaks in January and July.")
    sin2: Effect = setting(0.0, "Size of a half-yearly wave, a month and a half later.")
    wet: Effect = setting(0.0, "Effect of wetness, which runs from -1 to 1; see `usual_rain_mm`.")
    wet_cos: Effect = setting(0.0, "A yearly wave in that effect, which peaks in January.")
    wet_sin: Effect = setting(0.0, "A yearly wave in that effect, which peaks in April.")
    spells: Effect = setting(0.0, "Effect of good and bad spells, which all factors share.")
    noise: Spread = setting(0.0, "Standard deviation of each month's own noise.")


class TrappingError(Section):
    """Standard deviations. They bear on forecasts only."""

    density: Spread = setting(0.0, "Error of a usual session, in log(1 + rats per ha).")
    few_rats: Spread = setting(0.0, "Further error, divided by the root of (1 + rats per ha).")
    adult_share: Spread = setting(
        0.1, "Error of the adult share of females, as the arcsine of its root."
    )


class Fit(Section):
    """What `calibrate` found. The fitted values themselves stand under their own keys."""

    data: str = setting(..., "What was fitted, and whom to credit.")
    first: DatedMonth = setting(..., "Month of the first session fitted, as YYYY-MM.")
    last: DatedMonth = setting(..., "Month of the last.")
    sessions: Annotated[Whole, Field(ge=1)] = setting(..., "Number of sessions fitted.")
    rates: bool = setting(True, "Whether the rates were fitted, or only noise and immigration.")
    uncertain: bool = setting(True, "Whether each replicate draws its own values from the fit.")
    values: tuple[str, ...] = setting(
        ...,
        "A line for each fitted key: the key, its values before and after the fit, and its row of "
        "the covariance's Cholesky factor, on the scale of fitting.",
    )

    @model_validator(mode="after")
    def _triangular(self) -> Self:
        for count, line in enumerate(self.values, 3):
            try:
                numbers = [float(word) for word in line.split()[1:]]
            except ValueError:
                numbers = []
            if len(numbers) != count or not all(map(math.isfinite, numbers)):
                raise ValueError(f"line {count - 2} of values needs a key and {count} numbers.")
        return self

    @property
    def before(self) -> dict[str, float]:
        """Each fitted key, with the value that it had before the fit."""
        return {line.split()[0]: float(line.split()[1]) for line in self.values}

    @property
    def after(self) -> dict[str, float]:
        """Each fitted key, with the value that the fit gave it."""
        return {line.split()[0]: float(line.split()[2]) for line in self.values}


_Factor = Annotated[Factor | None, Switch]


class Variation(Section):
    standard_errors: Annotated[Literal["off", "replicate", "month"], AnyCase] = setting(
        "off",
        "Draw survival and maturation from their standard errors, clipped to 0 and 1 [ours]: "
        "`off`, once a `replicate`, or every `month`.",
    )
    births: _Factor = setting(None, "Multiplies births [ours].")
    subadult_survival: _Factor = setting(None, "Multiplies the odds of subadult survival [ours].")
    maturation: _Factor = setting(None, "Multiplies the odds of maturation [ours].")
    adult_survival: _Factor = setting(None, "Multiplies the odds of adult survival [ours].")
    immigration: _Factor = setting(None, "Multiplies `rats.immigration` [ours].")
    capacity: _Factor = setting(None, "Multiplies the limits between density classes [ours].")
    usual_rain_mm: Annotated[tuple[Amount, ...], Field(min_length=12, max_length=12)] | None = (
        setting(
            None, "From January, the usual rain of the six months before. Wetness is 0 at this."
        )
    )
    spell_months: Annotated[Positive, Field(le=10**4)] = setting(
        8.0, "Months in which a good or bad spell fades to 37 %."
    )
    spell_cos: Effect = setting(
        0.0, "A yearly wave in the log of the spells' force, peaking in January."
    )
    spell_sin: Effect = setting(0.0, "The same, peaking in April.")
    level: Spread = setting(
        0.0, "Standard deviation of a level that drifts over decades, in log rats [ours]."
    )
    trapping_error: Annotated[TrappingError | None, Switch] = setting(
        None, "How far a trapping session strays from the true density."
    )
    fit: Fit | None = setting(None, "Filled in by `calibrate`.")

    @model_validator(mode="after")
    def _wetness_is_defined(self) -> Self:
        for name, factor in self.factors.items():
            if (factor.wet or factor.wet_cos or factor.wet_sin) and not self.usual_rain_mm:
                raise ValueError(f"{name} depends on wetness, which needs usual_rain_mm.")
        return self

    @property
    def factors(self) -> dict[str, Factor]:
        """Those that are given, by name."""
        return {name: factor for name in FACTORS if (factor := getattr(self, name))}

    @property
    def fitted_keys(self) -> tuple[str, ...]:
        return tuple(self.fit.before) if self.fit else ()

    def notes(self) -> list[str]:
        """What a reader of the results must be told."""
        if fit := self.fit:
            first, last = (
                spell_dated_month(parse_dated_month(month)) for month in (fit.first, fit.last)
            )
            period = first if first == last else f"{first} to {last}"
            what = "Noise, trapping error and any immigration that the scenario lacked are"
            if fit.rates:
                what = (
                    "The rates are not the published ones. They, the density threshold, seasonal "
                    "and wetness terms, immigration and noise are"
                )
            elif "rats.saturation_density" in fit.after:
                what = "Noise, trapping error, a bound on density and any missing immigration are"
            spread = (
                "Each replicate draws its values from the fit's uncertainty."
                if fit.uncertain
                else "The fit's uncertainty is left out."
            )
            sessions = f"{fit.sessions:,} trapping session{'s' if fit.sessions > 1 else ''}"
            return [f"{what} [fitted] to {sessions}, {period}: {fit.data}. {spread}"]
        varied = [*self.factors, "level"] if self.level else [*self.factors]
        return [f"Monthly variation of {', '.join(varied)} is [assumed]."] if varied else []
