import numpy as np
import pandas as pd
import pytest

import abm
from abm.engines.records import NEVER
from abm.files.trapping import read_trapping
from abm.studies.captures import likeness
from abm.studies.captures.traps import trap
from tests.helpers import TYPICAL_RAIN
from tests.marked_rats import invented, saved
from validation.coverage.families.captures import monthly

pytestmark = pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")


def test_the_scenario_has_the_fitted_rates_and_keeps_the_rest(result):
    rows = result.rates[result.rates.regime != "all"]
    assert {"fitted", "never occurred; the scenario's is kept"} <= set(rows.status)
    for row in rows.itertuples():
        rain, density = row.regime.split()
        value = getattr(result.scenario.regimes.rates[rain][density], row.rate)
        expected = row.estimate if row.status == "fitted" else row.published
        assert value == row.in_scenario == pytest.approx(expected, abs=5e-5)
    assert "apparent" in result.findings[0]


def test_other_commands_take_the_scenario_and_say_that_it_is_fitted(result):
    run = abm.run(result.folder, replicates=3, engine="matrix")
    assert any("[fitted] to the marked rats of captures.csv" in note for note in run.assumptions)
    assert not any("In place of" in note for note in run.assumptions)
    edited = abm.run(result.folder, replicates=3, settings={"rats.immigration": 77})
    assert "rats.immigration: 77.0 [assumed]." in edited.assumptions


def test_calibrate_starts_from_it_and_finds_its_sessions(result):
    parameters = abm.calibrate(result.folder).parameters.set_index("key")
    key = "regimes.rates.dry.sparse.adult_survival"
    fitted = result.scenario.regimes.rates["dry"]["sparse"].adult_survival
    assert parameters.prior[key] == pytest.approx(fitted) != 0.65


def test_its_scenario_repeats_it(result):
    again = abm.captures(result.folder / "scenario.toml", virtual_studies=0)
    pd.testing.assert_frame_equal(again.rates, result.rates)
    assert again.scenario.regimes == result.scenario.regimes
    assert set(again.tables) == {"sessions", "rates", "doubtful"}


def test_its_sessions_are_a_trapping_file(result):
    sessions = read_trapping(result.folder / "sessions.csv")
    assert sessions.per_ha.tolist() == pytest.approx(result.sessions.estimate.tolist())


def test_fitted_rats_stay_as_long_as_the_real_ones_and_published_ones_mature_otherwise(result):
    virtual = result.virtual.set_index(["measure", "model"])
    for measure in (likeness.SPAN, likeness.RECAPTURED):
        row = virtual.loc[measure, "fitted"]
        assert row.simulated == pytest.approx(row.real, rel=0.2)
    assert result.adult_share.query("model == 'published'").is_misfit.any()
    advice = result.advice.set_index("model")
    assert (advice.usual == advice.best["published"]).all()
    assert (advice.best_gain - advice.usual_gain).tolist() == pytest.approx(advice.loss.tolist())


@pytest.mark.parametrize(("grid_ha", "key"), [(0.2, "immigration"), (50, "saturation_density")])
def test_the_scenario_has_about_as_many_rats_as_were_trapped(tmp_path, grid_ha, key):
    crowded = {f"regimes.rates.{rain}.crowded.births": 0.1 for rain in ("dry", "middle", "wet")}
    given = {"grid_ha": grid_ha, "virtual_studies": 0, "settings": crowded}
    found = abm.captures(saved(tmp_path), **given)
    assert getattr(found.scenario.rats, key) > 0
    months = abm.run(found.scenario, engine="matrix", replicates=20, keep="all").monthly
    density = 2 * (months.subadults + months.adults)[months.month > 248].mean()
    assert density == pytest.approx(found.sessions.per_ha.mean(), rel=0.25)


@pytest.mark.parametrize(
    "table",
    [
        invented().head(1),
        invented(2),
        invented(4, 6),
        invented(5, 8)[["date", "mark"]],
        invented(12).query("date.str.endswith('14') and date.str[6] in ['1', '4', '7']"),
        invented(4).drop_duplicates("mark"),
        invented(4).assign(sex="M"),
        invented(6, 10).assign(condition="adult"),
        invented(5).assign(grid=lambda table: table.mark.str[-2:-1].isin(["1", "2"])),
    ],
)
def test_thin_files_give_what_they_can(tmp_path, table, result):
    rain = {"rain.record": result.scenario.rain.record}
    found = abm.captures(saved(tmp_path, table), settings=rain, grid_ha=1, virtual_studies=0)
    assert found.sessions.individuals.sum() == len(
        table.assign(date=table.date.str[:7]).drop_duplicates(["date", "mark"])
    )
    known = found.rates.dropna(subset="estimate")
    assert known.estimate.between(known.low, known.high).all()
    assert ("no rates" in found.findings[0]) == known.empty
    assert "nan" not in " ".join(found.findings).split()


def test_rain_of_other_years_is_refused(tmp_path):
    with pytest.raises(abm.InputError, match="no session falls within it, Jan 1980 to Dec 1980"):
        abm.captures(saved(tmp_path), settings={"rain.record": {1980: TYPICAL_RAIN}})


def test_rats_that_breed_later_than_the_model_are_matched_by_shifting_it(tmp_path):
    table = invented()
    in_season = table.date.str[5:7].isin(["07", "08", "09"])
    path = saved(tmp_path, table.assign(condition=np.where(in_season, "adult", "subadult")))
    found = abm.captures(path, virtual_studies=4, settings={"time.years": 1}, jobs=1)
    peaks = found.virtual[found.virtual.measure == likeness.PEAK].set_index("model")
    early = peaks.real - peaks.simulated
    assert early["published"] > 2.5 > 1.5 > abs(early["shifted"])
    assert any(f"are {early['published']:.1f} months early" in each for each in found.findings)


def test_traps_catch_rats_only_while_they_are_out_of_the_nest():
    """A nestling of month 0 that matures in month 4 and is gone in 6, and an adult that stays."""
    rats = {
        "key": np.array([1, 2], dtype=np.uint64),
        "first_month": np.array([0, 0]),
        "first_stage": np.array([0, 3]),
        "maturation_month": np.array([4, NEVER]),
        "death_month": np.array([6, NEVER]),
        "left_month": np.array([NEVER, NEVER]),
    }
    seen = trap(rats, monthly(8), np.arange(8.0), np.ones(2))
    young, old = (
        rows[["session", "adult"]].to_numpy().tolist() for _, rows in seen.groupby("animal")
    )
    assert young == [[2, False], [3, False], [4, True], [5, True]]
    assert old == [[session, True] for session in range(8)]
    assert len(trap(rats, monthly(8), np.arange(8.0), np.array([1.0, 0.0]))) == 2


def test_a_season_is_early_across_the_new_year():
    def study(peak):
        shares = 0.5 + 0.4 * np.cos(2 * np.pi * (np.arange(12) + 1 - peak) / 12)
        rows = [(month, rat < 100 * shares[month]) for month in range(12) for rat in range(100)]
        seen = pd.DataFrame(rows, columns=["session", "adult"]).rename_axis("animal").reset_index()
        return likeness.measured(seen, monthly(12), "adult")

    virtual = {likeness.PEAK: np.array([study(peak)[likeness.PEAK] for peak in (10.5, 1.5)])}
    assert likeness.months_early(study(3), virtual) == pytest.approx(3, abs=0.05)
