"""The profile-likelihood intervals of the regression in `outbreaks`, on made-up years."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from abm.stats.logistic import Logistic
from abm.studies.outbreaks.study import FEWEST_YEARS
from validation.coverage.tally import Coverage, holds, tally

_SLOPE, _EVEN_MM, _WET_MM = 0.01, 270.0, 300.0  # log odds per mm; rain at even odds; a wet year


def measure(trials: int) -> Iterator[Coverage]:
    random = np.random.default_rng(3)
    for years in (FEWEST_YEARS, 21):
        rain_mm = random.gamma(4, 50, (max(trials // 5, 1), years))
        happened = 1.0 * (random.random(rain_mm.shape) < expit(_SLOPE * (rain_mm - _EVEN_MM)))
        fits = [Logistic(*each) for each in zip(rain_mm, happened, strict=True)]
        size, odds = f"{years} years", _SLOPE * (_WET_MM - _EVEN_MM)
        yield tally(
            "outbreaks: the effect of rain", size, (holds(fit.slope(), _SLOPE) for fit in fits)
        )
        yield tally(
            "outbreaks: the chance in a wet year",
            size,
            (holds(fit.log_odds(_WET_MM), odds) for fit in fits),
        )
