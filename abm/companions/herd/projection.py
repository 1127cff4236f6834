"""The published herd: real numbers of animals, year by year."""

import math

import numpy as np

from abm.companions.herd.rates import by_class
from abm.companions.herd.scenario import Herd
from abm.companions.herd.year import (
    CALVINGS,
    CLOSING,
    COUNTED,
    DEAD,
    MILKED,
    OPENING,
    SALVAGED,
    SLAUGHTERED,
    SOLD,
    SURPLUS,
    Rates,
)
from abm.model.compiled import Floats


def project(herd: Herd, rates: Rates, years: int, *, capped: bool) -> Floats:
    cap = herd.cap_head if capped else math.inf
    stock = by_class(herd, "head")
    counts = np.zeros((len(COUNTED), years, len(stock)))
    for year in counts.swapaxes(0, 1):
        year[OPENING] = stock
        year[DEAD] = stock * rates.mortality
        year[SALVAGED] = year[DEAD] * rates.salvaged
        year[SOLD] = stock * rates.sales
        year[SLAUGHTERED] = stock * rates.slaughter
        staying = stock * np.maximum(1 - rates.mortality - rates.sales - rates.slaughter, 0)
        year[CALVINGS] = rates.calving * (stock + staying) / 2
        year[MILKED] = year[CALVINGS] * rates.milked_share
        # Calves take the places into which the two oldest classes, now empty, would roll.
        aged = np.roll(staying, 1)
        aged[0] = year[CALVINGS].sum() * rates.female_share
        aged[rates.first_male] = year[CALVINGS].sum() * (1 - rates.female_share)
        stock = aged * (cap / aged.sum()) if aged.sum() > cap else aged
        year[SURPLUS], year[CLOSING] = aged - stock, stock
    return counts
