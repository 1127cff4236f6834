"""Every parameter of the herd model. `published.toml` explains each."""

import tomllib
from collections import Counter
from collections.abc import Iterable
from importlib import resources
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from abm.companions.common import Ascending, CompanionScenario, OneOrMore
from abm.model.scenario.root import Replicates, Seed
from abm.model.scenario.schema import Amount, AnyCase, Chance, Name, Positive, Section, Whole

FITTED_MILKED_SHARE = {"class": 0.425, "mean_sale": 0.386}  # by the value of the surplus
ROUNDING = 1e-9  # by which shares may add up to more than 1
Births = Annotated[Amount, Field(le=30)]  # per female and year: room for other livestock
Years = Annotated[Whole, Field(ge=1, le=100)]
Head = Annotated[Whole, Field(ge=1, le=1_000_000)]

# The paper's two tables of rates stand once, in the file that users read.
_PUBLISHED = tomllib.loads(
    resources.files("abm.companions.herd").joinpath("published.toml").read_text(encoding="utf-8")
)


def _check_unique(names: Iterable[str], place: str) -> None:
    for name, uses in Counter(names).items():
        if uses > 1:
            raise ValueError(f"{place}: the name '{name}' is given twice.")


class AgeClass(Section):
    name: Name
    head: Amount
    weight_kg: Amount
    price: Amount
    home_price: Amount | None = None
    mortality: Chance
    salvaged: Chance = 0.0
    sales: Chance = 0.0
    slaughter: Chance = 0.0


class FemaleClass(AgeClass):
    calving: Births = 0.0


class Herd(Section):
    area_ha: Annotated[Amount, Field(ge=1e-6)] = 10_000.0
    capped: bool = True
    cap_head: Positive = 1500.0
    surplus_value: Annotated[Literal["class", "mean_sale"], AnyCase] = "class"
    female_share: Chance = 0.5
    females: Annotated[tuple[FemaleClass, ...], Field(min_length=2, max_length=50)] = tuple(
        map(FemaleClass.parse, _PUBLISHED["herd"]["females"])
    )
    males: Annotated[tuple[AgeClass, ...], Field(min_length=2, max_length=50)] = tuple(
        map(AgeClass.parse, _PUBLISHED["herd"]["males"])
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_unique((each.name for each in self.females), "females")
        _check_unique((each.name for each in self.males), "males")
        if self.head < 1 - ROUNDING:
            raise ValueError(f"the classes hold {self.head:g} head, and a herd needs at least 1.")
        return self

    @property
    def classes(self) -> tuple[AgeClass, ...]:
        return self.females + self.males

    @property
    def head(self) -> float:
        return sum(each.head for each in self.classes)


class Without(Section):
    name: Name = "WE"
    calf_mortality: Chance = 0.27
    older_mortality: Annotated[Chance, Field(ge=1e-6)] = 0.04
    calving_rate: Annotated[Births, Field(ge=1e-6)] = 0.52


class Control(Section):
    name: Name
    calf_mortality: Chance | None = None
    older_mortality: Chance | None = None
    calving_rate: Births | None = None


class Milk(Section):
    yield_kg: Amount = 200.0
    milked_share: Chance | None = None
    sold_share: Chance = 0.5
    home_share: Chance = 0.5
    price: Amount = 100.0
    home_price: Amount = 100.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (used := self.sold_share + self.home_share) > 1 + ROUNDING:
            raise ValueError(f"sold_share and home_share add up to {used:g}, which is over 1.")
        return self


class Economics(Section):
    years: Annotated[
        tuple[Years, ...], Field(min_length=1, max_length=100), OneOrMore, Ascending
    ] = (10, 15)
    salvage_price: Amount = 100.0
    discount_rate: Chance = 0.1
    discount_lag_years: Annotated[Amount, Field(le=100)] = 5.0
    cost_per_ha: Amount = 1400.0


class Run(Section):
    head: Annotated[tuple[Head, ...], Field(min_length=1, max_length=50), OneOrMore, Ascending] = (
        10, 30, 100, 300, 1000,
    )  # fmt: skip
    replicates: Replicates = 2000
    seed: Seed = 1997


class HerdScenario(CompanionScenario):
    herd: Herd = Herd()
    without: Without = Without()
    controls: Annotated[tuple[Control, ...], Field(min_length=1, max_length=50)] = tuple(
        map(Control.parse, _PUBLISHED["controls"])
    )
    milk: Milk = Milk()
    economics: Economics = Economics()
    run: Run = Run()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_unique((each.name for each in self.cases), "controls")
        return self

    @property
    def cases(self) -> tuple[Control, ...]:
        """The herd without control, as a control that changes nothing, and then the others."""
        return (Control(name=self.without.name), *self.controls)

    @property
    def milked_share(self) -> float:
        given = self.milk.milked_share
        return FITTED_MILKED_SHARE[self.herd.surplus_value] if given is None else given

    def resolved(self) -> Self:
        """With the default that depends on another key filled in, for the record."""
        return self.with_changes({"milk.milked_share": self.milked_share})
