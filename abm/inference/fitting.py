"""Fits a scenario to a history: the posterior's mode, and a normal distribution around it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from abm.inference.history import SETTLING_MONTHS, History
from abm.inference.priors import SATURATION, USUAL_SATURATION, Priors, priors_of
from abm.inference.state_filter import Filtered, run_filter
from abm.model.chance.factors import usual_rain
from abm.model.chance.rain import RainSeries
from abm.model.chance.rate_draws import normal_draws
from abm.model.chance.streams import PROBES
from abm.model.compiled import Floats, Integers
from abm.model.dated import iso_month, parse_dated_month, spell_dated_month
from abm.model.errors import InputError
from abm.model.parameters import (
    ParameterSets,
    changed_since_fit,
    from_fitting_scale,
    stated_values,
    to_fitting_scale,
)
from abm.model.scenario.regimes import MAX_BIRTHS
from abm.model.scenario.root import Scenario

FEWEST_MONTHS = 24  # with a session, for a fit of the rates
MAX_FREE_KEYS = 400
# Breeding condition is not age, and its errors last for months. Taken closely, it would rule the
# fit of the rates; so it only steers that [assumed].
LOOSE_STAGES = {"variation.trapping_error.adult_share": 0.5}
_STEP, _MOST_STEPS = 1e-5, 80
_SETTLED = 0.2  # twice the log posterior that a further step is expected to gain
_STRANGE_LEVEL, _STRANGE_ODDS = 5.0, 0.05  # a site unlike the fitted one, and its prior odds
UNSETTLED = "The search for the best fit stopped before it had settled, so the fit may be poor."


class Fitted(NamedTuple):
    scenario: Scenario
    is_settled: bool  # whether the search reached the mode


class _Point(NamedTuple):
    loss: float
    gradient: Floats
    information: Floats  # Fisher's, with the prior's
    errors: Floats  # observation
    pull: Floats  # observation, key; the gradient is about this times the errors


def _point(position: Floats, nudged: Filtered, seen: Any = slice(None)) -> _Point:
    """The posterior at a position, given the observations that are `seen`."""
    errors, variances = nudged.errors[seen], nudged.variances[seen]
    losses = nudged.losses[seen].sum(axis=0)
    deviations = np.sqrt(variances[:, :1])
    shifts = (errors[:, 1:] - errors[:, :1]) / _STEP / deviations
    widenings = np.log(variances[:, 1:] / variances[:, :1]) / _STEP
    return _Point(
        float(losses[0] + position @ position / 2),
        (losses[1:] - losses[0]) / _STEP + position,
        shifts.T @ shifts + widenings.T @ widenings / 2 + np.eye(len(position)),
        errors[:, 0],
        shifts / deviations,
    )


class _Posterior:
    """Positions are in prior standard deviations from the prior's centre."""

    def __init__(self, scenario: Scenario, history: History, priors: Priors) -> None:
        self._scenario, self._history, self._priors = scenario, history, priors
        self._known: dict[bytes, _Point] = {}

    def scaled(self, positions: Floats) -> Floats:
        return self._priors.centres + positions * self._priors.spreads

    def filtered(self, positions: Floats) -> Filtered:
        sets = ParameterSets.of(self._scenario, self._priors.keys, self.scaled(positions))
        return run_filter(self._scenario, sets, self._history)

    def at(self, position: Floats) -> _Point:
        if position.tobytes() not in self._known:
            self._known[position.tobytes()] = _point(position, self.nudged(position))
        return self._known[position.tobytes()]

    def nudged(self, position: Floats) -> Filtered:
        """The position, then a small step along each key: one pass gives every derivative."""
        return self.filtered(np.vstack([position, position + _STEP * np.eye(len(position))]))

    def is_settled(self, position: Floats) -> bool:
        point = self.at(position)
        return bool(point.gradient @ np.linalg.solve(point.information, point.gradient) < _SETTLED)

    def mode(self) -> Floats:
        from scipy.optimize import minimize

        def stop_when_settled(intermediate_result: Any) -> None:
            if self.is_settled(intermediate_result.x):
                raise StopIteration

        options: Any = {"maxiter": _MOST_STEPS, "initial_trust_radius": 4.0}
        found = minimize(  # type: ignore[call-overload]  # its stubs lack this Hessian's type
            lambda position: self.at(position).loss,
            np.zeros(len(self._priors.keys)),
            jac=lambda position: self.at(position).gradient,
            hess=lambda position: self.at(position).information,
            method="trust-exact",
            callback=stop_when_settled,
            options=options,
        )
        return np.asarray(found.x)

    def centre(self, mode: Floats, covariance: Floats) -> Floats:
        """Where the normal must stand for its draws to forecast, on average, as the mode does.

        Rates multiply and stages add up, so draws around the mode itself make too many rats.
        """
        size, point = len(mode), self.at(mode)
        turned = np.linalg.qr(normal_draws(0, PROBES, np.arange(1), size, size)[0])[0]
        probes = np.sqrt(size) * turned @ np.linalg.cholesky(covariance).T
        errors = self.filtered(mode + np.vstack([probes, -probes])).errors.mean(axis=1)
        return np.asarray(mode - covariance @ point.pull.T @ (errors - point.errors))


def unfitted(scenario: Scenario) -> Scenario:
    """The scenario as it was before its fit, so that no session counts twice.

    A value that the user has set since then stays.
    """
    if not (record := scenario.variation.fit):
        return scenario
    values = record.before | changed_since_fit(scenario)
    return scenario.with_changes(values | {"variation.fit": None})


