"""What a forecast means for the crop: the loss at the next planting, and what poison would save."""

from dataclasses import dataclass

import numpy as np

from abm.batch.store import Arrays
from abm.inference.stepping import trappable
from abm.model.accounts import Census, census_offsets, yearly_accounts
from abm.model.chance.draws import Draws
from abm.model.chance.rain import RainSeries
from abm.model.chance.rate_draws import RateDraws
from abm.model.compiled import Floats
from abm.model.life_cycle import NESTLING, SUBADULT
from abm.model.months import Timeline, parse_month
from abm.model.scenario.root import Scenario


def shifted(scenario: Scenario, states: Floats, shifts: Floats) -> Floats:
    """Move `Future.states` by a shift of log(1 + rats per ha) in the middle of each month.

    Poison still removes the share of the rats that it does in the model.
    """
    at_starts = np.interp(np.arange(states.shape[-1]), np.arange(len(shifts)) + 0.5, shifts)
    density = trappable(scenario, states[:, 0])
    moved = np.maximum(density + (1 + density) * np.expm1(at_starts), 0)
    return np.asarray(states * np.divide(moved, density, np.ones_like(moved), where=density > 0))


@dataclass(frozen=True)
class CropOutlook:
    """The crop's loss without poison, and the gain from poisoning once, in each month in turn.

    Months count from the dated month `first`. Poison is tried in the first `poisoned_months`.
    """

    scenario: Scenario
    first: int
    poisoned_months: int
    past_rain: RainSeries  # of one replicate, up to `first`

    @property
    def next_planting(self) -> int:
        return (parse_month(self.scenario.crop.planting_month) - self.first) % 12

    @property
    def last_harvest(self) -> int:
        """Months to the harvest of the first crop that is planted after all the poison."""
        planting = self.next_planting + 12 * (self.next_planting < self.poisoned_months)
        return planting + 12 - self.scenario.crop.planting_offset

    def __call__(self, states: Floats, rain: RainSeries) -> Arrays:
        """Each replicate's loss, and its gain by month of poison, given `Future.states`."""
        scenario, crop, count = self.scenario, self.scenario.crop, states.shape[2]
        harvest_month = parse_month(crop.harvest_month)
        gone = (self.first - harvest_month) % 12  # of the cropping year under way
        timeline = Timeline(harvest_month, 0, gone + self.last_harvest)

        def whole_years(past: Floats, coming: Floats) -> Floats:
            return np.hstack([np.repeat(past[:, past.shape[1] - gone :], count, axis=0), coming])

        series = RainSeries(
            whole_years(self.past_rain.monthly, rain.monthly),
            whole_years(self.past_rain.recent, rain.recent),
        )
        females = states[NESTLING if crop.juveniles_do_damage else SUBADULT :].sum(axis=0)
        # A date that is past takes the first state. It is the same in every plan, and cancels.
        dates = np.add.outer(census_offsets(scenario), 12 * np.arange(timeline.years)) - gone
        counted = females[..., np.maximum(dates, 0)].transpose(2, 1, 0, 3)[..., None]
        poisoned = np.zeros(counted.shape[1:], dtype=np.uint16)
        for month in range(self.poisoned_months):
            year, offset = divmod(gone + month, 12)
            poisoned[:, 1 + month, year] = 1 << offset
        draws = Draws(timeline, series, np.zeros(count, dtype=np.uint64), RateDraws())
        accounts = yearly_accounts(scenario, draws, Census(counted, poisoned))
        profit, year = accounts.profit.sum(axis=(2, 3)), (gone + self.next_planting) // 12
        lost = accounts.planting_loss_share[:, 0, year, 0]
        return {
            "loss_share": lost,
            "rat_loss_kg": (lost - crop.background_loss) * accounts.potential_kg[:, 0, year, 0],
            "gain": profit[:, 1:] - profit[:, :1],
        }
