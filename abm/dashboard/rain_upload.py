"""An uploaded rain file, read as `--rain` reads it."""

import os
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from abm.files.scenarios import load_scenario
from abm.model.chance.draws import draw
from abm.model.errors import InputError
from abm.model.scenario.climate import Rain, how_to_give
from abm.model.scenario.root import Scenario
from abm.studies.common.runaway import rain_warnings


@cache
def choices_of(key: str) -> list[str]:
    """The values that a reading key can take, if they are a fixed set."""
    kinds = Rain.model_json_schema()["properties"][key]["anyOf"]
    return [choice for kind in kinds for choice in kind.get("enum", ())]


class Upload(NamedTuple):
    name: str
    content: bytes


def with_uploaded_rain(base: Scenario, upload: Upload, reading: Mapping[str, Any]) -> Scenario:
    """`reading` holds those of `READING_KEYS` that the user has set."""
    settings = {f"rain.{key}": value for key, value in reading.items() if value}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(upload.name).name)
        try:
            path.write_bytes(upload.content)
            scenario = load_scenario(base, settings | {"rain.file": str(path)})
        except OSError as error:
            raise InputError(f"{upload.name}: cannot be stored ({error.strerror}).") from None
        except InputError as error:
            raise InputError(str(error).replace(folder + os.sep, "")) from None
    draw(scenario, [0])  # the scenario's way of drawing may need more than this file holds
    if rain_warnings(scenario):
        raise InputError(
            f"{upload.name}: at {yearly_mm(scenario):,.0f} mm a year, this rain is too wet for the "
            "rats' rates, under which they would multiply without bound. If that total is wrong, "
            f"correct it with {how_to_give('units')}. If it is right, the rates do not suit this "
            "site."
        )
    return scenario


def yearly_mm(scenario: Scenario) -> float:
    return sum(sum(pool) / len(pool) for pool in scenario.rain.pools)
