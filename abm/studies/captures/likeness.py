"""How alike the real rats and the virtually trapped ones are."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.inference.marked.calendar import Calendar
from abm.inference.marked.histories import months_from_first
from abm.model.compiled import Floats
from abm.stats.intervals import MISSING, Estimate, standard_error, student_t
from abm.studies.captures.traps import trap
from abm.studies.common.life_histories import histories

SPAN, RECAPTURED, PEAK = "months_first_to_last", "recapture_share", "peak_month"
SPAN_MONTHS = np.arange(13)
# A season is told only from so many calendar months, each with so many females; and only if the
# adult share swings by so much around its mean.
_FEWEST_MONTHS, _FEWEST_FEMALES, _LEAST_SWING = 8, 5, 0.05


def measured(seen: pd.DataFrame, sessions: pd.DataFrame, adult: str) -> dict[str, Any]:
    """What one study shows, real or virtual. `adult` names the column that tells the adults."""
    times = months_from_first(sessions).to_numpy()
    by_animal = pd.Series(times[seen["session"]]).groupby(seen["animal"].to_numpy())
    spans = by_animal.max() - by_animal.min()
    by_month = seen[adult].groupby(sessions["date"].dt.month.to_numpy()[seen["session"]])
    shares = by_month.mean().reindex(range(1, 13)).to_numpy(dtype=np.float64)
    females = by_month.size().reindex(range(1, 13), fill_value=0).to_numpy()
    return {
        SPAN: spans.mean(),
        RECAPTURED: (spans > 0).mean(),
        PEAK: _peak(np.where(females >= _FEWEST_FEMALES, shares, np.nan)),
        "adult_share": shares,
        "lasting": np.array([(spans.round() >= months).mean() for months in SPAN_MONTHS]),
    }


def _peak(shares: Floats) -> float:
    """The crest of the yearly wave that best fits twelve shares, as a month from 1 to 13."""
    known = np.flatnonzero(~np.isnan(shares))
    if len(known) < _FEWEST_MONTHS:
        return math.nan
    angles = 2 * np.pi * known / 12
    waves = np.column_stack([np.ones(len(known)), np.cos(angles), np.sin(angles)])
    _, cos, sin = np.linalg.lstsq(waves, shares[known])[0]
    if math.hypot(cos, sin) < _LEAST_SWING:
        return math.nan
    return 1 + 12 * math.atan2(sin, cos) / (2 * math.pi) % 12


@dataclass(frozen=True)
class VirtualStudy:
    """A batch task: `measured`, by replicate."""

    simulation: Simulation
    calendar: Calendar
    sessions: pd.DataFrame
    nightly: Floats
    most_animals: int

    def __call__(self, replicates: range) -> Arrays:
        studies = []
        for number in replicates:
            draws = self.calendar.draws(self.simulation.scenario, range(number, number + 1))
            rats = histories(self.simulation(draws).life_log)[0]
            seen = trap(rats, self.sessions, self.calendar.times, self.nightly, self.most_animals)
            studies.append(measured(seen, self.sessions, "adult"))
        return {name: np.array([each[name] for each in studies], float) for name in studies[0]}


def next_study(values: Floats) -> Estimate:
    """The mean of the virtual studies, and the range that holds 95 % of further ones."""
    values = values[~np.isnan(values)]
    if len(values) < 2:
        return Estimate(float(values[0]), -math.inf, math.inf) if len(values) else MISSING
    mean, spread = float(values.mean()), standard_error(values) * math.sqrt(len(values) + 1)
    return Estimate.around(mean, student_t(len(values)) * spread)


def _beside(real: float, values: Floats, least: float, most: float) -> dict[str, Any]:
    mean, low, high = next_study(values)
    known = values[~np.isnan(values)]
    return {
        "real": real,
        "simulated": mean,
        "simulated_se": standard_error(known) if len(known) else math.nan,
        "low": float(np.clip(low, least, most)),
        "high": float(np.clip(high, least, most)),
        "is_misfit": bool(real < low or real > high),
    }


def _nearest_turn(peaks: Floats, real: float) -> Floats:
    """Months are a circle: take each peak within half a year of their mean, and that of `real`."""
    turns = np.exp(2j * np.pi * peaks[~np.isnan(peaks)] / 12).sum()
    centre = real + (np.angle(turns) * 12 / (2 * np.pi) - real + 6) % 12 - 6
    return np.asarray(centre + (peaks - centre + 6) % 12 - 6)


def likeness_tables(
    real: Mapping[str, Any], virtual: Mapping[str, Arrays], has_stages: bool
) -> dict[str, pd.DataFrame]:
    """`virtual` holds each model's studies."""
    whole, by_month, by_span = [], [], []
    for model, studies in virtual.items():
        for measure, most in ((SPAN, math.inf), (RECAPTURED, 1.0)):
            row = _beside(real[measure], studies[measure], 0.0, most)
            whole.append({"measure": measure, "model": model, **row})
        if has_stages and not math.isnan(real[PEAK]):
            peaks = _nearest_turn(studies[PEAK], real[PEAK])
            row = _beside(real[PEAK], peaks, -math.inf, math.inf)
            whole.append({"measure": PEAK, "model": model, **row})
        for month in np.flatnonzero(~np.isnan(real["adult_share"])):
            row = _beside(real["adult_share"][month], studies["adult_share"][:, month], 0.0, 1.0)
            by_month.append({"month": month + 1, "model": model, **row})
        for months in SPAN_MONTHS:
            row = _beside(real["lasting"][months], studies["lasting"][:, months], 0.0, 1.0)
            by_span.append({"months": months, "model": model, **row})
    tables = {"virtual": pd.DataFrame(whole), "lasting": pd.DataFrame(by_span)}
    if has_stages:
        tables["adult_share"] = pd.DataFrame(by_month)
    return tables


def months_early(real: Mapping[str, Any], studies: Arrays) -> float:
    """How long before the real rats' a model's adult share peaks; NaN if that cannot be told."""
    if math.isnan(real[PEAK]):
        return math.nan
    return float(real[PEAK] - next_study(_nearest_turn(studies[PEAK], real[PEAK])).value)
