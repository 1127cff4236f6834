"""The scenario at each setting of a sweep."""

from collections.abc import Mapping
from typing import Any

from abm.files.scenarios import load_scenario
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import key_by_key
from abm.studies.sweep.study import Options, describe


def variants_of(scenario: Scenario, options: Options, fixed: Mapping[str, Any]) -> list[Scenario]:
    """`fixed` holds the keys to which the user gave one value, and which may not be varied too."""
    fixed_names = {name.lower() for name in key_by_key(Scenario, fixed)}
    for name in options.vary:
        if name.lower() in fixed_names:
            raise InputError(f"{name} is both varied and given one value. Leave out one of them.")
    return [_variant(scenario, setting) for setting in options.settings]


def files_read(scenario: Scenario, variants: list[Scenario]) -> list[str] | None:
    """The checksums of the files that only the variants read, if there are any."""
    read = {checksum for each in variants for checksum in each.inputs.values()}
    return sorted(read - set(scenario.inputs.values())) or None


def _variant(scenario: Scenario, setting: dict[str, Any]) -> Scenario:
    try:
        return load_scenario(scenario, setting)
    except InputError as error:
        raise InputError(f"With {describe(setting)}: {error}") from None
