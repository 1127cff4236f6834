import pandas as pd
import pytest

import abm
from abm.model.accounts import potential_yield
from tests import small_results
from tests.field_data import keywords, site


def test_the_rats_part_of_the_loss_leaves_out_the_background(tmp_path):
    """The rain is known to the harvest, so the yield before any loss is one number."""
    rain = keywords(tmp_path)["rain"]
    result = abm.forecast(rain=rain, density=80, date="1996-12", replicates=50)
    season = pd.read_csv(rain).query("year == 1997 and 3 <= month <= 7").rain_mm.sum()
    crop, outlook = result.scenario.crop, result.outlook.iloc[0]
    potential_kg = potential_yield(crop, season, crop.fertiliser_kg)
    assert outlook.rat_loss_kg == pytest.approx((outlook.loss_share - 0.0827) * potential_kg)
    assert outlook.rat_loss_shillings == pytest.approx(100 * outlook.rat_loss_kg)


def test_the_net_gain_is_the_maize_saved_less_the_bait():
    savings = small_results.forecast().savings
    assert (savings.saved - savings.net).tolist() == pytest.approx([2 * 6500] * 12)


def test_where_the_model_is_wrong_the_crop_follows_the_combined_forecast(tmp_path):
    """This site always has 36 rats per ha, which halve what rats can take."""
    sessions = site().sessions[["date"]].assign(per_ha=36.0)
    result = abm.forecast(**keywords(tmp_path, sessions), replicates=200, jobs=1)
    assert result.forecast["median"].tolist() == pytest.approx([36] * 12, rel=0.03)
    assert result.forecast["model_median"][2] < 25
    assert result.outlook["loss_share"][0] == pytest.approx(0.0827 + 0.8339 / 2, abs=0.03)
    assert result.outlook["outbreak_chance"][0] == 0


@pytest.mark.parametrize(
    ("sessions", "tables", "said"),
    [
        (5, set(), "is the model's alone"),
        (20, {"weights"}, "on little evidence"),
        (60, {"weights", "past_skill"}, "sessions of 1996 to 1998"),
    ],
)
def test_every_forecast_states_its_past_skill_or_why_not(tmp_path, sessions, tables, said):
    result = abm.forecast(**keywords(tmp_path, site().sessions.head(sessions)), replicates=20)
    assert said in " ".join(result.findings)
    assert set(result.tables) & {"weights", "past_skill"} == tables
    assert result.forecast["median"].equals(result.forecast["model_median"]) == (not tables)
