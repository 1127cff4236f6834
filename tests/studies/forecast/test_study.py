import numpy as np
import pandas as pd
import pytest

import abm
from abm.engines.simulation import Simulation
from abm.inference import state_filter
from abm.inference.combination import TrackRecord
from abm.inference.projection import PAIRS, Future, Origin, mirrored_sets
from abm.inference.state_filter import run_filter
from abm.model.accounts import yearly_accounts
from abm.model.chance.draws import Draws, draw
from abm.model.chance.rate_draws import monthly_shocks
from abm.model.months import Timeline
from abm.model.parameters import ParameterSets
from abm.model.scenario.policy import Strategy
from abm.model.scenario.rats import STAGES
from abm.studies.forecast.crop_outlook import CropOutlook
from tests.field_data import flags, keywords, site, with_history


def on_the_engine(scenario, future, first, months, plans):
    """The future's replicates, with the rates that `run` would draw for them."""
    timeline, count = Timeline(first % 12, 0, months), future.start.shape[1]
    usual = draw(scenario, range(count), timeline=timeline)
    draws = Draws(timeline, usual.rain, usual.rat_keys, usual.rates, future.start.T)
    strategies = [Strategy.parse({"poison": plan}) for plan in plans]
    return draws, Simulation(scenario, strategies, monthly=True, timeline=timeline)(draws)


def drawn_future(scenario, first, months):
    """On drawn rain, and with the spell and level that `run` would draw."""
    slow = monthly_shocks(scenario.run.seed, np.arange(2 * PAIRS), 1)[-2:, :, 0].T
    mean = np.hstack([np.tile(np.log([5, 8, 30, 4]), (2 * PAIRS, 1)), slow])
    origin = Origin(scenario, first - 1, mirrored_sets(scenario), mean, np.zeros((2 * PAIRS, 6, 6)))
    return Future(origin, range(PAIRS), months)


@pytest.fixture
def known_start(monkeypatch):
    monkeypatch.setattr(state_filter, "_LEAST_VARIANCE", 1e-40)


@pytest.mark.usefixtures("known_start")
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rats.density_counts": "females", "poison.washout.above_mm": 60},
        {"variation.births.scale": 200, "poison.survival": 0.3, "rats.nestling_survival": 0.1},
    ],
)
def test_a_forecast_runs_the_model_of_the_matrix_engine(changes):
    scenario = abm.load_scenario("morogoro-fitted", {"run.engine": "matrix", **changes})
    future = drawn_future(scenario, 12 * 2000 + 10, 12)
    _, outcome = on_the_engine(scenario, future, 10, 12, ["none", "Nov", "Dec", "Jan"])
    expected = outcome.monthly[:, :, :, 0].transpose(3, 1, 0, 2)
    assert future.states(3) == pytest.approx(expected, rel=1e-11)


@pytest.mark.usefixtures("known_start")
def test_losses_and_savings_are_those_of_the_accounts():
    scenario, history = with_history("morogoro-fitted", **{"run.engine": "matrix"})
    august = 12 * 2050 + 7
    outlook = CropOutlook(scenario, august, 7, history.past_rain())
    assert (outlook.next_planting, outlook.last_harvest) == (7, 12)
    future = drawn_future(scenario, august, 12)
    draws, outcome = on_the_engine(scenario, future, august, 12, ["none", "Aug", "Feb"])
    accounts = yearly_accounts(scenario, draws, outcome.census)
    found, profit = outlook(future.states(7), future.rain), accounts.profit[:, :, 0, 0]
    assert found["loss_share"] == pytest.approx(accounts.planting_loss_share[:, 0, 0, 0], rel=1e-9)
    assert found["gain"][:, [0, 6]] == pytest.approx(profit[:, 1:] - profit[:, :1], abs=1e-4)


@pytest.mark.parametrize("month", range(12))
def test_the_planting_loss_is_read_on_the_first_of_march(month):
    scenario, history = with_history("morogoro-fitted")
    outlook = CropOutlook(scenario, 12 * 2050 + month, 12, history.past_rain())
    future = drawn_future(scenario, outlook.first, outlook.last_harvest)
    states = future.states(12)
    density = 2 * states[2:, 0, :, (2 - month) % 12].sum(axis=0)
    found = outlook(states, future.rain)
    assert found["loss_share"] == pytest.approx(0.0827 + 0.8339 * density / (36.068 + density))
    if before_planting := found["gain"].mean(axis=0)[: (2 - month) % 12].tolist():
        assert max(before_planting) == before_planting[-1] > 0  # February


def standard_errors(changes):
    scenario, history = with_history("morogoro-fitted", site(60, 5), **changes)
    filtered = run_filter(scenario, ParameterSets.stated(scenario), history)
    return (filtered.errors / np.sqrt(filtered.variances))[filtered.is_density, 0]


def test_the_filter_is_calibrated_on_what_the_engine_simulates():
    """For 780 sessions the bounds are four standard errors, with false alarms near 2e-4."""

    def is_calibrated(errors):
        linked = np.corrcoef(errors[1:], errors[:-1])[0, 1]
        return abs(errors.mean()) < 0.14 and abs(errors.std() - 1) < 0.12 and abs(linked) < 0.14

    assert is_calibrated(standard_errors({}))
    assert not is_calibrated(standard_errors({"variation.births.scale": 0.2}))


