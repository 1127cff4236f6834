"""Monthly survival and maturation of marked rats, by maximum likelihood."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from abm.inference.marked.histories import (
    Design,
    Releases,
    design_of,
    releases,
    steps_between,
    steps_by_calendar,
)
from abm.inference.marked.likelihood import log_likelihoods
from abm.inference.sessions import RATS_PER_CATCH
from abm.model.compiled import Floats
from abm.model.dated import spell_dated_month
from abm.model.errors import InputError
from abm.model.rate_rules import class_of
from abm.model.scenario.regimes import RATE_NAMES, Band
from abm.model.scenario.root import Scenario
from abm.model.world import density_per_female, limits_of
from abm.stats.intervals import MISSING, Estimate
from abm.stats.profile import Likelihood

ALL, NO_RAIN = "all", "rain unknown"
STAGED_RATES, STAGED_CAPTURES = RATE_NAMES[1:], ("subadult_capture", "adult_capture")
FEWEST_SESSIONS = 3  # on one grid; with two, survival cannot be told from capture
_START = {"maturation": 0.1, **dict.fromkeys(("capture", *STAGED_CAPTURES), 0.25)}


def marked_rates(
    scenario: Scenario, sessions: pd.DataFrame, seen: pd.DataFrame, grid_ha: float | None = None
) -> pd.DataFrame:
    """`rate, regime, estimate, low, high`, the `intervals` between sessions and the rats `released`
    into them. The estimate is NaN where the records say nothing.

    Regime `all` is a fit with one set of rates. A scenario with dated rain adds a fit by regime:
    of rain alone without `grid_ha`. A capture chance is that of a session of `usual_nights`.
    Without two stages in `seen` (see `sightings`), the rates are `survival` and `capture`.
    """
    steps = steps_between(sessions)
    overall = _fit(sessions, seen, steps.assign(regime=ALL), [ALL])
    if scenario.rain.record is None or steps.empty:
        return overall
    density = densities(sessions, overall, grid_ha) if grid_ha else None
    steps, names = with_regimes(scenario, steps, density)
    if (steps["regime"] == NO_RAIN).all():
        dated = scenario.rain.dated
        raise InputError(
            f"{scenario.rain.source or 'The rain record'}: no session falls within it, "
            f"{spell_dated_month(min(dated))} to {spell_dated_month(max(dated))}. Give the rain "
            "of the years trapped, or none."
        )
    table = _fit(sessions, seen, steps, names)
    # Time in the wrong regime biases the rates. So the intervals also hold those of two more fits:
    # with the sessions of doubtful density apart, and with rain that changes on the 1st as well.
    others = [with_regimes(scenario, steps_by_calendar(sessions), density)[0]]
    if (steps["sure_regime"] != steps["regime"]).any():
        others.append(steps)
    for other in others:
        found = _fit(sessions, seen, other.assign(regime=other["sure_regime"]), names)
        table["low"] = np.minimum(table["low"], found["low"].fillna(0.0))
        table["high"] = np.maximum(table["high"], found["high"].fillna(1.0))
    return pd.concat([overall[~is_capture(overall)], table], ignore_index=True)


def is_capture(rates: pd.DataFrame) -> "pd.Series[bool]":
    return rates["rate"].str.endswith("capture")


def usual_nights(sessions: pd.DataFrame) -> int:
    return int(sessions["nights"].mode().max())


def nightly_chances(rates: pd.DataFrame, sessions: pd.DataFrame) -> Floats | None:
    """The fitted chances that a subadult and an adult are caught in one night."""
    known = rates["estimate"][is_capture(rates)].dropna().to_numpy(dtype=np.float64)
    if not (len(known) and known.max() > 0):
        return None
    return np.asarray(1 - (1 - known[[0, -1]]) ** (1 / usual_nights(sessions)))


def why_no_rates(sessions: pd.DataFrame, seen: pd.DataFrame) -> str | None:
    if sessions.groupby("grid")["individuals"].count().max() < FEWEST_SESSIONS:
        return f"they need {FEWEST_SESSIONS} sessions on one grid"
    if not seen["animal"].duplicated().any():
        return "none was caught in a second session"
    return None


def densities(sessions: pd.DataFrame, rates: pd.DataFrame, grid_ha: float) -> pd.DataFrame:
    """Rats per ha at every session: `estimate`, `estimate_low` and `estimate_high`.

    One without an estimate of its own has its catch over the fitted chance of capture.
    """
    nightly, catch = nightly_chances(rates, sessions), sessions["individuals"]
    chance = (
        1 / RATS_PER_CATCH if nightly is None else 1 - (1 - nightly.mean()) ** sessions["nights"]
    )
    reach = 2 * np.sqrt((catch + 1) * (1 - chance))
    by_catch = {"estimate": catch, "estimate_low": catch - reach, "estimate_high": catch + reach}
    filled = {name: sessions[name].fillna(each / chance) for name, each in by_catch.items()}
    return pd.DataFrame(filled) / grid_ha


def with_regimes(
    scenario: Scenario, steps: pd.DataFrame, density: pd.DataFrame | None
) -> tuple[pd.DataFrame, list[str]]:
    """The steps with their `regime`, and the names of all regimes.

    Rain is that before the step's own month. Density is that of the session before it. Where the
    class of density is in doubt, the step's `sure_regime` is its class of rain alone.
    """
    rain, regimes, dated = scenario.rain, scenario.regimes, scenario.rain.dated
    recent = steps["month"].map(
        lambda month: sum(dated.get(month - lag, np.nan) for lag in rain.lags)
    )
    regime = sure = of_rain = _classes(recent, regimes.rain_classes)
    names = [band.name for band in regimes.rain_classes]
    if density is not None:
        counted = density.ffill() * density_per_female(scenario) / scenario.rats.animals_per_female
        classes = counted.apply(_classes, bands=regimes.density_classes).to_numpy()
        opening, closing = classes[steps["session"]], classes[steps["session"] + 1]
        is_later_step = steps["session"].duplicated()
        in_doubt = (opening[:, 1] != opening[:, 2]) | (
            is_later_step & (opening[:, 0] != closing[:, 0])
        )
        regime = of_rain + " " + opening[:, 0]
        sure, names = regime.mask(in_doubt, of_rain), [" ".join(pair) for pair in regimes.pairs]
    if recent.isna().any():
        regime, sure = regime.mask(recent.isna(), NO_RAIN), sure.mask(recent.isna(), NO_RAIN)
        names.append(NO_RAIN)
    return steps.assign(regime=regime, sure_regime=sure), names


def _classes(values: "pd.Series[float]", bands: tuple[Band, ...]) -> "pd.Series[str]":
    names = np.array([band.name for band in bands], dtype=object)
    found = np.broadcast_to(class_of(values.to_numpy(), limits_of(bands)), len(values))
    return pd.Series(names[found], index=values.index, dtype=object)


def _fit(
    sessions: pd.DataFrame, seen: pd.DataFrame, steps: pd.DataFrame, regimes: Sequence[str]
) -> pd.DataFrame:
    """Rows for the `regimes`. Any other regime of the steps is fitted too, but not reported."""
    is_staged = seen["adult"].nunique() == 2
    rates = STAGED_RATES if is_staged else ("survival",)
    captures = [(name, ALL) for name in (STAGED_CAPTURES if is_staged else ("capture",))]
    estimates = dict.fromkeys(
        [(rate, each) for each in regimes for rate in rates] + captures, MISSING
    )
    if not why_no_rates(sessions, seen):
        numbers, occurred = pd.factorize(steps["regime"])
        free = [(rate, regime) for regime in occurred for rate in rates] + captures
        design = design_of(sessions, steps, numbers)
        likelihood = _likelihood([rate for rate, _ in free], design, releases(seen), is_staged)
        for row in estimates.keys() & set(free):
            found = likelihood.estimate(free.index(row))
            if row in captures:
                found = Estimate(*(1 - (1 - np.array(found)) ** usual_nights(sessions)))
            # An interval from 0 to 1 means that any value would have done.
            estimates[row] = MISSING if found[1:] == (0, 1) else found
    return pd.DataFrame(
        [(*row, *estimate, *_support(*row, seen, steps)) for row, estimate in estimates.items()],
        columns=["rate", "regime", "estimate", "low", "high", "intervals", "released"],
    )


def _likelihood(
    names: Sequence[str], design: Design, released: Releases, is_staged: bool
) -> Likelihood:
    """`names` are each regime's rates in turn, and then the nightly capture chances."""

    def of_chances(chances: Floats) -> Floats:
        if is_staged:
            rates, captures = chances[:, :-2].reshape(len(chances), -1, 3), chances[:, -2:]
        else:
            rates, captures = chances[:, :-1, None] * [1.0, 0.0, 1.0], chances[:, [-1, -1]]
        return log_likelihoods(rates, captures, design, released)

    return Likelihood(of_chances, np.array([_START.get(name, 0.7) for name in names]))


def _support(rate: str, regime: str, seen: pd.DataFrame, steps: pd.DataFrame) -> tuple[int, int]:
    """The intervals with a step in this regime, and the rats of the rate's stage released."""
    opening = steps["session"] if regime == ALL else steps["session"][steps["regime"] == regime]
    released = seen["session"].isin(opening)
    if rate not in ("survival", "capture"):
        released &= seen["adult"] == rate.startswith("adult")
    return opening.nunique(), int(released.sum())
