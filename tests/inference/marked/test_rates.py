from itertools import product

import numpy as np
import pandas as pd
import pytest

import abm
from abm.files.trapping import read_captures
from abm.inference.marked import histories
from abm.inference.marked.likelihood import log_likelihoods
from abm.inference.marked.rates import marked_rates
from tests.helpers import shared_data
from tests.marked_rats import NIGHTLY, TRUE, invented, saved
from validation.coverage.families import captures as coverage


def rates_of(path, scenario=None, grid_ha=None, **options):
    found = read_captures(path, **options)
    seen = histories.sightings(found.records)
    table = marked_rates(scenario or abm.load_scenario(), found.sessions, seen, grid_ha)
    return table.set_index(["rate", "regime"])


def test_each_history_has_the_chance_that_matrices_give_it():
    """Sessions 1, 2 and 1 months apart, in two regimes. A code is 0 unseen, 1 subadult, 2 adult."""
    rates, nightly = np.array([[0.6, 0.3, 0.8], [0.5, 0.1, 0.7]]), np.array([0.2, 0.35])
    nights, regimes = np.array([3.0, 1, 2, 4]), [[0], [1, 0], [1]]
    design = histories.Design(nights, np.array([0, 1, 3, 4, 4]), np.ones(4), np.array([0, 1, 0, 1]))
    steps = [
        np.array([[sub * (1 - matures), sub * matures, 1 - sub], [0, adult, 1 - adult], [0, 0, 1]])
        for sub, matures, adult in rates
    ]
    total = 0
    for codes in product(range(3), repeat=3):
        state = np.array([1.0, 0, 0])
        for code, length, interval in zip(codes, nights[1:], regimes, strict=True):
            for regime in interval:
                state = state @ steps[regime]
            caught = np.append(1 - (1 - nightly) ** length, 0)
            state = state * (caught * (np.arange(3) == code - 1) if code else 1 - caught)
        rows = [(0, session, code == 2) for session, code in enumerate((1, *codes)) if code]
        released = histories.releases(pd.DataFrame(rows, columns=["animal", "session", "adult"]))
        found = np.exp(log_likelihoods(rates[None], nightly[None], design, released)[0])
        assert found == pytest.approx(state.sum(), abs=1e-12)
        total += found
    assert total == pytest.approx(1)


def test_intervals_are_cut_into_months():
    dates = pd.to_datetime(["2001-01-17", "2001-02-14", "2001-05-16", "2001-01-01"])
    sessions = pd.DataFrame({"grid": list("aaab"), "date": dates, "nights": 1})
    steps, by_calendar = histories.steps_between(sessions), histories.steps_by_calendar(sessions)
    assert (steps.months * 30.4375).tolist() == pytest.approx([28, *[91 / 3] * 3])
    assert (steps.month % 12).tolist() == [0, 1, 2, 3]
    assert (by_calendar.month % 12).tolist() == [0, 1, 1, 2, 3, 4]
    assert by_calendar.months.sum() == pytest.approx(steps.months.sum())


def test_invented_rats_give_back_their_rates(tmp_path):
    """Each is within twice its interval's reach: a false alarm once in 3,000 seeds."""
    rates = rates_of(saved(tmp_path)).droplevel("regime")
    truth = TRUE | dict.fromkeys(["subadult_capture", "adult_capture"], 1 - (1 - NIGHTLY) ** 3)
    assert list(rates.index) == list(truth)
    assert ((rates.estimate - pd.Series(truth)).abs() < rates.high - rates.low).all()
    assert (rates.high - rates.low).max() < 0.2


def test_dates_and_marks_give_survival_and_capture(tmp_path):
    rates = rates_of(saved(tmp_path, invented()[["date", "mark"]]))
    assert list(rates.index) == [("survival", "all"), ("capture", "all")]
    assert TRUE["subadult_survival"] < rates.estimate.iloc[0] < TRUE["adult_survival"]


def test_two_sessions_give_no_rates(tmp_path):
    assert rates_of(saved(tmp_path, invented(2))).estimate.isna().all()


def test_intervals_hold_the_rates_of_our_own_rats():
    """Of 100 intervals at 95 %, fewer than 87 hold about once in 2,000 seeds."""
    assert coverage.held(coverage.studies()[0], 20).held.sum() >= 87


def test_morogoro_gives_the_rates_of_the_trial():
    scenario = abm.load_scenario(None, {"rain.file": shared_data("morogoro_rain_cpc.csv")})
    rates = rates_of(shared_data("morogoro_captures.csv"), scenario, 3, nights=3).estimate.unstack()
    regimes = ["dry crowded", "dry sparse", "middle sparse", "wet sparse"]
    trial = [[0.60, 0.55, 0.51, 0.55], [0.00, 0.02, 0.12, 0.17], [0.51, 0.55, 0.54, 0.57]]
    np.testing.assert_allclose(rates.loc[list(TRUE), regimes], trial, atol=0.015)
    captures = rates.loc[["subadult_capture", "adult_capture"], "all"]
    np.testing.assert_allclose(captures, [0.45, 0.58], atol=0.015)
    assert rates[["middle crowded", "wet crowded"]].isna().all(axis=None)
