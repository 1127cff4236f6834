"""The README's figures are those of runs. Its speeds, and the 19 refits, are left to validation.

Seeds are fixed, and so is each figure. Rankings use fewer replicates than the README's.
"""

import re

import numpy as np
import pytest

import abm
from abm.inference.simple_forecasts import METHODS
from tests.helpers import ROOT, shared_data
from validation import field_later_years
from validation.published import table1

README = re.sub(r"\s+", " ", (ROOT / "README.md").read_text(encoding="utf-8"))
SCREENING = {"study.search.immigration": 0}


def test_the_gaps_between_the_models():
    table = abm.compare(jobs=1).compare
    small, large = (table[table["area_ha"] == area] for area in (1, 10))
    widest = small.loc[small["gap"].idxmax()]
    assert (len(small), widest.strategy) == (7, "Jan,Feb")
    assert (small["gap_low"] > 0).all()
    bounds = f"{100 * widest.gap_low:.1f} to {100 * widest.gap_high:.1f}"
    assert f"January and February: {widest.gap:.1%} (95% interval {bounds})" in README
    assert (large["verdict"] == "agrees").sum() == 6
    assert "within 2% for six of the seven" in README
    spring = abm.compare(poison="Mar-May", area=1, jobs=1).compare.iloc[0]
    bounds = f"{100 * spring.gap_low:.0f} to {100 * spring.gap_high:.0f}"
    assert f"March to May gives {spring.gap:.0%} ({bounds})" in README


def mean_values(scenario, calendars, settings):
    result = abm.run(scenario, poison=calendars, replicates=400, settings=settings, jobs=1)
    return result.summary.set_index("strategy")["pv_mean"]


@pytest.mark.parametrize(
    ("immigrants", "best"), [(0, "Feb,Nov"), (0.5, "Feb,Nov"), (2, "Feb,Nov"), (10, "Feb")]
)
def test_the_best_calendar(immigrants, best):
    """All calendars are screened on a few replicates, and the leaders then run on more."""
    assert "best of all 4,096 calendars** for whole rats on 1 ha, with 0, 0.5 or 2" in README
    assert "With 10 immigrants February alone is best" in README
    settings = {"rats.immigration": immigrants}
    screened = abm.search(replicates=6, settings=settings | SCREENING, jobs=1).search["strategy"]
    assert len(screened) == 4096
    leaders = list(dict.fromkeys([*screened[:40], "Feb", "Feb,Nov", "Jan,Feb"]))
    values = mean_values(None, leaders, settings)
    assert values.idxmax() == best
    if best == "Feb,Nov":
        assert values["Jan,Feb"] < 0.9 * values[best]


def test_february_alone_under_fitted_rates():
    assert "fitted to trapping data, it does at least as well as either pair" in README
    assert mean_values("morogoro-fitted", ["Feb", "Jan,Feb", "Feb,Nov"], {}).idxmax() == "Feb"


def test_the_published_table():
    published = table1.published()["pv_median"].to_numpy()[1:]
    run = abm.run(poison=table1.calendars(), engine="matrix", replicates=2000, jobs=1)
    error = np.abs(run.summary["pv_median"].to_numpy() / published - 1).mean()
    assert f"main table** to {error:.1%} on average" in README


def test_the_forecasts_of_later_years():
    result = field_later_years.score(shared_data("morogoro_trapping_full.csv").parent)
    real, drawn = (
        result[name].query("starts == 'December'").set_index("method")
        for name in ("summary", "drawn_rain")
    )
    best = real.loc[[*METHODS], "error"].idxmin()
    rows = {
        "the model, on real rain": real.loc["model alone"],
        "the model, on drawn rain": drawn.loc["model alone"],
        "seasonal average": real.loc["seasonal average"],
        f"{best}, the best simple forecast": real.loc[best],
    }
    for name, row in rows.items():
        assert f"| {name} | {row.error:.2f} | {row.coverage:.0%} |" in README
