"""The studies, and the module that shows each."""

import importlib
from typing import cast

from abm.model.errors import InputError
from abm.views.display import View

_OF_RATS = (
    "run", "compare", "search", "sweep", "extinction", "noise", "sensitivity", "village",
    "forecast", "calibrate", "hindcast", "outbreaks", "rain", "shyness", "lives",
)  # fmt: skip
VIEWS = {name: f"abm.studies.{name}.view" for name in _OF_RATS}
# A companion's view also names its scenario class, as SCENARIO_TYPE.
VIEWS |= {name: f"abm.companions.{name}.view" for name in ("leafminer", "herd")}


def view_of(study: str) -> View:
    if study not in VIEWS:
        raise InputError(f"This release has no study named '{study}'. Upgrade mastomys-abm.")
    return cast(View, importlib.import_module(VIEWS[study]))
