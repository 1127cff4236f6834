"""From the filtered state into the future, over uncertain rates, states, noise and rain."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from abm.inference.history import History
from abm.inference.state_filter import STATE, run_filter, session_variance, spread_out
from abm.inference.stepping import crowding, first_regimes, step, trappable
from abm.model.chance import factors, streams
from abm.model.chance.rain import RainSeries, draw_rain, lead_months, rain_series
from abm.model.chance.rate_draws import fit_normals, monthly_shocks, normal_draws
from abm.model.compiled import Floats, Integers
from abm.model.months import Timeline
from abm.model.options import CAPACITY_FACTOR
from abm.model.parameters import ParameterSets
from abm.model.rate_rules import class_of, spared_by_rain
from abm.model.scenario.climate import Rain
from abm.model.scenario.root import Scenario
from abm.model.world import limits_of
from abm.stats.intervals import Estimate, mean_interval, share_interval

# Replicates share this many mirrored pairs of parameter sets, since each set is filtered anew.
# Replicates whose numbers differ modulo PAIRS are independent.
PAIRS = 48
BAND = (0.025, 0.5, 0.975)
_MOST_FEMALES = 1e12  # per ha; a table without crowding stays finite


def mirrored_sets(scenario: Scenario) -> ParameterSets:
    normals = fit_normals(scenario, np.arange(PAIRS))
    return ParameterSets.drawn(scenario, np.vstack([normals, -normals]))


@dataclass(frozen=True)
class Origin:
    """What is known at the end of the dated `month`, by parameter set."""

    scenario: Scenario
    month: int
    sets: ParameterSets
    mean: Floats
    covariance: Floats

    @classmethod
    def last_of(cls, scenario: Scenario, history: History, count: int = 1) -> list[Self]:
        """The state after each of the last `count` months, from the sessions up to then."""
        sets = mirrored_sets(scenario)
        filtered = run_filter(scenario, sets, history, count)
        states = zip(history.months[-count:], filtered.means, filtered.covariances, strict=True)
        return [cls(scenario, month, sets, *state) for month, *state in states]

    def with_earlier_rain_only(self) -> Self:
        """Forget the rain after this month, so that the future is drawn from earlier years.

        A calendar month that is not yet on record keeps its later values, for want of any other.
        """
        rain = self.scenario.rain
        on_record = {date % 12 for date in rain.dated if date <= self.month}
        record = {
            year: tuple(
                np.nan if date > self.month and date % 12 in on_record else rain_mm
                for date, rain_mm in enumerate(months, 12 * int(year))
            )
            for year, months in (rain.record or {}).items()
        }
        earlier = rain.model_copy(update={"record": record, "draw": "months"})
        return replace(self, scenario=self.scenario.model_copy(update={"rain": earlier}))


class Future:
    """Some replicates of the `months` after an origin. Month 0 is the one that follows it.

    Unless it is given, rain is real where the origin's record has it, and drawn otherwise.
    """

    def __init__(
        self, origin: Origin, replicates: range, months: int, rain: RainSeries | None = None
    ) -> None:
        scenario = self.scenario = origin.scenario
        self.months = months
        self._first, self._numbers = origin.month + 1, np.array(replicates, dtype=np.int64)
        chosen = self._numbers % len(origin.sets)
        self.sets = origin.sets.take(chosen)
        self.rain = rain or future_rain(scenario, self._first, self._numbers, months)
        normals = normal_draws(scenario.run.seed, streams.START, self._numbers, STATE, 1)
        stages, slow = spread_out(origin.mean[chosen], origin.covariance[chosen], normals)
        self.start = stages[..., 0]  # stage, replicate
        calendar = (self._first + np.arange(months + 1)) % 12
        wet = factors.wetness(scenario.variation.usual_rain_mm, self.rain, calendar)
        shocks = monthly_shocks(scenario.run.seed, self._numbers, months + 1)
        self.factors = factors.factor_series(self.sets, calendar, wet, shocks, slow[..., 0])

    def states(self, poisoned_months: int = 0) -> Floats:
        """Females per ha, by stage, plan, replicate and the month that they start.

        Plan 0 lays no poison. Plan 1 lays it in month 0 alone, and so on.
        """
        return project(
            self.scenario, self.sets, self.start, self.rain, self.factors, poisoned_months
        )

    def sessions(self, states: Floats) -> Floats:
        """Log(1 + rats per ha) by replicate and month, as a session on any day of it would read."""
        seed, density = self.scenario.run.seed, trappable(self.scenario, states[:, 0])
        keys = streams.replicate_keys(seed, streams.SESSION_DAY, self._numbers)[:, None]
        part = streams.uniform(streams.derive(keys, np.arange(self.months)))
        true = np.log1p(density[:, :-1] ** (1 - part) * density[:, 1:] ** part)
        normals = normal_draws(seed, streams.SESSION_ERROR, self._numbers, self.months, 1)[..., 0]
        read: Floats = true + normals * np.sqrt(session_variance(self.sets, true))
        return np.maximum(read, 0.0)


def project(
    scenario: Scenario,
    sets: ParameterSets,
    start: Floats,
    rain: RainSeries,
    multipliers: Floats,
    poisoned_months: int = 0,
) -> Floats:
    """Step females per ha, by stage and replicate, to the end of the rain; see `Future.states`."""
    count, months = len(sets), rain.monthly.shape[1] - 1
    states = np.empty((months + 1, 4, 1 + poisoned_months, count))
    states[0] = start[:, None]
    regimes = first_regimes(scenario, rain.recent)
    limits = limits_of(scenario.regimes.density_classes)
    table = sets.table[..., 0].swapaxes(0, 1)
    immigration, saturation = sets.immigration[:, 0], sets.saturation_density[:, 0]
    spoiled = np.zeros(rain.monthly.shape)
    if washout := scenario.poison.washout:
        spoiled = spared_by_rain(rain.monthly, washout.above_mm, washout.spared_share)
    for month in range(months):
        stages, varied = states[month], multipliers[:, None, :, month]
        density = crowding(scenario, stages) / varied[CAPACITY_FACTOR]
        rates = table[:, regimes[None, :, month] + class_of(density, limits), np.arange(count)]
        is_baited = np.arange(-1, poisoned_months)[:, None] == month
        spared = np.where(is_baited, spoiled[:, month], 1.0)
        following = step(scenario, stages, rates, immigration, saturation, varied, spared)
        states[month + 1] = np.minimum(following, _MOST_FEMALES)
    return np.moveaxis(states, 0, -1)


def future_rain(scenario: Scenario, first: int, replicates: Integers, months: int) -> RainSeries:
    """From the dated month `first`; see `Future`."""
    rain = scenario.rain
    if rain.draw == "replay":
        rain = rain.model_copy(update={"draw": "months"})
    drawn = draw_rain(rain, Timeline(first % 12, 0, months), scenario.run.seed, replicates)
    return real_where_known(rain, drawn, first)


def real_where_known(rain: Rain, drawn: RainSeries, first: int) -> RainSeries:
    """The rain that really fell, and the drawn rain elsewhere. Month 0 is the dated `first`."""
    lead, dated = lead_months(rain), rain.dated
    dates = range(first - lead, first + drawn.monthly.shape[1])
    real = np.array([dated.get(date, np.nan) for date in dates])
    return rain_series(rain, np.where(np.isnan(real), drawn.padded(lead), real))


def by_group(
    values: Floats, statistic: Callable[..., Any] = np.mean, groups: int = PAIRS
) -> Floats:
    """A statistic of each independent group of replicates. `groups` must divide PAIRS."""
    starts = range(min(groups, len(values)))
    return np.array([statistic(values[start::groups], axis=0) for start in starts])


def chance_of(happened: Any) -> Estimate:
    """Wilson's interval, widened to the spread between groups where that is larger."""
    share, spread = share_interval(happened), mean_interval(by_group(happened)).half_width
    low, high = min(share.low, share.value - spread), max(share.high, share.value + spread)
    return Estimate(share.value, max(low, 0.0), min(high, 1.0))
