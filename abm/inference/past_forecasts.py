"""What the model would have forecast from each earlier month of a history."""

import numpy as np

from abm.inference.fitting import as_fitted_until
from abm.inference.history import History
from abm.inference.projection import Future, Origin
from abm.inference.state_filter import run_filter
from abm.model.chance import streams
from abm.model.chance.rain import RainSeries, lead_months, rain_series
from abm.model.compiled import Floats, Integers
from abm.model.scenario.climate import Rain
from abm.model.scenario.root import Scenario

_RUNS = 100  # from each start


class PastForecasts:
    """`starts` are dated months that end with the history's last."""

    def __init__(self, scenario: Scenario, history: History, starts: range) -> None:
        # One seed, so that a forecast's weights belong to the record and not to its replicates.
        self._scenario = scenario.with_changes({"run.seed": 0})
        self._starts = np.array(starts)
        decembers, self._fits = np.unique((self._starts + 1) // 12 * 12 - 1, return_inverse=True)
        self._sets = as_fitted_until(scenario, history, decembers)
        self._filtered = run_filter(scenario, self._sets, history, len(starts))

    def logs(self, months: int, real_rain_months: int) -> tuple[Floats, Floats]:
        """The middle and the standard deviation of log(1 + rats per ha), by start and lead.

        Each start knows the rain of so many months after it.
        """
        middles, spreads = np.empty((2, len(self._starts), months))
        for first in range(min(12, len(self._starts))):
            places = np.arange(first, len(self._starts), 12)  # those of one calendar month
            by_run = np.repeat(places, _RUNS)
            starts, fits = self._starts[by_run], self._fits[by_run]
            state = self._filtered.means[by_run, fits], self._filtered.covariances[by_run, fits]
            origin = Origin(self._scenario, int(starts[0]), self._sets.take(fits), *state)
            rain = _rain_as_known(self._scenario.rain, starts, months, real_rain_months)
            future = Future(origin, range(len(starts)), months, rain)
            runs = future.sessions(future.states()).reshape(len(places), _RUNS, months)
            # In so few runs, the mean of the middle half is steadier than the median.
            middles[places] = np.sort(runs, axis=1)[:, _RUNS // 4 : -_RUNS // 4].mean(axis=1)
            spreads[places] = runs.std(axis=1)
        return middles, spreads


def _rain_as_known(rain: Rain, starts: Integers, months: int, real_months: int) -> RainSeries:
    """A series for each start. What it does not know is drawn from the years up to it."""
    dated = rain.dated
    known, depths = np.array([*dated]), np.array([*dated.values()])
    leads = range(1 - lead_months(rain), months + 2)
    keys = streams.replicate_keys(0, streams.RAIN, np.arange(len(starts)))
    columns = []
    for lead, draws in zip(
        leads, streams.derive(keys, np.arange(len(leads))[:, None]), strict=True
    ):
        dates = starts + lead
        is_same_month = known % 12 == dates[0] % 12
        earlier = np.maximum(np.searchsorted(known[is_same_month], starts, side="right"), 1)
        drawn = depths[is_same_month][(streams.uniform(draws) * earlier).astype(np.int64)]
        place = np.searchsorted(known, dates).clip(max=len(known) - 1)
        is_real = (known[place] == dates) & (lead <= real_months)
        columns.append(np.where(is_real, depths[place], drawn))
    return rain_series(rain, np.column_stack(columns))
