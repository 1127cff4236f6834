"""The settings of a sweep, and the scenario at each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from abm.files.design import EMPTY, LABEL, Columns, key_named
from abm.files.scenario_files import EARLY_KEYS
from abm.files.scenarios import load_scenario
from abm.model.chance import streams
from abm.model.errors import InputError
from abm.model.scenario.known_keys import known_keys
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import key_by_key
from abm.studies.common.variants import varied
from abm.studies.sweep.options import Options, describe, spelt


@dataclass
class Setting:
    label: int | str
    changes: dict[str, Any]
    scenario: Scenario | None = None  # None if a value is invalid
    failure: str = ""

    @property
    def name(self) -> str:
        """For a sentence, in which a label or a long list of values would not do."""
        if isinstance(self.label, str):
            return f"'{self.label}'"
        if 0 < len(self.changes) <= 3:
            return f"setting {self.label} ({describe(self.changes, 4)})"
        return f"setting {self.label}"


@dataclass
class Files:
    """What the files among the values change. Each is read once, and kept with the study."""

    scenario: Scenario
    contents: dict[str, dict[str, Any]]
    checksums: set[str]
    _scenarios: dict[str, Scenario] = field(default_factory=dict)

    def read(self, early: Mapping[str, Any]) -> Scenario:
        name = describe(dict(sorted(early.items())))
        if name not in self._scenarios:
            if name not in self.contents:
                read = load_scenario(self.scenario, early)
                self.contents[name] = dict(_differences(self.scenario.to_dict(), read.to_dict()))
                self.checksums |= set(read.inputs.values()) - set(self.scenario.inputs.values())
            self._scenarios[name] = load_scenario(self.scenario, self.contents[name])
        return self._scenarios[name]


def _differences(before: dict[str, Any], after: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, section in after.items():
        if name == "inputs" or section == before.get(name):
            continue
        if name == "warnings" or not isinstance(section, dict):
            yield name, section
            continue
        for key, value in section.items():
            if value != before[name].get(key) or (name, key) == ("rain", "source"):
                yield f"{name}.{key}", value


def settings_of(
    scenario: Scenario, options: Options, fixed: Mapping[str, Any]
) -> tuple[list[Setting], Files]:
    """`fixed` holds the keys to which the user gave one value, and which may not be varied too.

    An invalid value in a grid is refused. In a design or a sample it fails only its own setting.
    """
    fixed_names = {name.lower() for name in key_by_key(Scenario, fixed)}
    for name in options.varied:
        fills_gaps = options.design and EMPTY in options.design[name]
        if name.lower() in fixed_names and not fills_gaps:
            raise InputError(f"{name} is both varied and given one value. Leave out one of them.")
    base = scenario.model_copy(update={"study": {}})  # a design would be copied into every setting
    files = Files(base, dict(options.files or {}), set(options.inputs or ()))
    settings = list(_asked(scenario, options))
    for setting in settings:
        try:
            setting.scenario = _scenario_at(setting.changes, files)
        except InputError as error:
            fail(setting, str(error), options)
    return settings, files


def fail(setting: Setting, reason: str, options: Options) -> None:
    if options.is_grid:
        raise InputError(f"With {describe(setting.changes)}: {reason}") from None
    setting.failure = reason


def _scenario_at(changes: Mapping[str, Any], files: Files) -> Scenario:
    early = {name: value for name, value in changes.items() if name.lower() in EARLY_KEYS}
    others = {name: value for name, value in changes.items() if name not in early}
    try:
        base = files.read(early) if early else files.scenario
    except InputError:
        return load_scenario(files.scenario, changes)  # another value may make the file usable
    if any(isinstance(value, dict) for value in others.values()):  # a section may name a file
        return load_scenario(base, others)
    return varied(base, others)


def _asked(scenario: Scenario, options: Options) -> Iterator[Setting]:
    columns = dict(options.design or options.vary or {})
    if options.sample:
        columns = _hypercube(scenario, columns, options.sample)
    labels = columns.pop(LABEL, None) if options.design else None
    rows = product(*columns.values()) if options.is_grid else zip(*columns.values(), strict=True)
    if labels and not all(type(label) is int for label in labels):
        labels = [spelt(label) or f"row {number + 1}" for number, label in enumerate(labels)]
    for number, row in enumerate(rows):
        changes = dict(zip(columns, row, strict=True))
        if options.design:
            changes = {name: value for name, value in changes.items() if value != EMPTY}
        yield Setting(labels[number] if labels else number, changes)


def _hypercube(scenario: Scenario, ranges: Columns, count: int) -> Columns:
    """Each key's range is cut into `count` equal parts, and each part holds one setting."""
    from scipy.stats import qmc

    keys = known_keys(scenario)
    seed = streams.replicate_keys(scenario.run.seed, streams.DESIGN, [1])
    drawn = qmc.LatinHypercube(len(ranges), rng=int(seed[0])).random(count)
    shares = dict(zip(sorted(ranges, key=str.lower), drawn.T, strict=True))  # in any order given
    columns = {}
    for name, (low, high) in ranges.items():
        try:
            key = keys[key_named(name, keys)]
        except InputError as error:
            raise InputError(f"vary: {error}") from None
        if key.kind == "other":
            raise InputError(f"vary: {name} does not hold a number, so it cannot be sampled.")
        if key.kind == "real":
            values = low + shares[name] * (high - low)
        elif low % 1 or high % 1:
            raise InputError(f"vary: {name} holds a whole number, so its ends must be whole too.")
        else:
            values = np.minimum(low + shares[name] * (high - low + 1) // 1, high).astype(np.int64)
        columns[name] = values.tolist()
    return columns
