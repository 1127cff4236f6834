import numpy as np
import pandas as pd
import pytest

import abm
from abm.inference.fitting import LOOSE_STAGES, unfitted
from abm.model.parameters import fitted_values, stated_values
from tests.field_data import flags, keywords, site
from tests.helpers import SHORT, shared_data
from validation.field_recovery import recovery, scores


def test_known_parameters_are_recovered():
    """In nine records the share held was 0.96 (sd 0.03), and the misses' ratio 0.82 (sd 0.04).

    For two together the bounds are over three standard errors away, with false alarms near 1e-3.
    A fit that learns nothing has a ratio of 1, and one that points the wrong way has more.
    """
    table = pd.concat([recovery(seed, years=12) for seed in range(2)], ignore_index=True)
    found = scores(table)
    assert found["hold the truth"] > 0.88
    assert found["miss after"] < 0.91 * found["miss before"]
    overconfident = table.assign(
        low=(2 * table["fitted"] + table["low"]) / 3, high=(2 * table["fitted"] + table["high"]) / 3
    )
    assert scores(overconfident)["hold the truth"] < 0.88


def test_the_fit_is_a_scenario_that_other_commands_take(cli, tmp_path):
    sessions = site().sessions.head(30)[["date", "per_ha"]]
    ended = cli("calibrate", *flags(tmp_path, sessions), "--out", "fit")
    assert "[fitted] to 30 trapping sessions" in ended.out
    fitted = abm.load_scenario("fit/scenario.toml")
    assert (fitted.strategies, fitted.run.replicates) == ((), None)
    assert stated_values(unfitted(fitted)) == stated_values(abm.load_scenario()) | LOOSE_STAGES
    assert fitted.rats.saturation_density > 0
    table = pd.read_csv("fit/parameters.csv").set_index("key")
    assert table.loc["rats.immigration", "fitted"] == pytest.approx(fitted.rats.immigration)
    assert ((table["low"] < table["fitted"]) & (table["fitted"] < table["high"])).all()
    assert abm.calibrate("fit").scenario.variation == fitted.variation
    assert len(abm.forecast("fit", replicates=5).forecast) == 12
    ran = abm.run("fit", replicates=2, engine="matrix", settings=SHORT)
    assert np.isfinite(ran.summary["pv_mean"]).all()


def test_a_scenarios_own_rates_are_where_the_fit_starts_and_its_priors_centre(tmp_path):
    key, sessions = "regimes.rates.wet.sparse.maturation", site().sessions.head(27)
    result = abm.calibrate(**keywords(tmp_path, sessions), settings={key: 0.17, f"{key}_se": 0.01})
    row = result.parameters.set_index("key").loc[key]
    assert [row["before"], row["prior"]] == pytest.approx([0.17, 0.17])
    assert row["fitted"] == pytest.approx(0.17, abs=0.02)  # the published rate is 1


def test_a_record_without_rats_is_fitted(tmp_path):
    sessions = site().sessions.head(27)[["date"]].assign(per_ha=0)
    result = abm.calibrate(**keywords(tmp_path, sessions))
    assert result.sessions["median"].tail(12).max() < 1


def test_the_shipped_scenario_is_the_fit_of_the_morogoro_record():
    rain, trapping = map(shared_data, ("morogoro_rain_cpc.csv", "morogoro_trapping_full.csv"))
    fitted = abm.calibrate(rain=rain, trapping=trapping).scenario
    shipped = abm.load_scenario("morogoro-fitted")
    assert fitted.variation.fitted_keys == shipped.variation.fitted_keys
    assert fitted_values(fitted) == pytest.approx(fitted_values(shipped), abs=0.05)
    assert not shipped.study
