"""Which rates, seasons and noise make the model behave like a site's trapping record?"""

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.inference.fitting import UNSETTLED, fit, unfitted
from abm.inference.history import History
from abm.inference.priors import priors_of
from abm.inference.projection import BAND
from abm.inference.state_filter import run_filter
from abm.model.chance import factors
from abm.model.chance.rate_draws import fit_normals
from abm.model.options import CAPACITY_FACTOR, FACTORS
from abm.model.parameters import (
    ParameterSets,
    covariance_root,
    fitted_values,
    from_fitting_scale,
    stated_values,
)
from abm.model.scenario.root import Scenario
from abm.studies.calibrate.findings import findings
from abm.studies.common.dated_table import dated_table

_NORMAL_95 = 1.96
# The normal approximation is too sure of itself: its 95 % intervals held 91 % of known values.
_WIDER = 1.2
_CURVE_DRAWS = 2000


def calibrate_study(scenario: Scenario, history: History) -> Result:
    fitted, is_settled = fit(scenario, history, rates=True)
    fitted = fitted.with_changes({"description": f"Fitted to {history.source}."})
    tables = {
        "parameters": parameters_table(fitted),
        "seasons": seasons_table(fitted),
        "sessions": _one_step_ahead(fitted, history),
    }
    sentences = findings(fitted, tables)
    if not is_settled:
        sentences.insert(0, UNSETTLED)
    return Result("calibrate", fitted, tables, sentences, list(history.notes))


def parameters_table(fitted: Scenario) -> pd.DataFrame:
    """Each fitted key, with its 95 % interval after the fit and before it."""
    start = unfitted(fitted)
    keys, prior_centres, prior_spreads = priors_of(start, rates=True)
    spreads = _WIDER * np.linalg.norm(covariance_root(fitted), axis=1)
    before = stated_values(start)
    table = pd.DataFrame({"key": keys, "before": [before[key] for key in keys]})
    reach = _NORMAL_95 * np.array([[0], [-1], [1]])
    after = from_fitting_scale(keys, fitted_values(fitted) + reach * spreads)
    table[["fitted", "low", "high"]] = after.T
    prior = from_fitting_scale(keys, prior_centres + reach * prior_spreads)
    table[["prior", "prior_low", "prior_high"]] = prior.T
    return table.assign(narrowed_by=1 - spreads / prior_spreads)


def seasons_table(fitted: Scenario) -> pd.DataFrame:
    """The multipliers by calendar month, in usual rain."""
    sets = ParameterSets.drawn(fitted, _WIDER * fit_normals(fitted, np.arange(_CURVE_DRAWS)))
    curves = np.exp(factors.expected_logs(sets, np.arange(12), np.zeros((1, 12))))
    low, median, high = np.quantile(curves[:CAPACITY_FACTOR], BAND, axis=1).reshape(3, -1)
    places = pd.MultiIndex.from_product(
        [FACTORS[:CAPACITY_FACTOR], range(1, 13)], names=["factor", "month"]
    )
    return pd.DataFrame({"median": median, "low": low, "high": high}, index=places).reset_index()


def _one_step_ahead(fitted: Scenario, history: History) -> pd.DataFrame:
    filtered = run_filter(fitted, ParameterSets.stated(fitted), history)
    sessions, is_density = history.sessions, filtered.is_density
    expected = np.log1p(sessions["per_ha"].to_numpy()) - filtered.errors[is_density, 0]
    reach = _NORMAL_95 * np.sqrt(filtered.variances[is_density, 0])
    median, low, high = np.expm1(np.maximum([expected, expected - reach, expected + reach], 0))
    shown = {"part": sessions["part"], "per_ha": sessions["per_ha"]}
    return dated_table(sessions["month"], **shown, median=median, low=low, high=high)
