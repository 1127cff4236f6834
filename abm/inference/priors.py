"""What is believed before a fit: a normal distribution for each free key, on the scale of fitting.

Rates centre on the scenario's values, and spread by their standard errors. The other priors are
ours, and weak: no seasonal or wetness effect, and some noise.
"""

from typing import NamedTuple

import numpy as np

from abm.model.compiled import Floats
from abm.model.options import FACTORS
from abm.model.parameters import stated_values, to_fitting_scale
from abm.model.scenario.regimes import MAX_BIRTHS, RATE_NAMES
from abm.model.scenario.root import Scenario

SATURATION = "rats.saturation_density"
USUAL_SATURATION = 500.0  # rats per ha; a little above the densest session at Morogoro
# Each key's centre, for a scenario that leaves it at its default, and its standard deviation.
_IN_EVERY_FIT = {
    "rats.immigration": (1.0, 1.5),
    "variation.trapping_error.density": (0.2, 0.5),
    "variation.trapping_error.few_rats": (0.7, 0.5),
    **{f"variation.{name}.noise": (0.5, 0.3) for name in FACTORS},
    SATURATION: (USUAL_SATURATION, 0.5),
}
_STRUCTURE = {
    "rats.female_share": (0.73, 1.0),  # between the two readings, a half and all
    "variation.capacity.scale": (1.0, 0.5),
    "variation.spell_months": (8.0, 0.5),
    "variation.spell_cos": (0.0, 0.7),
    "variation.spell_sin": (0.0, 0.7),
    "variation.level": (0.5, 0.3),  # wider follows a shift faster, but makes implausible highs
}
# Standard deviations of the yearly wave, of the wetness effect and of its wave; the spells' centre.
_TERMS = {
    "births": (1.0, 0.35, 0.35, 0.3),
    "subadult_survival": (0.5, 0.5, 0.5, 0.3),
    "maturation": (1.0, 0.35, 0.0, 0.0),
    "adult_survival": (0.5, 0.5, 0.5, 0.3),
    "immigration": (2.0, 0.5, 0.5, 0.8),
}
_BIRTHS_SPREAD = 0.5  # none is published
_CHANCE_RANGE = (0.02, 0.95)  # a published 0 or 1 could never move
_CHANCE_SPREADS = (0.1, 1.0)


class Priors(NamedTuple):
    keys: list[str]
    centres: Floats
    spreads: Floats

    def only(self, keys: set[str]) -> "Priors":
        places = [place for place, key in enumerate(self.keys) if key in keys]
        return Priors(
            [self.keys[each] for each in places], self.centres[places], self.spreads[places]
        )


def priors_of(scenario: Scenario, *, rates: bool) -> Priors:
    """Without `rates`, only the noise, immigration and bound that the scenario lacks are free."""
    stated, default = stated_values(scenario), stated_values(Scenario())
    if rates:
        found = {
            key: (centre if stated[key] in (default[key], 0) else stated[key], spread)
            for key, (centre, spread) in (_IN_EVERY_FIT | _STRUCTURE | _terms()).items()
        } | _rates(scenario)
    else:
        found = {key: prior for key, prior in _IN_EVERY_FIT.items() if stated[key] == 0}
    centres, spreads = np.array([*found.values()]).reshape(-1, 2).T
    return Priors([*found], to_fitting_scale([*found], centres), spreads)


def _terms() -> dict[str, tuple[float, float]]:
    priors = {}
    for name, (wave, wet, wet_wave, spells) in _TERMS.items():
        spreads = {"cos": wave, "sin": wave, "cos2": wave / 2, "sin2": wave / 2, "wet": wet}
        spreads |= {"wet_cos": wet_wave, "wet_sin": wet_wave, "spells": spells / 2}
        for term, spread in spreads.items():
            if spread:
                priors[f"variation.{name}.{term}"] = (spells if term == "spells" else 0.0, spread)
    return priors


def _rates(scenario: Scenario) -> dict[str, tuple[float, float]]:
    priors = {}
    for (rain, density), rates in zip(
        scenario.regimes.pairs, scenario.regimes.in_order, strict=True
    ):
        place = f"regimes.rates.{rain}.{density}"
        priors[f"{place}.births"] = (min(max(rates.births, 0.05), MAX_BIRTHS), _BIRTHS_SPREAD)
        for name in RATE_NAMES[1:]:
            chance = float(np.clip(getattr(rates, name), *_CHANCE_RANGE))
            spread = getattr(rates, f"{name}_se") / (chance * (1 - chance)) or _CHANCE_SPREADS[1]
            priors[f"{place}.{name}"] = (chance, float(np.clip(spread, *_CHANCE_SPREADS)))
    return priors
