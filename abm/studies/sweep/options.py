"""The three ways to ask for settings: a grid, a design, or a sample from ranges."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from abm.files.design import EMPTY, LABEL, Columns
from abm.model.scenario.known_keys import NOT_SETTINGS
from abm.model.scenario.schema import FilePath, Section, Whole, setting
from abm.studies.common.variants import dotted

MAX_GRID, MAX_DESIGN = 10_000, 100_000  # settings


def spelt(value: Any, digits: int = 15) -> str:
    if isinstance(value, bool | list | dict):
        return json.dumps(value)
    if isinstance(value, float):
        return f"{float(f'{value:.{digits}g}'):.15g}"
    return str(value)


def describe(changes: Mapping[str, Any], digits: int = 15) -> str:
    return ", ".join(f"{name} = {spelt(value, digits)}" for name, value in changes.items())


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def _columns(given: Any) -> Columns:
    if not isinstance(given, Mapping):
        raise ValueError("should hold scenario keys, each with its values.")
    columns: Columns = {}
    for name, values in dotted(given).items():
        if name.lower().split(".")[0] in NOT_SETTINGS:
            raise ValueError(f"{name} cannot be varied. Give strategies with --poison.")
        is_many = isinstance(values, Sequence | np.ndarray) and not isinstance(values, str)
        columns[name] = json.loads(json.dumps([*values] if is_many else [values], default=_plain))
        if not columns[name] or None in columns[name]:
            raise ValueError(f"{name} lacks a value.")
    return columns


def _check_grid(grid: Columns) -> None:
    for name, values in grid.items():
        if len(set(map(spelt, values))) < len(values):
            raise ValueError(f"vary: {name} has the same value twice.")
    if (settings := math.prod(map(len, grid.values()))) > MAX_GRID:
        raise ValueError(f"vary: that makes {settings:,} settings, and the limit is {MAX_GRID:,}.")


def _check_ranges(ranges: Columns) -> None:
    for name, ends in ranges.items():
        are_numbers = all(type(end) in (int, float) and abs(end) <= 1e15 for end in ends)
        if not (len(ends) == 2 and are_numbers and ends[0] < ends[1]):
            raise ValueError(f"vary: to be sampled, {name} needs a low end, and then a higher one.")


def _check_design(design: Columns) -> None:
    if not design.keys() - {LABEL}:
        raise ValueError("design: no column is a scenario key, such as rats.immigration.")
    rows, *others = set(map(len, design.values()))
    if others:
        raise ValueError("design: the columns differ in length.")
    if rows > MAX_DESIGN:
        raise ValueError(f"design: it has {rows:,} settings, and the limit is {MAX_DESIGN:,}.")
    for label, uses in Counter(map(spelt, design.get(LABEL, ()))).items():
        if uses > 1 and label != EMPTY:
            raise ValueError(
                f"design: {uses} settings are named '{label}'. Give each its own name."
            )


class Options(Section):
    vary: Annotated[Columns, BeforeValidator(_columns)] | None = setting(
        None,
        "Scenario keys, each with its values. Every combination is run. With `sample`, each has "
        "its lowest and highest value.",
    )
    sample: Annotated[Whole, Field(ge=1, le=MAX_DESIGN)] | None = setting(
        None, "How many settings to draw from the ranges in `vary`, as a Latin hypercube."
    )
    design: Annotated[Columns, BeforeValidator(_columns)] | None = setting(
        None,
        'Scenario keys, each with a value for every setting; `""` keeps the scenario\'s. '
        "`setting` names them.",
    )
    design_file: FilePath | None = setting(None, "A table of settings. It replaces `design`.")
    inputs: list[str] | None = setting(
        None, "SHA-256 of the files among the values. Filled in for you."
    )
    files: dict[str, dict[str, Any]] | None = setting(
        None, "What each of those files changes in the scenario. Filled in for you."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.design is not None or self.design_file:
            if self.vary or self.sample:
                raise ValueError("a design lists its own settings, so give no vary or sample.")
            if self.design is not None:
                _check_design(self.design)
        elif self.sample:
            if not self.vary:
                raise ValueError("sample needs ranges, as in --vary poison.survival=0.05:0.3.")
            _check_ranges(self.vary)
        elif self.vary:
            _check_grid(self.vary)
        else:
            raise ValueError(
                "give keys and their values, as in --vary economics.maize_price=50,100, or a "
                "table of settings with --design."
            )
        return self

    @property
    def is_grid(self) -> bool:
        return self.design is None and self.sample is None

    @property
    def varied(self) -> list[str]:
        return [name for name in self.design or self.vary or () if name != LABEL]
