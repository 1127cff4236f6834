"""The README's figures are those of runs. Its speeds, and the 19 refits, are left to validation.

Seeds are fixed, and so is each figure. Rankings use fewer replicates than the README's.
"""

import re

import numpy as np
import pytest

import abm
from abm.engines.simulation import Simulation
from abm.inference.simple_forecasts import METHODS
from abm.model.scenario.support import as_matrix
from abm.stats.intervals import mean_interval, relative_gap
from abm.studies.common.calendars import FRESH
from abm.studies.common.replicates import PresentValues
from tests.helpers import ROOT, shared_data
from validation import field_later_years
from validation.published import table1

README = re.sub(r"\s+", " ", (ROOT / "README.md").read_text(encoding="utf-8"))
SCREENING = {"study.search.immigration": 0}


def test_the_gaps_on_ten_hectares():
    table = abm.compare(area=10, jobs=1).compare
    assert (len(table), (table["verdict"] == "agrees").sum()) == (7, 6)
    assert "within 2% for six of the seven" in README


def test_the_map_of_calendars():
    """A tenth of the replicates bounds the count and the picks. The fresh figures are exact."""
    result = abm.compare(poison="none", calendars=3, area=1, replicates=200, jobs=1)
    screened = result.calendars
    failing, tried = map(int, re.search(r"over 2% for (\d+) of all (\d+) ", README).groups())
    assert tried == len(screened)
    assert (screened["verdict"] == "differs").sum() <= failing
    assert failing == pytest.approx((screened["gap"] > 0.02).sum(), abs=15)
    assert "Jan,Jun" in screened["strategy"].tolist()[:20]
    assert "Mar,Apr,May" in screened.nlargest(5, "gap")["strategy"].tolist()
    site = result.scenario.with_changes({"strategies": ["Jan,Jun", "Mar-May"]})
    whole, matrix = (
        PresentValues(Simulation(each))(range(FRESH, FRESH + 2000))["pv"].T
        for each in (site, as_matrix(site))
    )
    value, low, high = (f"{round(each, -3):,.0f}" for each in mean_interval(whole[0] - matrix[0]))
    assert f"{value} shillings per ha for January and June (95% interval {low} to {high})" in README
    value, low, high = (f"{100 * each:.0f}" for each in relative_gap(whole[1], matrix[1]))
    assert f"{value}% for March to May ({low} to {high})" in README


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
