import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from abm.inference import combination
from abm.inference.combination import TrackRecord
from abm.inference.fitting import as_fitted_until, fit
from abm.inference.past_forecasts import _rain_as_known
from abm.inference.shifting_level import shifting_level
from abm.model.parameters import ParameterSets
from abm.model.scenario.climate import Rain
from tests.field_data import site, with_history
from validation import field_other_sites


def test_an_error_counts_only_once_its_month_has_come():
    values = np.zeros((30, 12))
    values[10, 4] = 1  # five months ahead of start 10
    means, worth = combination._so_far(values)
    assert np.flatnonzero(means[:, 4]).tolist() == list(range(15, 30))
    assert worth[0].tolist() == [0] * 12


def test_the_weights_are_the_best_that_sum_to_one():
    errors = np.random.default_rng(0).normal([3, 0.2, -0.5, 0, 1], 1, (40, 12, 5))
    products, worth = (
        each[-1, 2] for each in combination._so_far(errors[..., None] * errors[..., None, :])
    )

    def loss(weights):
        apart = (weights - combination._FIRST_WEIGHTS) / combination._WEIGHT_DOUBT
        return worth * weights @ products @ weights / products.diagonal().min() + apart @ apart

    whole = {"type": "eq", "fun": lambda weights: weights.sum() - 1}
    best = optimize.minimize(loss, np.full(5, 0.2), bounds=[(0, 1)] * 5, constraints=whole).x
    found = combination._weights(errors)
    assert found[-1, 2] == pytest.approx(best, abs=2e-3)
    assert found[0, 0] == pytest.approx(combination._FIRST_WEIGHTS)


@pytest.mark.parametrize("best", range(5))
def test_a_member_that_errs_far_less_gets_the_weight(best):
    errors = np.random.default_rng(best).standard_normal((120, 12, 5))
    errors[..., best] /= 10
    assert combination._weights(errors)[-1, :, best].min() > 0.85


def test_the_band_follows_the_errors():
    ones = np.ones((180, 12))
    assert combination._widening(2 * ones, ones)[[0, -1], 0] == pytest.approx([1, 2], abs=0.06)


def test_a_blend_by_hand():
    runs = np.random.default_rng(1).normal(3, 2, (20_000, 1))
    record = TrackRecord(
        starts=range(1),
        members=np.array([[[np.nan, 7, 9]]]),
        level_spreads=np.array([[2 / 3]]),
        observed=None,
        weights=np.array([[[0.25, 0.375, 0.375]]]),
        spreads=None,
        widening=np.array([[1.5]]),
    )
    combined = record.blend(0, runs)
    assert [combined.mean(), combined.std()] == pytest.approx([0.75 + 6, 1.5], abs=0.02)


def test_the_level_follows_a_lasting_shift_but_not_a_wild_session():
    months = np.arange(120)
    usual = 3 + np.cos(months * np.pi / 6) + np.random.default_rng(2).normal(0, 0.2, 120)

    def next_january(logs):
        return shifting_level(pd.Series(logs), range(119, 120), 1)[0][0, 0]

    assert next_january(usual) == pytest.approx(4, abs=0.2)
    assert next_january(usual - 2 * (months >= 108)) == pytest.approx(2, abs=0.3)
    assert next_january(usual - 2 * (months == 116)) == pytest.approx(4, abs=0.3)


def test_past_starts_draw_rain_from_earlier_years():
    rain = Rain.parse({"record": {year: [year] * 12 for year in range(2000, 2010)}})
    starts = np.repeat([12 * 2002 + 11, 12 * 2005 + 11], 100)
    series = _rain_as_known(rain, starts, 3, 1).monthly.reshape(2, 100, 4)
    assert [set(each[:, 0]) for each in series] == [{2003}, {2006}]
    assert [set(each[:, 1]) for each in series] == [{*range(2000, last)} for last in (2003, 2006)]


def test_a_track_record_sees_no_later_session():
    scenario, history = with_history("morogoro-fitted")
    whole, part = (
        TrackRecord.of(scenario, history.until(history.last - cut), 12, 0)[0] for cut in (0, 7)
    )
    for name in ("members", "weights", "widening"):
        assert getattr(part, name) == pytest.approx(getattr(whole, name)[:-7])


def test_an_earlier_fit_forgets_the_later_sessions():
    """Sessions turn far noisier after four years, and a fit until then should not know it."""
    sessions = site().sessions[["date", "per_ha"]].copy()
    sessions.loc[52::2, "per_ha"] *= 5
    scenario, history = with_history(None, site()._replace(sessions=sessions))
    december = 12 * 1997 + 11
    whole, early = (
        fit(scenario, each, rates=False).scenario for each in (history, history.until(december))
    )
    guessed, kept = as_fitted_until(
        whole, history, np.array([december, history.last])
    ).trapping_error[0, :, 0]
    true, late = (ParameterSets.stated(each).trapping_error[0, 0, 0] for each in (early, whole))
    assert kept == pytest.approx(late)
    assert abs(guessed - true) < abs(late - true) / 2


@pytest.mark.parametrize("name", ["model_is_true", "desert", "clockwork"])
def test_it_is_never_much_worse_than_the_model_or_a_simple_forecast(name):
    """With Morogoro's rates, which are right for the first site and far off at the others."""
    skill = field_other_sites.past_skill(getattr(field_other_sites, name)(0), is_fitted=False)
    errors = skill["error"].drop("shifting level")
    assert errors["model"] < 1.05 * errors.drop("model").min()
    assert (errors["model alone"] > 2 * errors["model"]) == (name != "model_is_true")
    assert skill["coverage"]["model"] > 0.9
