"""The README's figures are those of runs. Its speeds are left to validation.

Seeds are fixed, and so is each figure. Rankings use fewer replicates than the README's.
"""

import re

import numpy as np
import pandas as pd
import pytest

import abm
from abm.engines.simulation import Simulation
from abm.files.trapping import read_trapping
from abm.inference.sessions import Sessions, observations
from abm.inference.simple_forecasts import METHODS, simple_forecasts
from abm.model.scenario.support import as_matrix
from abm.stats.intervals import mean_interval, relative_gap
from abm.studies.common.calendars import FRESH
from abm.studies.common.over_years import gain_over_years
from abm.studies.common.replicates import PresentValues
from tests.helpers import ROOT, shared_data
from validation import field_forecasts, field_later_years
from validation.published import table1

README = re.sub(r"\s+", " ", (ROOT / "README.md").read_text(encoding="utf-8"))
SCREENING = {"study.search.immigration": 0}
# From each December, as `python -m validation.field_forecasts` prints them. All 19 take minutes.
SQUARED_ERRORS = pd.Series(
    [
        *(8.49, 6.54, 12.73, 8.34, 1.48, 3.61, 5.36, 1.97, 7.12, 45.98),
        *(4.0, 4.81, 12.16, 9.01, 5.19, 3.08, 5.18, 9.89, 10.84),
    ],
    index=range(2003, 2022),
)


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


def lead_over_february_and_november(calendar, **asked):
    runs = abm.run(poison=[calendar, "Feb,Nov"], replicates=400, keep=0, jobs=1, **asked).replicates
    pv = runs.pivot(index="replicate", columns="strategy", values="pv")
    return mean_interval((pv[calendar] - pv["Feb,Nov"]).to_numpy())


def test_another_calendar_wins_with_frailty():
    assert "survive-them), another calendar beats February and November" in README
    assert lead_over_february_and_november("Feb,Aug,Nov", behaviour="frailty", area=1).low > 0


def test_february_alone_with_bait_shyness():
    assert "#bait-shyness), February alone beats it on 10 ha, but not on 1 ha" in README
    shy = {"rats.bait_shyness": True}
    assert lead_over_february_and_november("Feb", settings=shy, area=10).low > 0
    assert lead_over_february_and_november("Feb", settings=shy, area=1).high < 0


def test_the_published_table():
    published = table1.published()["pv_median"].to_numpy()[1:]
    run = abm.run(poison=table1.calendars(), engine="matrix", replicates=2000, jobs=1)
    error = np.abs(run.summary["pv_median"].to_numpy() / published - 1).mean()
    assert f"main table** to {error:.1%} on average" in README


@pytest.mark.parametrize("year", [2003, 2012])  # the first, and the one with the largest errors
def test_a_december_is_forecast_as_recorded(year):
    """Where a fit stops depends on the processor's last bits, hence the tolerance."""
    rain = shared_data("morogoro_rain_cpc.csv")
    with field_later_years.sessions_until(year + 1, rain.parent) as trapping:
        result = abm.hindcast(rain=rain, trapping=trapping, first_year=year, jobs=1)
    (squares,) = field_forecasts.squared_errors(result)
    assert squares == pytest.approx(SQUARED_ERRORS[year], rel=0.02)


def test_the_gain_over_the_best_simple_forecast():
    """The simple forecasts are all made here. The combined one's errors are those recorded."""
    table = read_trapping(shared_data("morogoro_trapping_full.csv"))
    sessions, _ = observations(Sessions.of_table(table, "Morogoro"), None)
    logs, simple = np.log1p(sessions["per_ha"]).groupby(sessions["month"]).mean(), []
    for december in 12 * SQUARED_ERRORS.index + 11:
        means, _ = simple_forecasts(logs.loc[:december], december, 12)
        observed = logs.reindex(december + 1 + np.arange(12)).to_numpy()
        simple.append(np.nansum((np.maximum(means, 0) - observed) ** 2, axis=1))
    best = min(np.transpose(simple), key=sum)
    gain, low, high = 100 * np.array(gain_over_years(SQUARED_ERRORS.to_numpy(), best))
    first, last = SQUARED_ERRORS.index[[0, -1]]
    assert (
        f"each December of {first} to {last} at Morogoro, the error was {gain:.0f}% "
        f"({low:.0f} to {high:.0f}) below the best simple forecast's"
    ) in README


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
