"""The farm's accounts, per ha. They see counts, rain and applications, never an engine."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abm.model.chance.draws import Draws
from abm.model.compiled import Floats, Integers
from abm.model.scenario.farm import Crop
from abm.model.scenario.fields import FieldSpec
from abm.model.scenario.root import Scenario

PLANTING, HARVEST = range(2)  # positions in `census_offsets`


@dataclass(frozen=True)
class Census:
    """What the accounts need to know of a simulation."""

    females_per_ha: Floats  # census date, replicate, strategy, year, field; those that do damage
    poisoned: NDArray[np.uint16]  # replicate, strategy, year, field; a bit for each month
    controls: tuple[str, ...] = ()  # those in use other than poison
    applied: NDArray[np.uint16] | None = None  # likewise, and by control
    counts_a_year: Integers | None = None  # strategy, field

    @property
    def applications(self) -> NDArray[np.uint8]:
        return np.bitwise_count(self.poisoned)


@dataclass(frozen=True)
class Accounts:
    """By replicate, strategy, year and field; an axis that makes no difference has length 1."""

    season_rain_mm: Floats  # A; this and the next two are of the main crop
    potential_kg: Floats  # Y
    planting_loss_share: Floats
    harvest_kg: Floats  # of both crops
    bait_kg: Floats
    profit: Floats
    # The rest are None unless their option is on.
    replanted_share: Floats | None = None
    second_crop_planted: NDArray[np.bool_] | None = None
    second_harvest_kg: Floats | None = None
    maize_price: Floats | None = None
    control_cost: Floats | None = None  # of controls other than poison
    count_cost: Floats | None = None


def census_offsets(scenario: Scenario) -> tuple[int, ...]:
    """When rats are counted, in months (1 to 12) from the start of the cropping year."""
    crop = scenario.crop
    offsets = [crop.planting_offset, 12]
    if crop.replanting:
        offsets.append(crop.planting_offset + 1)
    if second := crop.second_crop:
        offsets += [crop.offset(second.planting_month), crop.offset(second.harvest_month)]
    return tuple(dict.fromkeys(offsets))


def potential_yield(crop: Crop, season_rain_mm: Floats, fertiliser_kg: float) -> Floats:
    """The maize that the rain and fertiliser allow (Y), in kg per ha before any loss."""
    if table := crop.yield_table:
        by_rain = [
            np.interp(fertiliser_kg, table.fertiliser_kg, column)
            for column in zip(*table.yield_kg, strict=True)
        ]
        return np.asarray(np.interp(season_rain_mm, table.rain_mm, by_rain))
    levels, factors = zip(*crop.fertiliser_response, strict=True)
    ceiling = crop.yield_ceiling_kg * float(np.interp(fertiliser_kg, levels, factors))
    return ceiling * -np.expm1(-season_rain_mm / crop.yield_rain_mm)


def planting_loss(crop: Crop, rats_per_ha: Floats) -> Floats:
    """The share of the crop lost at planting."""
    # In this order NumPy reuses its temporary arrays, which a search would notice.
    return (
        rats_per_ha / (rats_per_ha + crop.half_loss_density) * crop.planting_loss
        + crop.background_loss
    )


class _Seasons:
    """Rain, yield and rats between two dates, given as months into the cropping year."""

    def __init__(self, scenario: Scenario, draws: Draws, census: Census) -> None:
        self._scenario, self._draws, self._census = scenario, draws, census
        inputs = [(field.dose_kg(scenario.crop), field.is_maize) for field in scenario.landscape]
        fertiliser_kg, is_maize = np.array(inputs if len(set(inputs)) > 1 else inputs[:1]).T
        self.is_maize: Floats = is_maize  # 1 or 0, by field or one for all
        self.fertiliser_kg: Floats = fertiliser_kg

    def by_year(self, series: Floats) -> Floats:
        """A series by replicate and month, with the accounts' axes and then the year's months."""
        timeline = self._draws.timeline
        return series[:, timeline.control_start : timeline.end].reshape(len(series), 1, -1, 1, 12)

    def rain_mm(self, planting: int, harvest: int) -> Floats:
        return ordered_sum(self.by_year(self._draws.rain.monthly)[..., planting:harvest])

    def potential_kg(self, rain_mm: Floats) -> Floats:
        levels, level_of_field = np.unique(self.fertiliser_kg, return_inverse=True)
        by_level = [potential_yield(self._scenario.crop, rain_mm, level) for level in levels]
        return np.concatenate(by_level, axis=-1)[..., level_of_field] * self.is_maize

    def rats_per_ha(self, offset: int) -> Floats:
        females: Floats = self._census.females_per_ha[census_offsets(self._scenario).index(offset)]
        return females * self._scenario.rats.animals_per_female

    def lost(self, planting: int) -> Floats:
        lost = planting_loss(self._scenario.crop, self.rats_per_ha(planting))
        return lost if self.is_maize.all() else lost * self.is_maize

    def harvest_kg(self, standing_kg: Floats, harvest: int) -> Floats:
        left_kg = self.rats_per_ha(harvest) * -self._scenario.crop.harvest_loss_kg + standing_kg
        left_kg[left_kg < 0] = 0.0
        return left_kg


def yearly_accounts(scenario: Scenario, draws: Draws, census: Census) -> Accounts:
    crop, prices, seasons = scenario.crop, scenario.economics, _Seasons(scenario, draws, census)
    season_rain_mm = seasons.rain_mm(crop.planting_offset, 12)
    potential_kg = seasons.potential_kg(season_rain_mm)
    lost = seasons.lost(crop.planting_offset)
    one_crop_cost = prices.fertiliser_price * seasons.fertiliser_kg + prices.fixed_cost
    crop_cost = one_crop_cost = one_crop_cost * seasons.is_maize
    standing, replanted = 1 - lost, None
    if replanting := crop.replanting:
        replanted = np.where(lost > replanting.above_loss, lost, 0.0)
        spared = 1 - seasons.lost(crop.planting_offset + 1)
        standing += replanted * spared * replanting.yield_share
        crop_cost = crop_cost + replanting.cost * replanted
    standing *= potential_kg
    harvest_kg, planted, second_kg = seasons.harvest_kg(standing, 12), None, None
    if second := crop.second_crop:
        sown, reaped = crop.offset(second.planting_month), crop.offset(second.harvest_month)
        is_abundant = seasons.by_year(draws.rain.recent)[..., sown] > second.above_mm
        planted = is_abundant & (seasons.is_maize > 0)
        unharmed_kg = second.yield_share * seasons.potential_kg(seasons.rain_mm(sown, reaped))
        second_kg = planted * seasons.harvest_kg(unharmed_kg * (1 - seasons.lost(sown)), reaped)
        harvest_kg += second_kg
        crop_cost = crop_cost + planted * one_crop_cost
    price = _responding_price(scenario, harvest_kg)
    bait_kg = census.applications * np.float64(scenario.poison.bait_kg)
    profit = harvest_kg * (prices.maize_price if price is None else price)
    profit -= crop_cost
    profit -= bait_kg * (prices.poison_price + prices.environmental_cost)
    control_cost, count_cost = _control_cost(scenario, census), None
    if control_cost is not None:
        profit -= control_cost
    if prices.count_cost and census.counts_a_year is not None:
        count_cost = census.counts_a_year[None, :, None, :] * np.float64(prices.count_cost)
        profit -= count_cost
    main = (season_rain_mm, potential_kg, lost, harvest_kg, bait_kg, profit)
    return Accounts(*main, replanted, planted, second_kg, price, control_cost, count_cost)


def _control_cost(scenario: Scenario, census: Census) -> Floats | None:
    if census.applied is None:
        return None
    costs = np.array([scenario.controls[name].cost for name in census.controls])
    return ordered_sum(np.bitwise_count(census.applied) * costs)


def _responding_price(scenario: Scenario, harvest_kg: Floats) -> Floats | None:
    prices = scenario.economics
    if not (response := prices.price_response):
        return None
    supply = np.minimum(per_farmed_ha(scenario, harvest_kg)[..., None] / response.normal_kg, 1.0)
    return prices.maize_price / np.maximum(supply**response.flexibility, 1 / response.max_factor)


def discount_factors(scenario: Scenario) -> Floats:
    return (1 + scenario.economics.discount_rate) ** -np.arange(1.0, scenario.time.years + 1)


def field_present_value(scenario: Scenario, accounts: Accounts) -> Floats:
    """PV per ha, by replicate, strategy and field."""
    return ordered_sum(np.moveaxis(accounts.profit, 2, -1) * discount_factors(scenario))


def area_weights(fields: Sequence[FieldSpec]) -> Floats:
    """Each field's area per ha of their maize, or per ha of land if they have no maize."""
    areas = np.array([field.area_ha for field in fields])
    maize = areas[[field.is_maize for field in fields]]
    return np.asarray(areas / (maize if len(maize) else areas).sum())


def per_farmed_ha(scenario: Scenario, by_field: Floats) -> Floats:
    """Pool a per-ha amount over its last axis, the fields. The maize pays for bait on fallow."""
    return ordered_sum(by_field * area_weights(scenario.landscape))


def present_value(scenario: Scenario, draws: Draws, census: Census) -> Floats:
    """PV per ha of maize, by replicate and strategy."""
    accounts = yearly_accounts(scenario, draws, census)
    return per_farmed_ha(scenario, field_present_value(scenario, accounts))


def ordered_sum(values: Floats) -> Floats:
    """Sum the last axis left to right. `np.sum` picks its order by shape, and so by chunk size."""
    if values.size < values.shape[-1] ** 2:  # many fields: the same order, without Python's loop
        return np.cumsum(values, axis=-1)[..., -1].copy()
    total = values[..., 0].copy()
    for index in range(1, values.shape[-1]):
        total += values[..., index]
    return total
