import pytest

import abm
from abm.dashboard.wording import in_page_terms
from abm.engines.limits import outgrown
from abm.model.assumptions import cautions
from abm.model.chance.draws import draw
from abm.model.scenario.climate import how_to_give
from tests.helpers import FIXED_RAIN, scenario

DRY_SEASON_CROP = {"crop.planting_month": "Jul", "crop.harvest_month": "Nov"}


def undated_rain():
    with pytest.raises(abm.InputError) as caught:
        draw(scenario({"rain.draw": "years"}), [0])
    return caught.value


@pytest.mark.parametrize(
    ("message", "advice"),
    [
        (lambda: cautions(scenario(DRY_SEASON_CROP))[-1], "Choose your own rain file"),
        (lambda: cautions(scenario(DRY_SEASON_CROP, FIXED_RAIN))[-1], "set crop.planting_month"),
        (undated_rain, "Choose a file of year, month and rain_mm."),
        (lambda: outgrown(10, 3, "mesa"), "Choose a smaller area"),
        (lambda: outgrown(10, 3, "individual"), "Choose a smaller area"),
        (lambda: f"Say which with {how_to_give('units')}.", "'Units', which appears when"),
        (lambda: "A hook failed. --engine mesa shows the line.", "A hook failed."),
    ],
)
def test_advice_names_no_flag(message, advice):
    written = str(message())
    assert "--" in written
    assert advice in in_page_terms(written)
    assert "--" not in in_page_terms(written)


def test_a_cause_is_kept_whatever_the_files_name():
    assert in_page_terms("rain --old.csv: it is empty.") == "rain --old.csv: it is empty."
