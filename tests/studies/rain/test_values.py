import pytest

import abm
from tests.helpers import TYPICAL_RAIN


def test_each_months_mean_and_the_range_of_80_percent_of_years():
    from_0_to_10 = {
        2000 + step: [mm * (1 + step / 10) for mm in TYPICAL_RAIN] for step in range(11)
    }
    seasons = abm.rain(settings={"rain.record": from_0_to_10}).seasons
    assert seasons.known.tolist() == [11] * 12
    for column, factor in ("p10_mm", 1.1), ("mean_mm", 1.5), ("p90_mm", 1.9):
        assert seasons[column].tolist() == pytest.approx([factor * mm for mm in TYPICAL_RAIN])
