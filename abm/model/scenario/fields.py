"""The fields that rats live in: listed, or laid out as a grid."""

import random
from functools import lru_cache
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from abm.model.errors import suggestion
from abm.model.scenario.farm import Crop
from abm.model.scenario.policy import PolicyText, Strategy
from abm.model.scenario.schema import (
    Amount,
    AnyCase,
    Chance,
    FilePath,
    Name,
    Number,
    Section,
    Switch,
    Whole,
    setting,
)

MAX_FIELDS = 100_000
COMMON_LAND = "common land"  # the owner of a grid's fallow
Area = Annotated[Number, Field(ge=0.0001, le=10**9)]
_Count = Annotated[Whole, Field(ge=1, le=MAX_FIELDS)]


class FieldSpec(Section):
    name: Name = setting(..., "Name of the field.")
    area_ha: Area = setting(1.0, "Its area.")
    crop: Annotated[Literal["maize", "fallow"], AnyCase] = setting(
        "maize", "`maize`, or `fallow`, which has the same rats, no harvest, and no cost but bait."
    )
    owner: Name | None = setting(None, "Who farms it. By default, an owner named after the field.")
    fertiliser_kg: Amount | None = setting(
        None, "Nitrogen per ha, in place of `crop.fertiliser_kg`."
    )
    poison: PolicyText | None = setting(
        None, "Its own policy. Without one it follows the strategy."
    )
    neighbours: tuple[Name, ...] = setting((), "Names of the fields next to it.")
    open_sides: Annotated[Whole, Field(ge=0, le=100)] = setting(
        1, 'Sides that face the outside when `rats.edge` is "open". Each counts as a neighbour.'
    )
    x: Number | None = setting(
        None, "Its place on maps, eastwards, in any unit. It changes no result."
    )
    y: Number | None = setting(None, "Its place on maps, northwards, in the same unit.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.crop == "fallow" and self.fertiliser_kg:
            raise ValueError("fallow takes no fertiliser.")
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y, or neither.")
        return self

    @property
    def is_maize(self) -> bool:
        return self.crop == "maize"

    @property
    def owner_name(self) -> str:
        return self.owner or self.name

    def dose_kg(self, crop: Crop) -> float:
        """Its own fertiliser, or else the crop's."""
        return crop.fertiliser_kg if self.fertiliser_kg is None else self.fertiliser_kg

    def policy_under(self, strategy: Strategy) -> str:
        """What the strategy says of this field by name, else its own policy, else the rest's."""
        return (strategy.fields or {}).get(self.name) or self.poison or strategy.poison


class Grid(Section):
    """Equal fields named like `r2c3`. Each borders those above, below, left and right of it."""

    rows: _Count = setting(5, "Rows of fields.")
    columns: _Count = setting(5, "Columns of fields.")
    area_ha: Area = setting(1.0, "Area of each field.")
    fallow_share: Chance = setting(0.0, "Share of the fields that lie fallow, placed at random.")
    poison_fallow: bool = setting(
        False, "Whether fallow follows the strategy. Else it gets no bait."
    )
    fields_per_owner: _Count = setting(1, "Maize fields of each farmer, taken row by row.")
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = setting(0, "Chooses where the fallow lies.")

    @model_validator(mode="after")
    def _not_too_large(self) -> Self:
        if self.rows * self.columns > MAX_FIELDS:
            raise ValueError(
                f"{self.rows:,} rows of {self.columns:,} fields are more than the limit of "
                f"{MAX_FIELDS:,} fields."
            )
        return self


class Village(Section):
    file: FilePath | None = setting(None, "A table of fields, one a row. It replaces `fields`.")
    grid: Annotated[Grid | None, Switch] = setting(None, "A grid of fields, in place of `fields`.")


@lru_cache(maxsize=8)
def grid_fields(grid: Grid) -> tuple[FieldSpec, ...]:
    places = [(row, column) for row in range(grid.rows) for column in range(grid.columns)]
    names = {(row, column): f"r{row + 1}c{column + 1}" for row, column in places}
    # Of Python's generator, only `random` is promised to be the same in every version.
    lots = random.Random(grid.seed)
    shuffled = sorted(places, key=lambda _: lots.random())
    fallow = set(shuffled[: round(grid.fallow_share * len(places))])
    fields, farmed = [], 0
    for row, column in places:
        around = ((row - 1, column), (row, column - 1), (row, column + 1), (row + 1, column))
        neighbours = tuple(names[place] for place in around if place in names)
        is_fallow = (row, column) in fallow
        field = FieldSpec.model_construct(
            name=names[row, column],
            area_ha=grid.area_ha,
            crop="fallow" if is_fallow else "maize",
            owner=COMMON_LAND if is_fallow else f"farmer {farmed // grid.fields_per_owner + 1}",
            poison="none" if is_fallow and not grid.poison_fallow else None,
            neighbours=neighbours,
            open_sides=4 - len(neighbours),
            x=float(column + 1),
            y=float(grid.rows - row),
        )
        fields.append(field)
        farmed += not is_fallow
    return tuple(fields)


def neighbour_numbers(fields: tuple[FieldSpec, ...]) -> list[list[int]]:
    """Each field's neighbours by position. It is enough that one of a pair names the other."""
    numbers = {field.name: number for number, field in enumerate(fields)}
    found: list[set[int]] = [set() for _ in fields]
    for number, field in enumerate(fields):
        for name in field.neighbours:
            found[number].add(numbers[name])
            found[numbers[name]].add(number)
    return [sorted(neighbours) for neighbours in found]


def check_fields(fields: tuple[FieldSpec, ...]) -> None:
    if len(fields) > MAX_FIELDS:
        raise ValueError(f"fields: at most {MAX_FIELDS:,} are supported.")
    names: set[str] = set()
    for field in fields:
        if field.name in names:
            raise ValueError(f"fields: two are named '{field.name}'.")
        names.add(field.name)
        if (field.x is None) != (fields[0].x is None):
            raise ValueError(
                f"fields: only one of '{fields[0].name}' and '{field.name}' has x and y. "
                "Give them for every field, or for none."
            )
    for field in fields:
        for neighbour in field.neighbours:
            if neighbour == field.name:
                raise ValueError(f"fields: '{field.name}' lists itself as a neighbour.")
            if neighbour not in names:
                raise ValueError(
                    f"fields: '{field.name}' has an unknown neighbour, '{neighbour}'. "
                    f"{suggestion(neighbour, sorted(names - {field.name}))}"
                )
