"""A matrix scenario with its files read in. `docs/matrix.md` explains the keys."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from abm.model.scenario.root import FORMAT_VERSION, FormatVersion, Replicates, Seed
from abm.model.scenario.schema import (
    Amount,
    AnyCase,
    Chance,
    Name,
    Positive,
    Section,
    Whole,
    setting,
)
from abm.theory.offspring import Breeders, Law, Offspring

MAX_STEPS, MAX_ENVIRONMENTS = 10_000, 1_000
Rows = tuple[tuple[Amount, ...], ...]


def _keyword(value: Any) -> Any:
    return "_".join(value.lower().replace("-", " ").split()) if isinstance(value, str) else value


def as_list(given: Any) -> Any:
    """Text with commas, an array or one value, as a list."""
    if isinstance(given, str):
        return [part.strip() for part in given.strip("[] ").split(",")]
    given = given.tolist() if hasattr(given, "tolist") else given
    return [given] if isinstance(given, int | float | Mapping) else given


Keyword, Listed = BeforeValidator(_keyword), BeforeValidator(as_list)


class Environment(Section):
    name: Name
    survival: Rows
    fecundity: Rows


class Crowding(Section):
    kind: Annotated[Literal["ricker", "beverton_holt"], Keyword]
    capacity: Positive
    acts_on: Annotated[Literal["fecundity", "survival", "both"], AnyCase] = "fecundity"
    stages: Annotated[tuple[Name, ...], Listed] = setting((), "Those that crowd. By default all.")


class Run(Section):
    replicates: Replicates | None = None
    size_replicates: Replicates | None = setting(None, "For each starting size that is tried.")
    seed: Seed = 1997


class MatrixScenario(Section):
    format_version: FormatVersion = FORMAT_VERSION
    description: str = ""
    stages: tuple[Name, ...]
    environments: Annotated[tuple[Environment, ...], Field(max_length=MAX_ENVIRONMENTS)]
    weights: Annotated[tuple[Amount, ...], Listed] = ()
    transitions: Rows = ()
    cycle: Annotated[tuple[Name, ...], Listed, Field(max_length=MAX_ENVIRONMENTS)] = ()
    crowding: Crowding | None = None
    function: str | None = setting(None, "Name and digest of a Python function. Filled in for you.")
    offspring: Annotated[Offspring, Keyword] = "poisson"
    dispersion: Annotated[Positive, Field(ge=1e-3)] | None = None
    breeders: Annotated[Breeders, AnyCase] = "all"
    start: Annotated[tuple[Annotated[Whole, Field(ge=0, le=10**12)], ...], Listed] = (100,)
    steps: Annotated[Whole, Field(ge=1, le=MAX_STEPS)] | None = None
    below: Positive | None = setting(None, "The total under which a population is quasi-extinct.")
    tolerance: Annotated[Chance, Field(gt=0, lt=1)] = 0.1
    run: Run = Run()
    study: dict[str, dict[str, Any]] = setting({}, "`[study.matrix]` holds `precision`.")
    inputs: dict[str, str] = setting({}, "SHA-256 of the files that were read. Filled in for you.")

    @property
    def law(self) -> Law:
        return Law(self.offspring, self.breeders, self.dispersion or 1.0)
