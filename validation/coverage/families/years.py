"""The intervals over years of `hindcast` and `outbreaks`, on made-up forecasts.

Log density strays from its season by spells, a slow level and trapping error, of about the sizes
at Morogoro. One long record gives the true score, and its pieces are the trials.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import signal, special

from abm.model.compiled import Floats
from abm.stats.intervals import Estimate
from abm.studies.common.over_years import FEWEST_YEARS, gain_over_years, lead_over_years
from validation.coverage.tally import Coverage, holds, tally

YEARS = (FEWEST_YEARS, 8, 11, 21)
_KEPT = 0.85  # of a spell, from one month to the next
_LONG_RECORD = 100_000  # years


def _fading(random: np.random.Generator, kept: float, months: int) -> Floats:
    fresh = random.standard_normal(months) * np.sqrt(1 - kept**2)
    return np.asarray(signal.lfilter([1], [1, -kept], fresh))


def squared_errors(years: int) -> dict[str, tuple[Floats, Floats]]:
    """Of a forecast that knows the last month and of a rival, summed by year."""
    random, months = np.random.default_rng(1), 12 * (years + 3)
    anomaly = 0.85 * _fading(random, _KEPT, months) + 0.3 * _fading(random, 0.992, months)
    anomaly += 0.4 * random.standard_normal(months)
    targets = np.arange(36, months).reshape(years, 12)
    sums = np.concatenate([[0], np.cumsum(anomaly)])

    def scores(starts: np.ndarray) -> tuple[Floats, Floats, Floats]:
        damped = 0.8 * _KEPT ** (targets - starts) * anomaly[starts]
        three_years = (sums[starts + 1] - sums[np.maximum(starts - 35, 0)]) / 36
        ours, seasonal, recent = (
            ((forecast - anomaly[targets]) ** 2).sum(axis=1)
            for forecast in (damped, 0.0, three_years)
        )
        return ours, seasonal, recent

    december, next_month = scores(targets[:, :1] - 1), scores(targets - 1)
    next_year = scores(targets - 12)
    return {
        "from December, over the seasonal average": (december[0], december[1]),
        "a month ahead, over the seasonal average": (next_month[0], next_month[1]),
        "a year ahead, over the three-year anomaly": (next_year[0], next_year[2]),
    }


def brier_scores(years: int) -> tuple[Floats, Floats]:
    """Of a forecast with some skill and of one with none, for outbreaks in a third of years."""
    random = np.random.default_rng(2)
    risk, ours, theirs = random.standard_normal((3, years))
    happened = random.random(years) < special.expit(risk - 0.8)
    chances = special.expit(np.array([0.7 * risk + 0.7 * ours, 0.5 * theirs]) - 0.8)
    skilled, unskilled = (chances - happened) ** 2
    return skilled, unskilled


def _pieces(
    name: str,
    interval: Callable[[Floats, Floats], Estimate],
    scores: tuple[Floats, Floats],
    trials: int,
) -> Iterator[Coverage]:
    truth = interval(*scores).value
    for years in YEARS:
        ours, theirs = (each[: trials * years].reshape(trials, years) for each in scores)
        held = (holds(interval(*piece), truth) for piece in zip(ours, theirs, strict=True))
        yield tally(name, f"{years} years", held)


def measure(trials: int) -> Iterator[Coverage]:
    length = max(_LONG_RECORD, trials * max(YEARS))
    for name, scores in squared_errors(length).items():
        yield from _pieces(f"hindcast: the gain {name}", gain_over_years, scores, trials)
    yield from _pieces(
        "outbreaks: the lead in Brier score", lead_over_years, brier_scores(length), trials
    )
