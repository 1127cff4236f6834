import math

import numpy as np
import pytest
from scipy import stats

from abm import InputError
from abm.model.chance.draws import draw
from tests.helpers import scenario


def dated(draw_by, years=range(1990, 2003), **more):
    """Each month's rain spells its date: 1995.07 is August 1995."""
    record = {year: [year + month / 100 for month in range(12)] for year in years}
    rain = {"record": record, "draw": draw_by, **more}
    return scenario({"rain": rain})


def test_months_are_drawn_uniformly_and_independently():
    """False-alarm rate 1e-4."""
    rain = draw(dated("months"), range(20_000)).rain.monthly
    assert np.allclose(rain[:, 248] % 1, 0.07)
    pairs = (rain[:, 248].astype(int) - 1990) * 13 + rain[:, 249].astype(int) - 1990
    assert stats.chisquare(np.bincount(pairs)).pvalue > 1e-4


def test_recent_rain_sums_the_lags():
    rain = draw(scenario({"rain.lags": [0, 4]}), range(3)).rain
    assert np.array_equal(rain.recent[:, 4:], rain.monthly[:, 4:] + rain.monthly[:, :-4])


def test_years_are_drawn_whole_from_august():
    rain = draw(dated("years"), range(200)).rain.monthly[:, 8:368].reshape(200, 30, 12)
    months = np.round(rain // 1 * 12 + rain % 1 * 100)
    assert (np.diff(months) == 1).all()
    assert set(rain[..., 0].ravel()) == {year + 0.07 for year in range(1990, 2002)}


def test_replay_starts_control_in_the_chosen_august_and_draws_what_came_before():
    rain = draw(dated("replay", replay_year=1992), range(50)).rain.monthly
    assert (rain[:, [217, 248, 367]] == [1990.0, 1992.07, 2002.06]).all()
    assert len(set(rain[:, 216])) > 1


def test_replay_refuses_a_short_record():
    with pytest.raises(InputError, match="first being Jan 2003"):
        draw(dated("replay", replay_year=1993), range(1))


@pytest.mark.parametrize("draw_by", ["years", "replay"])
def test_percentiles_have_no_dates(draw_by):
    with pytest.raises(InputError, match="dated record"):
        draw(scenario({"rain.draw": draw_by}), range(1))


def test_a_missing_month_is_never_drawn():
    record = {2000: [math.nan] + [5] * 11, 2001: [7] * 12}
    rain = draw(scenario({"rain": {"record": record}}), range(20)).rain.monthly
    assert (rain[:, 1::12] == 7).all()
