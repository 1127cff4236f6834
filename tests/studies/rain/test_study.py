from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import abm
from abm.model.seasons import season_warnings
from tests.files.rain.samples import CLEAN, LAYOUTS, MONTHLY, table
from tests.helpers import FIXED_RAIN, TYPICAL_RAIN, scenario, shared_data

INCHES = table("year,month,PRCP", MONTHLY, lambda t, mm: f"{t.year},{t.month},{mm / 25.4}")


def test_the_command_writes_the_months_and_a_report_that_repeats(cli):
    Path("in.txt").write_text(LAYOUTS["like Climate Explorer, monthly"]())
    done = cli("rain", "in.txt", "--out", "months.csv")
    assert done.status == 0
    assert "Warning: Dropped 12 months of rain (Jan 2022," in done.err
    assert "in mm per day): 36 months from Jan 2019 to Dec 2021" in done.out
    assert Path("months.csv").read_text() == CLEAN
    (folder,) = Path("outputs").iterdir()
    assert {"seasons.png", "regimes.svg", "report.html"} <= {path.name for path in folder.iterdir()}
    with pytest.warns(abm.ScenarioWarning, match="Dropped 12"):
        assert abm.rain(folder / "scenario.toml").findings == abm.load(folder).findings


def test_the_input_is_never_overwritten(cli, no_figures):
    Path("in.csv").write_text(INCHES)
    done = cli("rain", "in.csv", "--rain-units", "inches", "--out", "in.csv")
    assert (done.status, Path("in.csv").read_text()) == (2, INCHES)
    assert "already exists" in done.err


def test_other_commands_take_the_same_flags_and_give_the_same_result(cli, no_figures):
    Path("in.csv").write_text(INCHES)
    Path("mm.csv").write_text(CLEAN)
    run = ["run", "--engine", "matrix", "--replicates", 3, "--rain"]
    assert "--rain-units" in cli(*run, "in.csv").err
    assert cli(*run, "in.csv", "--rain-units", "inches", "--out", "a").status == 0
    assert cli(*run, "mm.csv", "--out", "b").status == 0
    pd.testing.assert_frame_equal(abm.load("a").summary, abm.load("b").summary, check_exact=True)


def test_shares_of_fixed_rain():
    recent = [sum(TYPICAL_RAIN[month - lag] for lag in (1, 2, 3)) for month in range(12)]
    dry, wet = sum(mm < 200 for mm in recent), sum(mm > 300 for mm in recent)
    regimes = abm.rain(settings={"rain.record": {2001: TYPICAL_RAIN}}).regimes
    assert (12 * regimes.share).tolist() == pytest.approx([dry, 12 - dry - wet, wet])
    # April to December have their three months before them in the record.
    assert regimes.record_share[0] == sum(mm < 200 for mm in recent[3:]) / 9


def test_morogoros_share_of_wet_months_is_that_of_all_combinations():
    """Within 4 standard errors: a false alarm has a chance of 1 in 16,000."""
    pools, wet = scenario().rain.pools, abm.rain(settings=FIXED_RAIN).regimes.iloc[2]

    def exact(lags):
        threes = (product(*(pools[month - lag] for lag in lags)) for month in range(12))
        return np.mean([sum(three) > 300 for month in threes for three in month])

    assert abs(wet.morogoro_share - exact((1, 2, 3))) < 4 * wet.morogoro_share_se
    assert abs(wet.morogoro_share - exact((1, 2, 4))) > 4 * wet.morogoro_share_se  # planted


@pytest.mark.parametrize(
    ("rain_mm", "fault", "planting", "harvest"),
    [
        ([200, 180, 60, 20, 5, 0, 0, 0, 5, 30, 110, 190], "gets 85 mm", "Nov", "Apr"),
        ([5, 5, 20, 60, 200, 600, 600, 400, 250, 300, 100, 20], "the dry season", "Jun", "Nov"),
    ],
)
def test_a_season_that_does_not_fit_and_months_that_do(rain_mm, fault, planting, harvest):
    other = scenario({"rain.record": {2001: rain_mm}})
    (warning,) = season_warnings(other.rain, other.crop)
    assert fault in warning
    assert f"planting_month={planting} --set crop.harvest_month={harvest}" in warning
    moved = other.crop.with_changes({"planting_month": planting, "harvest_month": harvest})
    assert season_warnings(other.rain, moved) == []


def test_morogoros_own_rain_draws_no_warning():
    for settings in {}, {"rain.file": shared_data("morogoro_rain_cpc.csv")}:
        loaded = scenario(settings)
        assert [*loaded.rain.warnings, *season_warnings(loaded.rain, loaded.crop)] == []


@pytest.mark.parametrize("call", [abm.rain, partial(abm.run, engine="matrix", replicates=1)])
def test_the_season_warning_reaches_every_command(call):
    with pytest.warns(abm.ScenarioWarning, match="rainy season does not fit"):
        result = call(settings={"rain.record": {2001: TYPICAL_RAIN[6:] + TYPICAL_RAIN[:6]}})
    assert "rainy season" in result.warnings[0]
