"""Scenario keys on the crop and on money."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from abm.model.months import parse_month
from abm.model.scenario.schema import (
    Amount,
    Chance,
    FilePath,
    Month,
    Positive,
    Section,
    Switch,
    setting,
)


def _check_rising(name: str, values: tuple[float, ...]) -> None:
    if not values or any(low >= high for low, high in pairwise(values)):
        raise ValueError(f"{name} needs values in rising order.")


class YieldTable(Section):
    """Yield without losses. Linear between entries; level beyond the first and last rain."""

    rain_mm: tuple[Amount, ...] = setting(..., "Rain of the growing season, rising.")
    fertiliser_kg: tuple[Amount, ...] = setting(..., "Nitrogen per ha, rising.")
    yield_kg: tuple[tuple[Amount, ...], ...] = setting(
        ..., "Maize per ha: for each fertiliser level, one value for each rain."
    )

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        _check_rising("rain_mm", self.rain_mm)
        _check_rising("fertiliser_kg", self.fertiliser_kg)
        if [len(row) for row in self.yield_kg] != [len(self.rain_mm)] * len(self.fertiliser_kg):
            raise ValueError(
                f"yield_kg needs {len(self.fertiliser_kg)} rows of {len(self.rain_mm)} values."
            )
        return self


class Replanting(Section):
    """What was lost is sown again a month later, and meets the rats of that date."""

    above_loss: Chance = setting(0.5, "Farmers replant if more than this share is lost [assumed].")
    cost: Amount = setting(5000.0, "Seed and labour, per ha that is sown again [assumed].")
    yield_share: Chance = setting(0.7, "Yield of late maize, as a share of the first's [assumed].")


class SecondCrop(Section):
    """It has the main crop's yield curve, losses, fertiliser and fixed cost."""

    planting_month: Month = setting("Dec", "It is planted on the 1st of this month [assumed].")
    harvest_month: Month = setting("Mar", "It is harvested on the 1st of this month [assumed].")
    above_mm: Amount = setting(
        150.0, "It is planted only if recent rain (V) is above this [assumed]."
    )
    yield_share: Chance = setting(0.8, "Its yield, as a share of the main crop's curve [assumed].")


class Crop(Section):
    planting_month: Month = setting("Mar", "Maize is planted on the 1st of this month [read].")
    harvest_month: Month = setting("Aug", "Harvest is on the 1st; a cropping year starts with it.")
    fertiliser_kg: Amount = setting(40.0, "Nitrogen per ha (F).")
    yield_ceiling_kg: Amount = setting(2930.0, "Yield per ha under unlimited rain [fitted].")
    yield_rain_mm: Positive = setting(
        420.0, "Season's rain that gives 63 % of the ceiling [fitted]."
    )
    fertiliser_response: tuple[tuple[Amount, Amount], ...] = setting(
        ((0.0, 0.35), (40.0, 1.0), (140.0, 1.6)),
        "Pairs of nitrogen per ha and the factor on yield [assumed, but for 40 kg].",
    )
    yield_table: YieldTable | None = setting(None, "Your own yields, in place of the curve.")
    yield_file: FilePath | None = setting(None, "A table file that replaces `yield_table`.")
    background_loss: Chance = setting(0.0827, "Share lost at planting without rats [read].")
    planting_loss: Chance = setting(0.8339, "Further share lost at planting to countless rats.")
    half_loss_density: Positive = setting(36.068, "Rats per ha that cause half of `planting_loss`.")
    harvest_loss_kg: Amount = setting(0.27, "Maize lost to each rat present at harvest.")
    juveniles_do_damage: bool = setting(False, "Whether nestlings and weanlings count [departs].")
    replanting: Annotated[Replanting | None, Switch] = setting(
        None, "Farmers replant the main crop after heavy damage [assumed]."
    )
    second_crop: Annotated[SecondCrop | None, Switch] = setting(
        None, "A second crop in the short rains, when they are abundant [assumed]."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.planting_month == self.harvest_month:
            raise ValueError("planting_month and harvest_month must differ.")
        if self.background_loss + self.planting_loss > 1:
            raise ValueError("background_loss and planting_loss add up to more than 1.")
        _check_rising("fertiliser_response", tuple(kg for kg, _ in self.fertiliser_response))
        self.check_fertiliser(self.fertiliser_kg)
        if self.replanting and self.planting_offset == 11:
            raise ValueError("replanting needs two months or more from planting to harvest.")
        if second := self.second_crop:
            sown, reaped = self.offset(second.planting_month), self.offset(second.harvest_month)
            if not 0 < sown < reaped <= self.planting_offset:
                raise ValueError(
                    f"second_crop: {second.planting_month} to {second.harvest_month} does not fit. "
                    f"It must be planted after the main harvest in {self.harvest_month}, and "
                    f"harvested by the main planting in {self.planting_month}."
                )
        return self

    def check_fertiliser(self, fertiliser_kg: float) -> None:
        table = self.yield_table
        known = table.fertiliser_kg if table else [kg for kg, _ in self.fertiliser_response]
        if not known[0] <= fertiliser_kg <= known[-1]:
            raise ValueError(
                f"yields are known for {known[0]:g} to {known[-1]:g} kg of fertiliser, not for "
                f"{fertiliser_kg:g}. Extend crop.yield_table or crop.fertiliser_response."
            )

    def offset(self, month: str) -> int:
        """Months from the start of the cropping year to the 1st of `month`."""
        return (parse_month(month) - parse_month(self.harvest_month)) % 12

    @property
    def planting_offset(self) -> int:
        return self.offset(self.planting_month)


class PriceResponse(Section):
    """The fields stand for the whole market, so their pooled harvest sets the year's price."""

    normal_kg: Positive = setting(1500.0, "The price rises below this harvest per ha [assumed].")
    flexibility: Annotated[Amount, Field(le=10)] = setting(
        0.5, "The price is multiplied by (normal / harvest) to this power [assumed]."
    )
    max_factor: Annotated[Amount, Field(ge=1, le=1000)] = setting(
        2.0, "The most that the price is multiplied by [assumed]."
    )


class Economics(Section):
    """Tanzanian shillings of 1999."""

    maize_price: Amount = setting(100.0, "Per kg of maize (p).")
    fertiliser_price: Amount = setting(220.0, "Per kg of nitrogen (q).")
    poison_price: Amount = setting(6500.0, "Per kg of bait (w).")
    fixed_cost: Amount = setting(10000.0, "Per ha of maize and year (K).")
    discount_rate: Chance = setting(
        0.07, "Yearly (delta). The first harvest is discounted by one year [read]."
    )
    price_response: Annotated[PriceResponse | None, Switch] = setting(
        None, "The price of maize rises when the harvest is poor [assumed]."
    )
    count_cost: Amount = setting(
        0.0, "Per ha, in each month in which a policy has a condition on density [assumed]."
    )
    environmental_cost: Amount = setting(
        0.0, "Harm done per kg of bait, charged to the field where it is laid [assumed]."
    )
