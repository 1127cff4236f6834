import pytest

import abm
from tests.small_results import trial


@pytest.mark.parametrize(
    ("poison", "extinct", "part"), [("Mar-Jul", 1, "from_extinct"), ("none", 0, "from_alive")]
)
def test_when_all_share_a_fate_the_whole_gap_comes_from_it(poison, extinct, part):
    """Poison that kills every rat, but only after the first planting."""
    result = abm.noise(**trial({"poison.survival": 0}, poison=poison, area=3, replicates=5))
    gap = result.gap.iloc[0]
    assert gap.extinct_share == extinct
    assert gap[part] == pytest.approx(gap.individual_pv - gap.matrix_pv)
    assert abs(gap[part]) > 1
