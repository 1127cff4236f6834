"""From a call's arguments to one resolved scenario that alone repeats the study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from abm.api.catalogue import VIEWS
from abm.api.keywords import Keywords
from abm.files.behaviours import class_or_name
from abm.files.scenarios import ScenarioSource, load_scenario
from abm.model.behaviours.rules import with_behaviours
from abm.model.errors import InputError, suggestion
from abm.model.scenario.climate import READING_KEYS
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section

if TYPE_CHECKING:
    from abm.studies.matrix.scenario import MatrixScenario

Options = TypeVar("Options", bound=Section)
WithStudies = TypeVar("WithStudies", Scenario, "MatrixScenario")


# The scenario key that each shared keyword sets.
_KEYS = {
    "poison": "strategies",
    "replicates": "run.replicates",
    "seed": "run.seed",
    "rain": "rain.file",
    "engine": "run.engine",
    **{f"rain_{name}": f"rain.{name}" for name in READING_KEYS},
}


def changes_asked(keywords: Keywords, area: float | None) -> dict[str, Any]:
    """The keywords and settings, as dotted keys."""
    given: dict[str, Any] = {dotted: keywords.get(name) for name, dotted in _KEYS.items()}
    given["run.area_ha"] = area
    if isinstance(given["strategies"], str):
        given["strategies"] = [given["strategies"]]
    for strategy in given["strategies"] if isinstance(given["strategies"], Sequence) else ():
        if isinstance(strategy, str):
            Strategy.parse({"poison": strategy})  # so that a slip is blamed on what was typed
    changes = {dotted: value for dotted, value in given.items() if value is not None}
    return {**(keywords.get("settings") or {}), **changes}


def companion_changes(keywords: Keywords, **run: Any) -> dict[str, Any]:
    """The same for the leafminer and the herd. `run` holds further keys of the section `[run]`."""
    given = {f"run.{name}": value for name, value in run.items() if value is not None}
    return changes_asked(keywords, None) | given


def prepare(
    source: ScenarioSource,
    keywords: Keywords,
    *,
    area: float | None = None,
    strategies: Sequence[str] = ("none",),
    replicates: int = 1000,
) -> Scenario:
    """Apply the keywords, read the files, and fill in the study's defaults."""
    scenario = load_scenario(source, changes_asked(keywords, area))
    given = keywords.get("behaviour") or ()
    listed = given if isinstance(given, list | tuple) else [given]
    scenario = with_behaviours(scenario, [class_or_name(each) for each in listed])
    defaults: dict[str, Any] = {}
    if not scenario.strategies and strategies:
        defaults["strategies"] = strategies
    if scenario.run.replicates is None:
        defaults["run.replicates"] = replicates
    return scenario.with_changes(defaults)


def with_options(
    scenario: WithStudies,
    study: str,
    kind: type[Options],
    keywords: Keywords | None = None,
    **named: Any,
) -> tuple[WithStudies, Options]:
    """The study's options: `[study.NAME]`, overridden by the call's keywords of the same names.

    `named` gives options that no keyword is named after, or replaces a keyword; None is not given.
    They are also recorded in the scenario that is returned, so that it repeats the study.
    """
    for name in scenario.study:
        if name not in VIEWS:
            raise InputError(f"study: '{name}' is not a command. {suggestion(name, VIEWS)}")
    given = {name: (keywords or {}).get(name) for name in kind.model_fields} | named
    stated = {name.lower(): value for name, value in scenario.study.get(study, {}).items()}
    stated |= {name: value for name, value in given.items() if value is not None}
    options = kind.parse(stated, study)
    recorded = scenario.study | {study: options.to_dict()}
    return scenario.model_copy(update={"study": recorded}), options
