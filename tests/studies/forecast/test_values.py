import pandas as pd
import pytest

import abm
from abm.model.accounts import potential_yield
from tests import small_results
from tests.field_data import keywords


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