def fit(scenario: Scenario, history: History, *, rates: bool) -> Fitted:
    """Without `rates`, fits only the noise, immigration and bound that the scenario lacks."""
    scenario = unfitted(scenario)
    priors, before = priors_of(scenario, rates=rates), stated_values(scenario)
    if not priors.keys:
        return Fitted(scenario, True)
    if rates:
        _check_fittable(scenario, history, priors)
        scenario = scenario.with_changes(
            {"variation.usual_rain_mm": _usual_rain(history), **LOOSE_STAGES}
        )
    if not scenario.rats.saturation_density:  # every fit has this bound
        scenario = scenario.with_changes({SATURATION: USUAL_SATURATION})
    posterior = _Posterior(scenario, history, priors)
    mode = posterior.mode()
    covariance: Any = np.linalg.inv(posterior.at(mode).information)
    values = from_fitting_scale(priors.keys, posterior.scaled(posterior.centre(mode, covariance)))
    root = priors.spreads[:, None] * np.linalg.cholesky(covariance)
    changes = {key: _tidy(key, value) for key, value in zip(priors.keys, values, strict=True)}
    record = {
        "data": history.source,
        "first": iso_month(history.first),
        "last": iso_month(int(history.sessions["month"].iloc[-1])),
        "sessions": len(history.sessions),
        "rates": rates,
        "values": [
            f"{key} {before[key]!r} {changes[key]!r} "
            + " ".join(f"{round(each, 4):zg}" for each in row[:count])
            for count, (key, row) in enumerate(zip(priors.keys, root, strict=True), 1)
        ],
    }
    fitted = scenario.with_changes(changes | {"variation.fit": record})
    return Fitted(fitted, posterior.is_settled(mode))


def ready_to_forecast(scenario: Scenario, history: History, *, refit: bool) -> Fitted:
    """Keep a fitted scenario unless `refit`; give an unfitted one the noise of the history."""
    record = scenario.variation.fit
    if record and record.rates and not refit:
        return Fitted(scenario, True)
    return fit(scenario, history, rates=refit)


def with_own_level(scenario: Scenario, history: History) -> History:
    """Let the site be far richer or poorer in rats than the fitted one, if its sessions say so."""
    if not scenario.variation.level:
        return history
    sets, strange = ParameterSets.stated(scenario), replace(history, level_doubt=_STRANGE_LEVEL)
    usual, freed = (run_filter(scenario, sets, each).losses.sum() for each in (history, strange))
    return strange if usual - freed + np.log(_STRANGE_ODDS) > 0 else history


def was_fitted_to(scenario: Scenario, history: History) -> bool:
    """Whether the scenario's fit was made on this history, or on a longer or shorter copy."""
    record = scenario.variation.fit
    if not record or parse_dated_month(record.first) != history.first:
        return False
    fitted = history.until(parse_dated_month(record.last)).sessions
    return record.data == history.source or record.sessions == len(fitted)


def as_fitted_until(scenario: Scenario, history: History, months: Integers) -> ParameterSets:
    """For each dated month, about the values that the sessions up to then would have given.

    True refits take too long, so this is one Newton step from the scenario's fit. A fit that
    has not seen the later sessions stays as it is.
    """
    record = scenario.variation.fit
    if not (record and was_fitted_to(scenario, history)):
        return ParameterSets.stated(scenario).take(np.zeros_like(months))
    free = set(record.after) - set(changed_since_fit(scenario))
    priors = priors_of(unfitted(scenario), rates=record.rates).only(free)
    stated = stated_values(scenario)
    scaled = to_fitting_scale(priors.keys, np.array([stated[key] for key in priors.keys]))
    position = (scaled - priors.centres) / priors.spreads
    posterior = _Posterior(scenario, history, priors)
    nudged, positions = posterior.nudged(position), np.tile(position, (len(months), 1))
    for place in np.flatnonzero(months < parse_dated_month(record.last)):
        point = _point(position, nudged, nudged.months <= months[place])
        positions[place] -= np.linalg.solve(point.information, point.gradient)
    return ParameterSets.of(scenario, priors.keys, posterior.scaled(positions))


def has_seen_beyond(scenario: Scenario, month: int) -> bool:
    """Whether the rates were fitted to a session after this dated month."""
    record = scenario.variation.fit
    return bool(record and record.rates and parse_dated_month(record.last) > month)


def _tidy(key: str, value: float) -> float:
    return float(f"{min(value, MAX_BIRTHS) if key.endswith('.births') else value:.4g}")


def _usual_rain(history: History) -> list[float]:
    rain = history.past_rain()
    monthly, earlier = rain.monthly[:, SETTLING_MONTHS:], rain.monthly[:, :SETTLING_MONTHS]
    calendar = np.array(history.months[SETTLING_MONTHS:]) % 12
    return usual_rain(RainSeries(monthly, rain.recent[:, SETTLING_MONTHS:], earlier), calendar)


def _check_fittable(scenario: Scenario, history: History, priors: Priors) -> None:
    for name in {name for pair in scenario.regimes.pairs for name in pair}:
        if "." in name or len(name.split()) > 1:
            raise InputError(f"regimes: to be fitted, '{name}' needs a name without dot or space.")
    if (months := len(history.monthly_logs)) < FEWEST_MONTHS:
        raise InputError(
            f"{history.source}: fitting the rates needs sessions in {FEWEST_MONTHS} months or "
            f"more, and up to {spell_dated_month(history.last)} there are {months}."
        )
    if len(priors.keys) > MAX_FREE_KEYS:
        raise InputError(
            f"That makes {len(priors.keys):,} values to fit, and the limit is {MAX_FREE_KEYS}. "
            "Use fewer regimes."
        )
