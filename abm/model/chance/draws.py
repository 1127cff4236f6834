"""All that is random about a set of replicates, drawn once and shared by every engine."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from abm.model.chance import streams
from abm.model.chance.rain import RainSeries, draw_rain
from abm.model.chance.rate_draws import RateDraws, draw_rates
from abm.model.compiled import Floats, Keys
from abm.model.months import Timeline
from abm.model.scenario.root import Scenario


@dataclass(frozen=True)
class Draws:
    timeline: Timeline
    rain: RainSeries
    rat_keys: Keys  # the root of every rat's key, by replicate
    rates: RateDraws
    start: Floats | None = None  # replicate, stage; females per ha, in place of `rats.start`

    def __len__(self) -> int:
        return len(self.rat_keys)


def draw(
    scenario: Scenario,
    replicates: ArrayLike,
    *,
    population: ArrayLike = 0,
    rates_of: ArrayLike | None = None,
    timeline: Timeline | None = None,
) -> Draws:
    """Draws for the given replicate numbers.

    Another `population` (one number, or one a replicate) has the same rain and other rats.
    `rates_of` takes uncertain rates from other replicate numbers than the rain.
    """
    numbers = np.asarray(replicates, dtype=np.int64)
    timeline = timeline or scenario.timeline
    seed = scenario.run.seed
    populations = np.broadcast_to(np.asarray(population), numbers.shape)
    rat_keys = streams.derive(streams.replicate_keys(seed, streams.RATS, numbers), populations)
    rain = draw_rain(scenario.rain, timeline, seed, numbers)
    rate_numbers = numbers if rates_of is None else np.asarray(rates_of, dtype=np.int64)
    return Draws(timeline, rain, rat_keys, draw_rates(scenario, timeline, rate_numbers, rain))
