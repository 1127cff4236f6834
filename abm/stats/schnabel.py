"""How many animals a closed grid holds, from the recaptures of a few nights."""

import numpy as np
from scipy import special

from abm.model.compiled import Floats


def schnabel(exposure: Floats, recaptures: Floats, caught: Floats) -> tuple[Floats, Floats, Floats]:
    """Schnabel's estimate and its 95 % interval; NaN without a recapture.

    `exposure` sums, over the nights, the catch times the animals marked before. The interval takes
    the recaptures as Poisson, and knows that the grid holds at least those `caught`.
    """
    recaptures = np.where(recaptures > 0, recaptures, np.nan)
    estimate = exposure / recaptures
    low = exposure / special.gammaincinv(recaptures + 1, 0.975)
    high = exposure / special.gammaincinv(recaptures, 0.025)
    return estimate, np.minimum(np.maximum(low, caught), estimate), np.maximum(high, caught)
