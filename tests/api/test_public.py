import ast
import inspect
import pydoc
import typing

import pytest

import abm
from abm.api.keywords import DESCRIPTIONS
from abm.api.public import read_docstring
from abm.studies.matrix.pairs import SOURCES
from abm.studies.matrix.scenario import MatrixScenario
from tests.helpers import SHORT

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


@pytest.mark.parametrize("name", CALLS)
def test_a_calls_own_keywords_are_used(name):
    """The shared ones are passed on together, as are those named after an option or a key."""
    call = getattr(abm, name)
    tree = ast.parse(inspect.getsource(call))
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    if "Options" in used:
        used |= set(inspect.getmodule(call).Options.model_fields)
    if name == "matrix":
        used |= {*MatrixScenario.model_fields, *SOURCES, "births", "model", "transpose"}
    assert set(parameters(name)) - set(DESCRIPTIONS) - used == set()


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
