import numpy as np
import pytest

import abm
from abm.studies.calibrate.study import parameters_table


def test_narrowed_by_is_the_share_of_the_priors_width_that_the_fit_removed():
    """Immigration is fitted as its logarithm."""
    table = parameters_table(abm.load_scenario("morogoro-fitted")).set_index("key")
    row = table.loc["rats.immigration"]
    width, before = np.log(row.high / row.low), np.log(row.prior_high / row.prior_low)
    assert row.narrowed_by == pytest.approx(1 - width / before)
    assert abs(row.narrowed_by - 0.5) > 0.01  # or the share that is left would pass too
