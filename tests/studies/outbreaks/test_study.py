import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

import abm
from abm.stats.logistic import Logistic
from tests.field_data import flags, keywords, site

FITTED_EARLIER = ["--set", "variation.fit.last=1989-12"]


def test_two_groups_get_half_a_case_added_to_each_cell():
    """That is what Firth's penalty comes to in a two-by-two table, even with an empty cell."""
    fitted = Logistic(np.repeat([100.0, 300], [6, 4]), np.array([1.0, 0, 0, 0, 0, 0, 1, 1, 1, 1]))
    chances = np.array([1.5 / 7, 4.5 / 5])
    assert fitted.chance([100, 300]) == pytest.approx(chances, abs=1e-4)
    slope = fitted.slope()
    assert slope.value == pytest.approx(np.diff(logit(chances))[0] / 200, rel=1e-3)
    assert 0 < slope.low < slope.value < slope.high < np.inf
    assert fitted.log_odds(100).value == pytest.approx(logit(chances[0]), abs=1e-3)


def test_profile_intervals_are_walds_in_a_large_sample():
    rain_mm = np.linspace(0, 400, 4000)
    chance = expit(-2 + rain_mm / 100)
    design = np.c_[np.ones(4000), rain_mm]
    covariance = np.linalg.inv(design.T * (chance * (1 - chance)) @ design)
    fitted = Logistic(rain_mm, chance)
    found = [fitted.log_odds(0).half_width, fitted.slope().half_width]
    assert found == pytest.approx(1.96 * np.sqrt(np.diag(covariance)), rel=0.01)


def test_the_command_finds_a_planted_effect_of_rain(cli, tmp_path):
    record = site(12)
    wet = {int(year): record.rain[str(int(year) - 1)][11] + months[0]
           for year, months in list(record.rain.items())[1:]}  # fmt: skip
    rain_mm = record.sessions["date"].dt.year.map(wet)
    is_wet = rain_mm > rain_mm.median()
    sessions = record.sessions.assign(per_ha=record.sessions["per_ha"].clip(upper=150))
    sessions.loc[is_wet & (sessions["date"].dt.month == 10), "per_ha"] = 400
    sessions = sessions[(sessions["date"].dt.year != 1997) | (sessions["date"].dt.month < 8)]
    keywords(tmp_path, sessions, record)
    files = ["--rain", "rain.csv", "--trapping", "trapping.csv", *FITTED_EARLIER]
    ended = cli(
        "outbreaks", "morogoro-fitted", *files, "--replicates", 50, "--jobs", 1, "--out", "a"
    )
    assert ended.status == 0, ended.err
    years, scores = pd.read_csv("a/years.csv"), pd.read_csv("a/scores.csv")
    assert years["year"].tolist() == [year for year in range(1994, 2006) if year != 1997]
    assert years["rain_mm"].tolist() == pytest.approx([wet[year] for year in years["year"]])
    assert years["outbreak"].tolist() == (years["rain_mm"] > rain_mm.median()).tolist()
    assert pd.read_csv("a/regression.csv")["low"][1] > 0
    assert scores["brier"][1] < scores["brier"][0]
    scored = years.dropna()
    assert scores["brier"][4] == pytest.approx(
        ((scored["simulator"] - scored["outbreak"]) ** 2).mean()
    )


def test_without_outbreaks_it_says_so_and_a_short_record_is_refused(cli, tmp_path):
    settings = {"variation.fit.last": "1989-12"}
    result = abm.outbreaks(
        "morogoro-fitted", **keywords(tmp_path), outbreak_density=1e6, settings=settings,
        replicates=1, jobs=1,
    )  # fmt: skip
    assert "nothing to tell apart" in result.findings[1]
    assert "needs 4 years" in cli("outbreaks", *flags(tmp_path, site().sessions.head(39))).err


def test_no_chance_draws_on_later_rain(tmp_path):
    given = {"settings": {"variation.fit.last": "1989-12"}, "replicates": 100, "jobs": 1}
    records = (site()._replace(rain=site().rain | {"1999": [mm] * 12}) for mm in (0, 900))
    dry, wet = (
        abm.outbreaks(
            "morogoro-fitted", **keywords(tmp_path, record=each), outbreak_density=80, **given
        ).years.set_index("year")["simulator"]
        for each in records
    )
    assert (dry == wet).loc[1997:].tolist() == [True, True, False]
