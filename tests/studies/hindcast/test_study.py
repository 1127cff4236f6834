import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.files.trapping import read_trapping
from abm.inference.history import FieldOptions, read_history
from abm.inference.sessions import Sessions
from abm.inference.simple_forecasts import METHODS, simple_forecasts
from abm.studies.common.over_years import gain_over_years
from abm.studies.hindcast.findings import findings
from abm.studies.hindcast.study import crps
from tests.field_data import flags, keywords, site
from tests.helpers import shared_data
from validation.coverage.families import years

AS_FITTED_EARLIER = {"variation.fit.first": "1970-01", "variation.fit.last": "1989-12"}


def test_crps_is_that_of_the_normal_distribution():
    samples = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)[::-1, None]
    exact = 1.5 * (2 * stats.norm.cdf(1.5) - 1) + 2 * stats.norm.pdf(1.5) - np.pi**-0.5
    assert crps(samples, np.array([1.5])) == pytest.approx(exact, abs=1e-3)


def test_simple_forecasts_by_hand():
    anomalies = np.repeat([-1.0, -1, 0, 2], 12)
    logs = pd.Series(np.tile(np.arange(12.0), 4) + anomalies)
    means, spreads = simple_forecasts(logs, 47, 2)
    damping = (23 + 44) / (24 + 44)
    expected = [[0, 1], [2 * damping, 1 + 2 * damping**2], [1 / 3, 1 + 1 / 3]]
    assert means == pytest.approx(np.array(expected))
    assert spreads[1, 0] < spreads[1, 1] < spreads[0, 1]


def test_simple_forecasts_at_morogoro():
    scenario = abm.load_scenario(None, {"rain.file": shared_data("morogoro_rain_cpc.csv")})
    sessions = Sessions.of_table(read_trapping(shared_data("morogoro_trapping.csv")), "")
    logs = read_history(scenario, FieldOptions(sessions=sessions)).monthly_logs
    errors = [
        simple_forecasts(logs.loc[:start], start, 12)[0]
        - logs.reindex(range(start + 1, start + 13)).to_numpy()
        for start in range(12 * 2003 + 11, 12 * 2014, 12)
    ]
    assert np.nanmean(np.square(errors), axis=(0, 2))[:2] ** 0.5 == pytest.approx(
        [1.07, 1.02], abs=5e-3
    )


def test_no_forecast_sees_a_later_session(tmp_path):
    sessions = site().sessions.head(39)
    changed = sessions.assign(
        per_ha=sessions["per_ha"].where(sessions["date"] < "1996-07-01", 5000)
    )
    one, other = (
        abm.hindcast(**keywords(tmp_path, each), replicates=20, jobs=1)
        for each in (sessions, changed)
    )
    assert "fitted anew at 1 of 1 December" in one.findings[-1]
    same = (one.forecasts["median"] == other.forecasts["median"]).groupby(one.forecasts["start"])
    assert same.all().tolist() == [True] * 7 + [False] * 5


def test_the_true_model_is_calibrated_and_a_wrong_one_is_not(tmp_path):
    """Sessions are linked, so the bounds are wide: four standard errors of 25 independent ones."""
    files = keywords(tmp_path, record=site(8))

    def scored(changes):
        settings = AS_FITTED_EARLIER | changes
        result = abm.hindcast(
            "morogoro-fitted", **files, settings=settings, first_year=1995, months=3,
            replicates=100, jobs=1,
        )  # fmt: skip
        assert "used as it stands" in result.findings[-1]
        return result.summary.set_index(["starts", "method"]).loc["every month"]

    true, wrong = scored({}), scored({"rats.immigration": 300, "variation.level": 0})
    assert true.loc["model alone", "coverage"] > 0.78
    assert wrong.loc["model alone", "bias"] > 0.6 > abs(true.loc["model alone", "bias"])
    assert wrong.loc["model", "error"] < 1.1 * wrong.loc[[*METHODS], "error"].min()


