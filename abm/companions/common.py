"""What the two companions share: the head of a scenario, reading one, and a summary's columns."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from abm.files.scenarios import Location, read_toml
from abm.files.text import checksum
from abm.model.compiled import Floats
from abm.model.scenario.root import FORMAT_VERSION, FormatVersion
from abm.model.scenario.schema import Section
from abm.stats.intervals import relative_gap
from abm.studies.common.replicates import pv_columns

Source: TypeAlias = Section | Mapping[str, Any] | Location | None


def _as_list(given: Any) -> Any:
    if isinstance(given, str) and "," in given:
        raise ValueError(f"'{given}' is not a number. Write a list in brackets, as in [10, 100].")
    return [given] if np.isscalar(given) else given


# For a list of numbers: one number will do, and neither order nor repeats matter.
OneOrMore = BeforeValidator(_as_list)
Ascending = AfterValidator(lambda values: tuple(sorted(set(values))))


class CompanionScenario(Section):
    """The keys are explained in the `published.toml` of each companion."""

    format_version: FormatVersion = FORMAT_VERSION
    description: str = ""
    inputs: dict[str, str] = {}  # noqa: RUF012 - pydantic copies defaults

    @classmethod
    def load(cls, source: Source = None, settings: Mapping[str, Any] | None = None) -> Self:
        """From a file, a result folder, a dictionary of sections, or nothing for the defaults."""
        if isinstance(source, Section):
            source = source.to_dict()
        if source is None or isinstance(source, Mapping):
            return cls.parse(source or {}).with_changes(settings or {})
        path = Path(source).expanduser()
        path = path / "scenario.toml" if path.is_dir() else path
        scenario = cls.parse(read_toml(path), str(path))
        return scenario.with_changes({"inputs": {"scenario": checksum(path)}, **(settings or {})})


def spread_columns(name: str, values: Floats, deterministic: float) -> dict[str, float]:
    """The distribution over replicates, and the relative gap of its mean from `deterministic`."""
    columns = {name + key.removeprefix("pv"): value for key, value in pv_columns(values).items()}
    gap = relative_gap(values, np.full_like(values, deterministic))
    return {f"{name}_deterministic": deterministic, **columns, **gap.columns(f"{name}_gap")}