def test_the_band_holds_95_percent_of_the_runs(tmp_path):
    result = abm.forecast("morogoro-fitted", **keywords(tmp_path), replicates=400, jobs=1)
    scenario, history = with_history("morogoro-fitted")
    future = Future(Origin.last_of(scenario, history)[0], range(400), 12)
    per_ha, table = np.expm1(future.sessions(future.states())), result.forecast
    [record] = TrackRecord.of(scenario, history, 12, 0)
    combined = np.expm1(record.blend(history.last, np.log1p(per_ha)))
    for runs, prefix in ((per_ha, "model_"), (combined, "")):
        low, high = table[f"{prefix}low"].to_numpy(), table[f"{prefix}high"].to_numpy()
        outside = [(runs < low)[:, low > 0].mean(), (runs > high).mean()]
        assert outside == pytest.approx([0.025, 0.025], abs=0.003)


def test_the_command_writes_a_forecast_that_its_scenario_repeats(cli, tmp_path):
    first = cli(
        "forecast", *flags(tmp_path), "--replicates", 200, "--months", 14, "--out", "a", "--details"
    )
    assert "Rates: fitted earlier" in first.out
    table = pd.read_csv("a/forecast.csv")
    assert list(table.columns[:5]) == ["year", "month", "median", "low", "high"]
    assert table[["year", "month"]].iloc[[0, -1]].to_numpy().tolist() == [[2000, 1], [2001, 2]]
    assert ((table["low"] >= 0) & (table["low"] < table["median"])).all()
    assert table["rain_known"].tolist() == [True] + [False] * 13
    assert pd.read_csv("a/start.csv")["stage"].tolist() == list(STAGES)
    assert (tmp_path / "a" / "forecast.png").exists()
    again = abm.forecast("a/scenario.toml", jobs=2)
    pd.testing.assert_frame_equal(again.forecast, table)


def test_real_rain_is_used_as_far_as_it_goes(tmp_path):
    files = keywords(tmp_path)

    def medians(date):
        return abm.forecast(rain=files["rain"], density=60, date=date, replicates=100).forecast

    before = medians("1996-12")
    lines = files["rain"].read_text().splitlines()
    wetter = [f"1997,3,{0}" if line.startswith("1997,3,") else line for line in lines]
    files["rain"].write_text("\n".join(wetter))
    is_same = (medians("1996-12")["median"] == before["median"]).tolist()
    assert is_same[:4] == [True, True, True, False]


def test_an_empty_last_session_still_sets_the_start(tmp_path):
    sessions = pd.DataFrame({"date": ["1997-08-04", "1997-10-27"], "per_ha": [40, None]})
    result = abm.forecast(**keywords(tmp_path, sessions), replicates=5)
    assert result.forecast["month"][0] == 11
    assert "The last density, in Aug 1997, was 40.0" in " ".join(result.findings)


def test_the_start_matters_and_fades(tmp_path):
    rain = keywords(tmp_path)["rain"]
    few, many = (
        abm.forecast(rain=rain, density=density, date="1997-12", replicates=300).forecast["median"]
        for density in (30, 300)
    )
    assert many[0] / few[0] > 4 > many[11] / few[11] > 1


def test_a_site_with_far_more_rats_gets_its_own_level(tmp_path):
    sessions = site().sessions.tail(26)[["date", "per_ha"]]
    usual, rich = (
        abm.forecast(**keywords(tmp_path, sessions.assign(per_ha=share * sessions["per_ha"])))
        for share in (1, 50)
    )
    assert rich.forecast["model_median"].max() / usual.forecast["model_median"].max() > 20
    assert "level was taken from them" in rich.findings[-1]


def test_a_long_history_is_fitted_and_the_baseline_is_not(tmp_path):
    files = keywords(tmp_path, record=site(7))
    own = abm.forecast(**files, replicates=50)
    assert own.scenario.variation.fit.data == "trapping.csv"
    assert "fitted for this forecast" in own.findings[-1]
    published = abm.forecast("baseline", **files, replicates=50).scenario
    assert published.regimes == abm.load_scenario().regimes
    assert published.rats.saturation_density > 0
    assert published.rats.immigration > 0 < published.variation.trapping_error.density


@pytest.mark.parametrize("scenario", [None, "baseline"])
@pytest.mark.parametrize("density", [0, 1e7])
def test_extremes_give_finite_results(tmp_path, scenario, density):
    rain = keywords(tmp_path)["rain"]
    result = abm.forecast(
        scenario, rain=rain, density=density, date="1995-02", months=1, replicates=1
    )
    assert np.isfinite(result.forecast[["median", "low", "high"]]).all(axis=None)
    assert not any(table.isna().any(axis=None) for table in result.tables.values())
    assert "nan" not in " ".join(result.findings)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--density 5 --date 2000-03", "lacks Jan 2000, Feb 2000"),
        ("--density 5", "go together"),
        ("--density -5 --date 1999-03", "density: should be from 0"),
        ("--density 5 --date March", "date: 'March' is not a year and a month"),
        ("--density 5 --date 1999-03 --trapping trapping.csv", "not both"),
        ("", "Give --trapping FILE, or --density and --date"),
        ("--trapping trapping.csv --months 0", "months"),
        ("--density 5 --date 1999-03 --refit", "needs sessions in 24 months"),
        ("--trapping trapping.csv --set rats.dispersal=0.1", "cannot honour rats.dispersal"),
    ],
)
def test_bad_input_is_named(cli, tmp_path, arguments, cause):
    keywords(tmp_path)
    ended = cli("forecast", "--rain", "rain.csv", *arguments.split())
    assert (ended.status, cause in ended.err) == (2, True), ended.err


def test_a_density_must_be_a_number():
    with pytest.raises(abm.InputError, match="density: should be a number"):
        abm.forecast(density="80", date="2000-01")


def test_rain_without_dates_is_refused():
    with pytest.raises(abm.InputError, match="dated record with --rain"):
        abm.forecast(density=5, date="2000-01")