def test_the_command_scores_the_baseline_by_lead(cli, tmp_path):
    given = flags(tmp_path, site().sessions.head(39))
    ended = cli("hindcast", "baseline", *given, "--replicates", 1, "--months", 4, "--out", "a")
    assert "The rates are the scenario's own" in ended.out
    table, each = pd.read_csv("a/hindcast.csv"), pd.read_csv("a/forecasts.csv")
    row = table.query("starts == 'every month' and method == 'model' and lead == 4").iloc[0]
    own = each.query("method == 'model' and lead == 4")
    errors = np.log1p(own["median"]) - np.log1p(own["observed"])
    assert (row["forecasts"], own["month"].min()) == (9, 4)
    assert [row["error"], row["bias"]] == pytest.approx([np.mean(errors**2) ** 0.5, errors.mean()])
    assert "allows 1995 to 1995, not 1994" in cli("hindcast", *given, "--first-year", 1994).err
    assert "24 months" in cli("hindcast", *flags(tmp_path, site().sessions.head(9))).err


def test_a_fit_from_elsewhere_is_scored_as_forecast_would_use_it(tmp_path):
    sessions = site().sessions.head(30)[["date", "per_ha"]]
    sessions = sessions.assign(per_ha=30 * sessions["per_ha"])
    given = {"settings": {"variation.fit.last": "1993-12"}, "months": 3, "replicates": 20}
    scored = abm.hindcast("morogoro-fitted", **keywords(tmp_path, sessions), **given).forecasts
    earlier = keywords(tmp_path, sessions[sessions["date"] < "1996"])
    made = abm.forecast("morogoro-fitted", **earlier, **given)
    assert "the level was taken from them" in " ".join(made.findings)
    medians = scored.query("method == 'model' and start == '1995-12'")["median"]
    assert medians.tolist() == pytest.approx(made.forecast["median"].tolist(), rel=1e-3)


def test_on_drawn_rain_no_forecast_sees_later_rain(tmp_path):
    record = site()._replace(sessions=site().sessions.head(27))  # the last is in January 1996
    records = [record._replace(rain=record.rain | {"1996": [rain_mm] * 12}) for rain_mm in (0, 900)]
    settings = AS_FITTED_EARLIER | {"rain.lags": [0]}
    dry, wet = (
        abm.hindcast(
            "morogoro-fitted",
            **keywords(tmp_path, record=each),
            settings=settings,
            replicates=20,
            jobs=1,
        )
        for each in records
    )
    pd.testing.assert_frame_equal(dry.drawn_rain, wet.drawn_rain)
    assert dry.summary["error"][0] != wet.summary["error"][0]
    errors = dry.skill.query("method == 'model'").set_index("rain")["error"]
    assert errors["real"] == dry.summary["error"][0]
    assert errors["drawn"] == dry.drawn_rain["error"][0]


def test_the_findings_name_the_leads_at_which_there_is_skill():
    def compared(low, high):
        scores = {"coverage": 0.9, "forecasts": 9, "gain": (low + high) / 2}
        return [
            {"method": method, "error": error, "gain_low": low - shift, "gain_high": high - shift}
            | scores
            for method, error, shift in zip(
                ["model", *METHODS, "model alone"],
                [1, 1.2, 1.1, 1.3, 0.9],
                [0, 0, 0.2, 0, 0],
                strict=True,
            )
        ]

    bounds = {1: (0.3, 0.5), 2: (0.1, 0.3), 3: (-0.1, 0.3), 4: (-0.2, 0.1)}
    skill = [
        {"rain": "drawn", "lead": lead, **row} for lead in bounds for row in compared(*bounds[lead])
    ]
    summary = pd.DataFrame(compared(-0.1, 0.3)).assign(starts="December")
    pooled, by_lead = findings(
        {"summary": summary, "drawn_rain": summary, "skill": pd.DataFrame(skill)}
    )
    assert "pooled over 1 to 4 months ahead" in pooled
    assert "could be chance" in pooled
    assert "seasonal average at 1 to 2 months ahead" in by_lead
    assert "best simple forecast at 1 month ahead; it clearly loses to that at 4 months" in by_lead


def test_intervals_over_years_hold_the_truth():
    """The worst holds 93.7 %, so in 500 trials a share under 0.89 is a false alarm near 1e-3."""
    assert min(row.held.value for row in years.measure(500)) > 0.89
    assert gain_over_years(np.ones(5), np.full(5, 4.0)) == pytest.approx((0.5, 0.5, 0.5))
    assert gain_over_years(np.ones(4), np.full(4, 4.0)) == pytest.approx((0.5, -np.inf, np.inf))
