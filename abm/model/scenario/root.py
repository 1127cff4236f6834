"""A scenario: every parameter of the model, and how to run it."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from abm.model.errors import suggestion
from abm.model.months import Timeline, parse_month
from abm.model.scenario.climate import Rain
from abm.model.scenario.controls import SHIPPED, Controls, spelt_as_defined
from abm.model.scenario.farm import Crop, Economics
from abm.model.scenario.fields import Area, FieldSpec, Village, check_fields, grid_fields
from abm.model.scenario.policy import Strategy, parse_policy
from abm.model.scenario.rats import Poison, Rats
from abm.model.scenario.regimes import Regimes
from abm.model.scenario.schema import AnyCase, Month, Name, Number, Section, Whole, setting
from abm.model.scenario.variation import Variation

FORMAT_VERSION = 1
MAX_REPLICATES = 10_000_000
Engine = Literal["individual", "mesa", "cohort", "matrix"]
Replicates = Annotated[Whole, Field(ge=1, le=MAX_REPLICATES)]
Seed = Annotated[Whole, Field(ge=0, lt=2**64)]


def _readable(version: Any) -> Any:
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ValueError(
            f"this release reads format {FORMAT_VERSION}, not {version}. Upgrade mastomys-abm."
        )
    return version


FormatVersion = Annotated[Whole, Field(ge=1), BeforeValidator(_readable)]


class Run(Section):
    engine: Annotated[Engine, AnyCase] = setting(
        "individual", "`individual`, `mesa`, `cohort` or `matrix`."
    )
    area_ha: Area | None = setting(None, "Area of the one field. By default 1 ha.")
    replicates: Replicates | None = setting(None, "By default 1,000; 2,000 for `compare`.")
    seed: Seed = setting(1997, "Root of every random draw.")
    agent: str | None = setting(
        None,
        "Name of the subclass of `abm.Rat` that made a result, or `none`. Filled in for you, and "
        "never imported.",
    )


class Time(Section):
    first_month: Month = setting("Dec", "Calendar month of month 0.")
    burn_in_months: Annotated[Whole, Field(ge=0, le=12_000)] = setting(
        248, "Control starts at the first harvest date this many months in, or later."
    )
    years: Annotated[Whole, Field(ge=1, le=1000)] = setting(10, "Cropping years with accounts (T).")


class Scenario(Section):
    """The published baseline, but for what is given. Sections may be dictionaries."""

    format_version: FormatVersion = setting(FORMAT_VERSION, "Version of the file format.")
    description: str = setting("", "What the scenario is for.")
    run: Run = Run()
    time: Time = Time()
    rain: Rain = Rain()
    rats: Rats = Rats()
    regimes: Regimes = Regimes.model_validate({})
    variation: Variation = Variation()
    behaviours: dict[Name, dict[Name, Number]] | None = setting(
        None,
        "Behaviours in force, in order, each with its parameters, as in `[behaviours.frailty]` "
        "[assumed]. One of your own must also be given by `--behaviour`.",
    )
    poison: Poison = Poison()
    controls: Controls = setting(
        SHIPPED, "Controls other than poison, by name. `fertility` and `trapping` are shipped."
    )
    crop: Crop = Crop()
    economics: Economics = Economics()
    strategies: tuple[Strategy, ...] = setting((), "What to compare. Each command has a default.")
    fields: tuple[FieldSpec, ...] = setting((), "Fields, in place of `run.area_ha`.")
    village: Village = Village()
    study: dict[str, dict[str, Any]] = setting({}, "Options of commands, as in `[study.compare]`.")
    inputs: dict[str, str] = setting({}, "SHA-256 of the files that were read. Filled in for you.")
    warnings: dict[str, tuple[str, ...]] = setting(
        {}, "Doubts about those files. Filled in for you."
    )

    # Users' own behaviours, by name. They travel with the scenario in memory, and are never stored.
    _definitions: dict[str, Any] = PrivateAttr(default_factory=dict)

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """A copy with dotted keys replaced, as in `{"rats.immigration": 2}`."""
        changed = super().with_changes(changes)
        changed._definitions = self._definitions
        return changed

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_fields(self.fields)
        most_births = self.rats.female_share * max(rates.births for rates in self.regimes.in_order)
        if 0 < self.rats.litter_size < most_births:
            raise ValueError(
                f"rats.litter_size: {self.rats.litter_size:g} is below the largest birth rate, "
                f"{most_births:g}, so the chance of pregnancy would exceed 1."
            )
        if self.village.grid and (self.fields or self.village.file):
            raise ValueError(
                "village.grid makes the fields, so list none. To use your own, set "
                "village.grid = false."
            )
        for field in self.fields:
            if field.is_maize and field.fertiliser_kg is not None:
                try:
                    self.crop.check_fertiliser(field.fertiliser_kg)
                except ValueError as error:
                    raise ValueError(f"fields['{field.name}'].fertiliser_kg: {error}") from None
        if self.has_fields and self.run.area_ha is not None:
            raise ValueError("the scenario lists fields with their own areas, so give no area.")
        for name, uses in Counter(strategy.name for strategy in self.strategies).items():
            if uses > 1:
                raise ValueError(f"strategies: '{name}' is given twice.")
        if self.village.file:  # its fields are not known until it has been read
            return self
        self._controls_in_use()
        names = {field.name for field in self.landscape}
        for strategy in self.strategies:
            for name in strategy.fields or {}:
                if name not in names:
                    raise ValueError(
                        f"strategies: '{strategy.name}' names an unknown field, '{name}'. "
                        f"{suggestion(name, sorted(names))}"
                    )
        return self

    def _controls_in_use(self) -> list[str]:
        """Those that a strategy or a field names. An unknown one is refused."""
        texts = {field.poison for field in self.fields if field.poison}
        for strategy in self.strategies:
            texts |= {strategy.poison, *(strategy.fields or {}).values()}
        named = {name for text in texts for name, _ in parse_policy(text).controls}
        return [spelt_as_defined(name, self.controls) for name in sorted(named)]

    @property
    def has_fields(self) -> bool:
        """Whether fields, listed or in a grid, take the place of `run.area_ha`."""
        return bool(self.fields or self.village.grid)

    @property
    def landscape(self) -> tuple[FieldSpec, ...]:
        """The fields to simulate: those listed, a grid's, or one of `run.area_ha`."""
        if self.village.grid:
            return grid_fields(self.village.grid)
        return self.fields or (FieldSpec(name="field", area_ha=self.run.area_ha or 1.0),)

    @property
    def area_ha(self) -> float:
        return sum(field.area_ha for field in self.landscape)

    @property
    def timeline(self) -> Timeline:
        first, burn_in = parse_month(self.time.first_month), self.time.burn_in_months
        start = burn_in + (parse_month(self.crop.harvest_month) - first - burn_in) % 12
        return Timeline(first, start, start + 12 * self.time.years)
