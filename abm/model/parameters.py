"""The numbers that a fit can move: their keys, their scales, and many sets of them at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from abm.model.compiled import Floats, Integers
from abm.model.errors import InputError
from abm.model.options import FACTORS
from abm.model.scenario.regimes import RATE_NAMES
from abm.model.scenario.root import Scenario
from abm.model.scenario.variation import Factor, TrappingError

TERMS = tuple(Factor.model_fields)
_SLOW = ("spell_months", "spell_cos", "spell_sin", "level")
_SHARES = ("female_share", *RATE_NAMES[1:])
_SIGNED = ("cos", "sin", "cos2", "sin2", "wet", "wet_cos", "wet_sin", "spells", *_SLOW[1:3])


def stated_values(scenario: Scenario) -> dict[str, float]:
    """By dotted key, in the order that `ParameterSets` reads."""
    rats, variation = scenario.rats, scenario.variation
    values = {"rats.female_share": rats.female_share, "rats.immigration": rats.immigration}
    values["rats.saturation_density"] = rats.saturation_density
    values |= {f"variation.{name}": getattr(variation, name) for name in _SLOW}
    for name, value in variation.trapping_error or TrappingError():
        values[f"variation.trapping_error.{name}"] = value
    for name in FACTORS:
        for term, value in getattr(variation, name) or Factor():
            values[f"variation.{name}.{term}"] = value
    return values | scenario.regimes.by_key()


def changed_since_fit(scenario: Scenario) -> dict[str, float]:
    """Fitted keys that the user has set to something else, with their present values."""
    if not (fit := scenario.variation.fit):
        return {}
    stated = stated_values(scenario)
    return {key: stated[key] for key, value in fit.after.items() if stated.get(key, value) != value}


def _scales(keys: Sequence[str]) -> tuple[list[bool], list[bool]]:
    names = [key.rsplit(".", 1)[-1] for key in keys]
    return [name in _SHARES for name in names], [name in _SIGNED for name in names]


def to_fitting_scale(keys: Sequence[str], values: Floats) -> Floats:
    """Log odds for shares, logarithms for amounts, and signed effects as they are."""
    is_share, is_signed = _scales(keys)
    with np.errstate(all="ignore"):  # 0 and 1 become infinite, and so stay as they are
        logs = np.log(np.where(is_share, values / (1 - values), values))
    return np.where(is_signed, values, logs)


def from_fitting_scale(keys: Sequence[str], scaled: Floats) -> Floats:
    is_share, is_signed = _scales(keys)
    with np.errstate(over="ignore"):
        unsigned = np.where(is_share, 1 / (1 + np.exp(-scaled)), np.exp(scaled))
    return np.where(is_signed, scaled, unsigned)


def covariance_root(scenario: Scenario) -> Floats:
    """The Cholesky factor of the fit's covariance; empty without a fit."""
    lines = scenario.variation.fit.values if scenario.variation.fit else ()
    root = np.zeros((len(lines), len(lines)))
    for row, line in enumerate(lines):
        root[row, : row + 1] = line.split()[3:]
    return root


def fitted_values(scenario: Scenario) -> Floats:
    """The values of the fitted keys as they now stand, on the scale of fitting."""
    keys, stated = scenario.variation.fitted_keys, stated_values(scenario)
    for key in keys:
        if key not in stated:
            raise InputError(
                f"variation.fit: {key} was fitted, but the scenario has no such value. "
                "Change the baseline instead, and calibrate that."
            )
    return to_fitting_scale(keys, np.array([stated[key] for key in keys]))


@dataclass(frozen=True)
class ParameterSets:
    """Each array ends in an axis of sets and one of length 1, for months or particles."""

    table: Floats  # regime, rate; births are daughters
    immigration: Floats
    saturation_density: Floats
    trapping_error: Floats  # density, few_rats, adult_share
    terms: dict[str, Floats]  # by factor, for each of TERMS
    spell_months: Floats
    spell_cos: Floats
    spell_sin: Floats
    level: Floats

    def __len__(self) -> int:
        return len(self.level)

    def take(self, places: Integers) -> Self:
        """The sets at these places, which may repeat."""
        arrays = {name: each for name, each in vars(self).items() if name != "terms"}
        terms = {name: each[:, places] for name, each in self.terms.items()}
        return type(self)(
            terms=terms, **{name: each[..., places, :] for name, each in arrays.items()}
        )

    @classmethod
    def of(cls, scenario: Scenario, keys: Sequence[str], scaled: Floats) -> Self:
        """The scenario's values, but for `keys`, which are given by set on the scale of fitting."""
        stated = stated_values(scenario)
        values = np.tile(np.array([*stated.values()])[:, None, None], (1, len(scaled), 1))
        values[[[*stated].index(key) for key in keys], :, 0] = from_fitting_scale(keys, scaled).T
        (female_share, immigration, saturation), slow, errors, terms, rates = np.split(
            values,
            np.cumsum([3, len(_SLOW), len(TrappingError.model_fields), len(FACTORS) * len(TERMS)]),
        )
        table = rates.reshape(-1, len(RATE_NAMES), len(scaled), 1)
        table[:, 0] *= female_share
        by_term = terms.reshape(len(FACTORS), len(TERMS), len(scaled), 1).swapaxes(0, 1)
        named = dict(zip(TERMS, by_term, strict=True))
        slow_by_name = dict(zip(_SLOW, slow, strict=True))
        return cls(table, immigration, saturation, errors, named, **slow_by_name)

    @classmethod
    def stated(cls, scenario: Scenario) -> Self:
        """The one set that the scenario states."""
        return cls.of(scenario, [], np.empty((1, 0)))

    @classmethod
    def drawn(cls, scenario: Scenario, normals: Floats) -> Self:
        """A set for each row of standard `normals`, which has a column for each fitted key."""
        fit, scaled = scenario.variation.fit, np.tile(fitted_values(scenario), (len(normals), 1))
        if fit and fit.uncertain:
            # Not a matrix product, whose rounding would depend on the number of rows.
            for normal, column in zip(normals.T, covariance_root(scenario).T, strict=True):
                scaled += normal[:, None] * column
        return cls.of(scenario, scenario.variation.fitted_keys, scaled)
