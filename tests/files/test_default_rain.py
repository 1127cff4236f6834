import abm
from tests.helpers import ROOT


def test_the_default_rain_is_what_the_rain_reader_makes_of_its_file():
    read = abm.load_scenario({"rain": {"file": ROOT / "scenarios/morogoro_rain_percentiles.csv"}})
    assert abm.load_scenario().rain.values == read.rain.values
