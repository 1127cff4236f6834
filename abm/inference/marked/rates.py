"""Monthly survival and maturation of marked rats, by maximum likelihood."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from abm.inference.marked.histories import Design, Releases, design_of, releases, steps_between
from abm.inference.marked.likelihood import log_likelihoods
from abm.inference.sessions import RATS_PER_CATCH
from abm.model.compiled import Floats, Integers
from abm.model.rate_rules import class_of
from abm.model.scenario.regimes import RATE_NAMES
from abm.model.scenario.root import Scenario
from abm.model.world import density_per_female, limits_of
from abm.stats.intervals import MISSING, Estimate
from abm.stats.profile import Likelihood

ALL, NO_RAIN = "all", "rain unknown"
STAGED_RATES, STAGED_CAPTURES = RATE_NAMES[1:], ("subadult_capture", "adult_capture")
FEWEST_SESSIONS = 3  # on one grid; with two, survival cannot be told from capture
_START = {"maturation": 0.1, **dict.fromkeys(("capture", *STAGED_CAPTURES), 0.25)}


def marked_rates(scenario: Scenario, sessions: pd.DataFrame, seen: pd.DataFrame) -> pd.DataFrame:
    """`rate, regime, estimate, low, high`, the `intervals` between sessions and the rats `released`
    into them. The estimate is NaN where the records say nothing.

    Regime `all` is a fit with one set of rates. A scenario with dated rain adds a fit by regime.
    A capture chance is that of a session of `usual_nights`. Without two stages in `seen` (see
    `sightings`), the rates are `survival` and `capture`.
    """
    steps = steps_between(sessions)
    table = _fit(sessions, seen, steps.assign(regime=ALL), [ALL])
    if scenario.rain.record is None or steps.empty:
        return table
    regimes, names = step_regimes(scenario, sessions, steps)
    by_regime = _fit(sessions, seen, steps.assign(regime=regimes), names)
    # The capture chances that go with the rates by regime replace the others.
    parts = [table[~table["rate"].str.endswith("capture")], by_regime]
    return pd.concat(parts, ignore_index=True)


def usual_nights(sessions: pd.DataFrame) -> int:
    return int(sessions["nights"].mode().max())


def nightly(chance: Floats, nights: float) -> Floats:
    """The chance of capture in one night, from that in a session."""
    return 1 - (1 - chance) ** (1 / nights)


def why_no_rates(sessions: pd.DataFrame, seen: pd.DataFrame) -> str | None:
    if sessions.groupby("grid")["individuals"].count().max() < FEWEST_SESSIONS:
        return f"they need {FEWEST_SESSIONS} sessions on one grid"
    if not seen["animal"].duplicated().any():
        return "none was caught in a second session"
    return None


def trapped_density(sessions: pd.DataFrame, grid_ha: float) -> "pd.Series[float]":
    """Rats per ha. A session without an estimate goes by its catch, as in a forecast."""
    return sessions["estimate"].fillna(RATS_PER_CATCH * sessions["individuals"]) / grid_ha


def step_regimes(
    scenario: Scenario, sessions: pd.DataFrame, steps: pd.DataFrame
) -> tuple[list[str], list[str]]:
    """Each step's regime, and all that there are. Without a column `density`, rain classes alone.

    Rain is that before the step's own month. Density is that of the session before it.
    """
    rain, regimes, dated = scenario.rain, scenario.regimes, scenario.rain.dated
    recent = sum(steps["month"].sub(lag).map(dated).to_numpy(dtype=np.float64) for lag in rain.lags)
    index = np.zeros(len(steps), dtype=np.int64) + class_of(recent, limits_of(regimes.rain_classes))
    names = [band.name for band in regimes.rain_classes]
    if "density" in sessions:
        counted = density_per_female(scenario) / scenario.rats.animals_per_female
        density = counted * sessions["density"].ffill().to_numpy()[steps["session"]]
        index *= len(regimes.density_classes)
        index += class_of(density, limits_of(regimes.density_classes))
        names = [" ".join(pair) for pair in regimes.pairs]
    if np.isnan(recent).any():
        index[np.isnan(recent)] = len(names)
        names.append(NO_RAIN)
    return [names[each] for each in index], names


def _fit(
    sessions: pd.DataFrame, seen: pd.DataFrame, steps: pd.DataFrame, regimes: Sequence[str]
) -> pd.DataFrame:
    is_staged = seen["adult"].nunique() == 2
    rates = STAGED_RATES if is_staged else ("survival",)
    captures = STAGED_CAPTURES if is_staged else ("capture",)
    rows = [(rate, regime) for regime in regimes for rate in rates]
    rows += [(capture, ALL) for capture in captures]
    estimates = dict.fromkeys(rows, MISSING)
    if not why_no_rates(sessions, seen):
        occurred = [regime for regime in regimes if (steps["regime"] == regime).any()]
        free = [(rate, regime) for rate, regime in rows if regime in occurred or rate in captures]
        numbers: Integers = pd.Index(occurred).get_indexer(pd.Index(steps["regime"]))
        design = design_of(sessions, steps, numbers)
        found = _estimates([rate for rate, _ in free], design, releases(seen), is_staged)
        for row, estimate in zip(free, found, strict=True):
            if row[0] in captures:
                estimate = Estimate(*(1 - (1 - np.array(estimate)) ** usual_nights(sessions)))
            # An interval from 0 to 1 means that any value would have done.
            estimates[row] = MISSING if estimate[1:] == (0, 1) else estimate
    table = pd.DataFrame(
        [(*row, *estimate, *_support(*row, seen, steps)) for row, estimate in estimates.items()],
        columns=["rate", "regime", "estimate", "low", "high", "intervals", "released"],
    )
    return table


def _estimates(
    names: Sequence[str], design: Design, released: Releases, is_staged: bool
) -> list[Estimate]:
    """`names` are each regime's rates in turn, and then the nightly capture chances."""

    def of_chances(chances: Floats) -> Floats:
        if is_staged:
            rates, captures = chances[:, :-2].reshape(len(chances), -1, 3), chances[:, -2:]
        else:
            rates, captures = chances[:, :-1, None] * [1.0, 0.0, 1.0], chances[:, [-1, -1]]
        return log_likelihoods(rates, captures, design, released)

    likelihood = Likelihood(of_chances, np.array([_START.get(name, 0.7) for name in names]))
    return [likelihood.estimate(position) for position in range(len(names))]


def _support(rate: str, regime: str, seen: pd.DataFrame, steps: pd.DataFrame) -> tuple[int, int]:
    """The intervals with a step in this regime, and the rats of the rate's stage released."""
    opening = steps["session"] if regime == ALL else steps["session"][steps["regime"] == regime]
    released = seen["session"].isin(opening)
    if rate not in ("survival", "capture"):
        released &= seen["adult"] == rate.startswith("adult")
    return opening.nunique(), int(released.sum())
