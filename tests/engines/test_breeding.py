"""Litters and mate limitation. At four standard errors, the 16 checks err once in 1,000."""

import numpy as np
import pytest

from abm.engines.simulation import Simulation
from abm.studies.common.founders import founders_in
from tests.helpers import FIXED_RAIN, scenario

BIRTHS = 5.32  # dry and sparse, as in August


@pytest.mark.parametrize("engine", ["individual", "cohort"])
@pytest.mark.parametrize("litter_size", [0, 11])
@pytest.mark.parametrize("mate_limitation", [0, 3])
def test_the_young_of_two_adults(engine, litter_size, mate_limitation):
    rats = {"litter_size": litter_size, "mate_limitation": mate_limitation}
    run = scenario(FIXED_RAIN, {"rats": rats, "time.years": 1, "run.area_ha": 0.5}, engine=engine)
    pair = founders_in(run, 2, "Aug", "adult", None)
    simulation = Simulation(run, monthly=True, timeline=pair.timeline)
    young = simulation(pair.draws(run, range(5000))).monthly[:, 0, 1, 0, 0]
    litter = litter_size or BIRTHS
    pregnant = BIRTHS / litter * 4 / (4 + mate_limitation)  # four adults per ha
    mean = 2 * pregnant * litter
    squares = (young - mean) ** 2
    for values, expected in ((young, mean), (squares, mean * (1 + (1 - pregnant) * litter))):
        error = 4 * values.std() / np.sqrt(len(values))
        assert abs(values.mean() - expected) < error < 0.1 * expected
