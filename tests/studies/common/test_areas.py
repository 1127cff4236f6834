import numpy as np
import pytest

import abm
from abm.studies.common.areas import on_each_area
from abm.studies.compare.study import Options


def test_one_area_may_be_a_numpy_number():
    assert Options.parse({"areas": np.int64(3)}).areas == (3.0,)


def test_a_grid_keeps_its_own_area():
    village = abm.load_scenario("village")
    assert on_each_area(village, None, [1, 10]) == [village]
    with pytest.raises(abm.InputError, match="give no area"):
        on_each_area(village, [5], [1, 10])
