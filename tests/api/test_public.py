import ast
import inspect
import pydoc
import typing
from unittest import mock

import pytest

import abm
from abm.api.keywords import DESCRIPTIONS
from abm.api.public import read_docstring
from tests.helpers import SHORT, write_field_data

CALLS = [name for name in abm.__all__ if name.islower()]


def parameters(name):
    return inspect.signature(getattr(abm, name)).parameters


@pytest.mark.parametrize("name", CALLS)
def test_help_explains_every_keyword(name):
    call = getattr(abm, name)
    shown, types = pydoc.render_doc(call, renderer=pydoc.plaintext), typing.get_type_hints(call)
    for keyword, parameter in parameters(name).items():
        assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert keyword in types
        assert f"    {keyword}: " in shown, f"Describe {keyword} under Args, or in api/keywords.py"


@pytest.mark.parametrize("name", CALLS)
def test_a_misspelt_keyword_gets_a_suggestion(name):
    for keyword in parameters(name):
        with pytest.raises(TypeError, match=rf"{name}\(\) .* Did you mean '{keyword}'\?"):
            getattr(abm, name)(**{keyword + keyword[-1]: None})


def options_among_keywords(name):
    options = getattr(inspect.getmodule(getattr(abm, name)), "Options", None)
    return sorted(options.model_fields.keys() & parameters(name).keys()) if options else []


@pytest.mark.parametrize("name", [name for name in CALLS if name != "matrix"])
def test_a_calls_own_keywords_are_used(name):
    """The shared ones are passed on together, as are options. The others must be named."""
    tree = ast.parse(inspect.getsource(getattr(abm, name)))
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    unnamed = set(parameters(name)) - used
    assert unnamed - set(DESCRIPTIONS) - set(options_among_keywords(name)) == set()


@pytest.mark.parametrize("name", [name for name in CALLS if options_among_keywords(name)])
def test_a_keyword_reaches_the_option_of_its_name(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_field_data()
    call = getattr(abm, name)
    given = dict.fromkeys(set(options_among_keywords(name)) - {"file", "design"}, 1)  # not files
    files = {"trapping": "trapping.csv", "file": "captures.csv"}
    needed = {keyword: file for keyword, file in files.items() if keyword in parameters(name)}
    parsing = mock.patch.object(inspect.getmodule(call).Options, "parse", side_effect=StopIteration)
    with parsing as parse, pytest.raises(StopIteration):
        call(**needed, **given)
    assert parse.call_args.args[0].items() >= given.items()


def test_the_keywords_of_matrix_reach_its_scenario():
    """Sharing a description with another call would keep one from it."""
    own = set(parameters("matrix")) - {"scenario", "function", "capacity", "settings", "seed"}
    own -= {"replicates", "precision", "max_replicates", "jobs", "scheduler", "out", "csv"}
    loading = mock.patch("abm.api.matrix.load_matrix_scenario", side_effect=StopIteration)
    with loading as load, pytest.raises(StopIteration):
        abm.matrix(**dict.fromkeys(own, 1), capacity=2)
    assert load.call_args.args[1] == dict.fromkeys(own, 1) | {"crowding.capacity": 2}


def test_every_shared_description_is_of_some_keyword():
    assert set(DESCRIPTIONS) <= {keyword for name in CALLS for keyword in parameters(name)}


def test_a_calls_own_description_replaces_the_shared_one():
    def call(seed, area):
        """Do it.

        Args:
            area: One
                or two.
        """

    meanings = {"seed": DESCRIPTIONS["seed"], "area": "One or two."}
    assert read_docstring(call) == ("Do it.", meanings)


def test_a_warning_points_at_the_users_line(tmp_path, no_figures):
    given = {"engine": "matrix", "replicates": 2, "settings": SHORT, "out": tmp_path / "twice"}
    abm.run(**given)
    with pytest.warns(abm.ScenarioWarning, match="already holds") as caught:
        abm.run(**given)
    assert caught[0].filename == __file__


def test_dir_lists_a_results_tables():
    result = abm.rain()
    assert {"seasons", "regimes", "findings"} <= set(dir(result))


def test_a_results_scenario_is_typed_as_a_scenario():
    assert typing.get_type_hints(abm.Result)["scenario"].__default__ is abm.Scenario
