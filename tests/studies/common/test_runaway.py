from unittest import mock

import pytest

import abm
from abm.batch.runner import Batch
from abm.dashboard.outlook import look_ahead
from abm.engines.simulation import Simulation
from abm.model.chance.draws import draw
from abm.model.months import MONTHS
from abm.model.rate_rules import Varying, saturated
from abm.model.scenario.policy import Strategy
from abm.studies.common.runaway import runaway_warnings
from tests.helpers import SHORT, scenario, shared_data
from validation.field_later_years import released_fit

RELEASED_PV = [736269.22484, 644445.08917, 837457.34612]  # of the first released fit
WET = {"rain.values": {month: [200] for month in MONTHS}}


def test_rain_all_year_is_named_as_the_cause_with_the_growth_that_it_brings():
    with pytest.warns(abm.ScenarioWarning, match="multiply without bound"):
        result = abm.run(engine="matrix", replicates=1, settings=SHORT | WET)
    density = result.monthly.density.to_numpy()
    said = float(result.warnings[0].split("about ")[1].split()[0].replace(",", ""))
    assert said == pytest.approx(density[-1] / density[-13], rel=0.3)
    with pytest.raises(abm.InputError, match="multiply without bound"):
        look_ahead(scenario(WET, {"run.replicates": 10}), Batch())


def test_morogoros_record_is_bounded():
    assert runaway_warnings(scenario({"rain.file": shared_data("morogoro_rain_cpc.csv")})) == []


def females_per_ha(source, changes, runs):
    """Of all stages, by run and month, unpoisoned on the matrix engine."""
    given = abm.load_scenario(source, {"run.engine": "matrix", **changes})
    simulation = Simulation(given, [Strategy.parse({"poison": "none"})], monthly=True)
    return simulation(draw(given, range(runs))).monthly[:, 0, :, 0].sum(axis=-1)


def test_the_shipped_fit_stays_within_reason():
    assert females_per_ha("morogoro-fitted", {}, 1000).max() < 30_000
    assert runaway_warnings(abm.load_scenario("morogoro-fitted")) == []


def test_saturation_bounds_the_rats_whatever_the_rates():
    """Under 100 are born and under 100 arrive in a month, and at most 86 % survive it."""
    wild = WET | {"variation.births.scale": 1000, "rats.immigration": 1e5}
    bounded = females_per_ha(None, wild | {"rats.saturation_density": 100}, 1)
    assert bounded.max() < 200 + 150 / (1 - 0.858)
    with pytest.raises(abm.InputError, match="outgrew"):
        females_per_ha(None, wild, 1)


def test_saturation_by_hand():
    rates = saturated(Varying(6.0, 0.6, 0.5, 0.4, 50.0), 200.0, 10.0, 100.0)
    assert rates == pytest.approx((6 / (1 + 4 + 0.6), 0.6, 0.5, 0.4, 50 / (1 + 4 + 0.5)))


def test_an_older_fit_keeps_its_numbers_and_is_said_to_run_away(tmp_path):
    with pytest.warns(abm.ScenarioWarning, match="This fit runs away"):
        result = abm.run(released_fit(tmp_path), engine="matrix", poison="Feb", replicates=3)
    assert result.replicates["pv"].tolist() == pytest.approx(RELEASED_PV, rel=1e-9)


def test_a_stored_result_of_such_a_fit_says_so_when_loaded(tmp_path):
    given = {"engine": "matrix", "replicates": 2, "settings": SHORT, "out": tmp_path / "result"}
    with mock.patch("abm.api.running.runaway_warnings", return_value=[]):  # as the release did
        abm.run(released_fit(tmp_path), **given)
    with pytest.warns(abm.ScenarioWarning, match="This fit runs away"):
        assert "runs away" in abm.load(tmp_path / "result").warnings[-1]
