"""A study is registered in `abm/__init__.py`. These tests name whatever else is missing."""

import ast
import inspect

import abm
from abm.api.catalogue import VIEWS, view_of
from abm.cli.app import build_app
from abm.cli.shared import COMMANDS
from tests.helpers import ROOT


def commands():
    build_app()
    return {name: command for panel in COMMANDS.values() for name, command in panel.items()}


def test_every_studys_folder_is_registered():
    folders = {path.parent.name for path in ROOT.glob("abm/*/*/study.py")}
    assert folders == set(VIEWS) & set(abm.__all__), "List the study in abm/__init__.py."


def test_every_study_has_a_call_a_command_and_a_view():
    studies = set(VIEWS) & set(abm.__all__)
    assert studies - set(commands()) == set()
    for name in studies:
        assert getattr(abm, name).__name__ == name
        assert {"TITLE", "headline", "displays", "charts"} <= set(dir(view_of(name)))


def test_every_flag_of_a_study_is_a_keyword_of_its_call():
    for name, command in commands().items():
        if name in VIEWS:
            keywords = inspect.signature(getattr(abm, name)).parameters
            flags = set(inspect.signature(command).parameters)
            assert flags - set(keywords) == {"details"}, name


def test_type_checkers_see_the_public_names_that_python_does():
    imported = {
        alias.name: node.module
        for node in ast.walk(ast.parse(inspect.getsource(abm)))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("abm.")
        for alias in node.names
    }
    assert imported == {name: getattr(abm, name).__module__ for name in abm.__all__}
