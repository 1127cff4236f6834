"""Many sums against what was expected of them, tested together."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from abm.model.compiled import Floats

FALSE_ALARM_RATE = 0.001  # for all tests together
LEAST_VARIANCE = 100  # below this a sum of rare events is too skewed for a z test


def z_tests(table: pd.DataFrame, least_variance: Floats, missed: NDArray[np.bool_]) -> pd.DataFrame:
    """Judge `observed` by `expected` and `variance`. Rows that `missed` a certainty fail."""
    variance = table["variance"].to_numpy()
    excess = (table["observed"] - table["expected"]).to_numpy()
    tested = variance >= least_variance
    z = np.divide(excess, np.sqrt(variance), out=np.zeros(len(table)), where=variance > 0)
    limit = -special.ndtri(FALSE_ALARM_RATE / 2 / max(tested.sum(), 1))
    failed = missed | (tested & (np.abs(z) > limit))
    verdict = np.select([failed, variance == 0, tested], ["fails", "exact", "passes"], "too few")
    return table.assign(z=z, z_limit=limit, verdict=verdict).astype({"verdict": str})
