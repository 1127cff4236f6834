"""From a call's arguments to one resolved scenario that alone repeats the study."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, TypeVar

from abm.api.catalogue import VIEWS
from abm.files.scenarios import Location, ScenarioSource, load_scenario
from abm.model.errors import InputError, suggestion
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section

Options = TypeVar("Options", bound=Section)


class Execution(TypedDict, total=False):
    """Where a study runs and is written. These never change a number."""

    jobs: int | None
    scheduler: str | None
    out: Location | None
    csv: bool


class RainReading(TypedDict, total=False):
    """How to read a rain file, where it leaves that open."""

    rain_units: str | None
    rain_column: str | int | Sequence[str] | Mapping[str, str | int] | None
    rain_station: str | int | None
    rain_date_order: str | None
    rain_date_format: str | None
    rain_missing: str | float | Sequence[str | float] | None
    rain_trace: str | float | Sequence[str | float] | None
    rain_sheet: str | None


class Common(Execution, RainReading, total=False):
    """Keywords of every study of rats. Each replaces what the scenario says."""

    poison: str | Sequence[str | Mapping[str, Any] | Strategy] | None
    replicates: int | None
    seed: int | None
    rain: Location | None
    engine: str | None
    settings: Mapping[str, Any] | None


_KEYS = {
    "poison": "strategies",
    "replicates": "run.replicates",
    "seed": "run.seed",
    "rain": "rain.file",
    "engine": "run.engine",
    **{name: name.replace("_", ".", 1) for name in RainReading.__annotations__},
}


def check_keywords(given: Mapping[str, Any], accepted: type) -> None:
    for name in given:
        if name not in accepted.__annotations__:
            known = sorted({*accepted.__annotations__, "area"} - {name})
            nearest = difflib.get_close_matches(name, known, n=1)
            offer = f"Did you mean '{nearest[0]}'?" if nearest else "The call's help lists its own."
            raise TypeError(f"Unexpected keyword argument '{name}'. {offer}")


def changes_asked(common: Common, area: float | None) -> dict[str, Any]:
    """The keywords and settings, as dotted keys."""
    given: dict[str, Any] = {dotted: common.get(name) for name, dotted in _KEYS.items()}
    given["run.area_ha"] = area
    if isinstance(given["strategies"], str):
        given["strategies"] = [given["strategies"]]
    for strategy in given["strategies"] if isinstance(given["strategies"], Sequence) else ():
        if isinstance(strategy, str):
            Strategy.parse({"poison": strategy})  # so that a slip is blamed on what was typed
    changes = {dotted: value for dotted, value in given.items() if value is not None}
    return {**(common.get("settings") or {}), **changes}


def prepare(
    source: ScenarioSource,
    common: Common,
    *,
    area: float | None = None,
    strategies: Sequence[str] = ("none",),
    replicates: int = 1000,
) -> Scenario:
    """Apply the keywords, read the files, and fill in the study's defaults."""
    check_keywords(common, Common)
    scenario = load_scenario(source, changes_asked(common, area))
    defaults: dict[str, Any] = {}
    if not scenario.strategies and strategies:
        defaults["strategies"] = strategies
    if scenario.run.replicates is None:
        defaults["run.replicates"] = replicates
    return scenario.with_changes(defaults)


def with_options(
    scenario: Scenario, study: str, kind: type[Options], **given: Any
) -> tuple[Scenario, Options]:
    """Merge `given` (None is not given) over `[study.NAME]`, and record the outcome there."""
    for name in scenario.study:
        if name not in VIEWS:
            raise InputError(f"study: '{name}' is not a command. {suggestion(name, VIEWS)}")
    stated = {name.lower(): value for name, value in scenario.study.get(study, {}).items()}
    stated |= {name: value for name, value in given.items() if value is not None}
    options = kind.parse(stated, study)
    recorded = scenario.study | {study: options.to_dict()}
    return scenario.model_copy(update={"study": recorded}), options
