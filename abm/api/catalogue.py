"""The studies, and the module that shows each. A study is a public call with a folder."""

import importlib
import pkgutil
from typing import cast

import abm
from abm import companions, studies
from abm.model.errors import InputError
from abm.views.display import View

_FOLDERS = {
    folder.name: f"{package.__name__}.{folder.name}"
    for package in (studies, companions)
    for folder in pkgutil.iter_modules(package.__path__)
}
# The view of a study that is not of rats also names its scenario class, as SCENARIO_TYPE.
VIEWS = {name: f"{_FOLDERS[name]}.view" for name in abm.__all__ if name in _FOLDERS}


def view_of(study: str) -> View:
    if study not in VIEWS:
        raise InputError(f"This release has no study named '{study}'. Upgrade mastomys-abm.")
    return cast(View, importlib.import_module(VIEWS[study]))
