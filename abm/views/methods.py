"""A paragraph for a paper's methods, and the works to cite, from what a result holds."""

from typing import Any

from abm.files.result import Result
from abm.model.assumptions import DEFAULT_RAIN
from abm.model.scenario.root import Scenario
from abm.views.display import View
from abm.views.phrases import counted, listing
from abm.views.settings import settings_display

SOFTWARE_TITLE = "mastomys-abm: every rat in a Tanzanian maize field as an agent"
SOFTWARE_AUTHOR = "The mastomys-abm project"
_STUDY = (
    "Skonhoft, Leirs, Andreassen, Mulungu and Stenseth. The bioeconomics of controlling an "
    "African rodent pest species. Working paper."
)
_RATES = "Leirs et al. (1997), for the rates, as Skonhoft et al. quote them."
_CHAPTER = "Leirs. Populations of African rodents: models and the real world. Book chapter."
_TRAPPING = "Leirs et al. (2023). Scientific Data, doi 10.1038/s41597-023-02700-3. CC BY-SA 4.0."
_RAIN = "NOAA CPC Global Unified daily precipitation, from NOAA PSL."
_ENGINES = {
    "individual": "every female was an agent (the individual engine)",
    "mesa": "every female was a Mesa agent (the mesa engine)",
    "cohort": "whole females were counted by stage, with random fates (the cohort engine)",
    "matrix": "densities were real numbers (the matrix engine)",
}
_VARYING = ("sweep", "sensitivity")
_ON_FIELD_DATA = ("forecast", "calibrate", "hindcast", "outbreaks")
_MOST_LISTED = 12


def paragraph(result: Result[Any], view: View) -> str:
    sentences = []
    if _is_of_rats(result, view):
        sentences += _rat_model(result)
    if hasattr(view, "methods"):
        sentences.append(view.methods(result))
    sentences.append(_software(result, view))
    if changed := _changed_settings(result, view):
        sentences.append(f"Settings other than the defaults were: {changed}.")
    if result.assumptions:
        sentences += ["The assumptions were these.", *result.assumptions]
    return " ".join(sentences)


def works(result: Result[Any], view: View) -> list[str]:
    year = result.manifest.get("created", "")[:4]
    cited = [f"{SOFTWARE_AUTHOR}. {SOFTWARE_TITLE}. Version {_version(result)}, used in {year}."]
    scenario = result.scenario
    if isinstance(scenario, Scenario) and result.study != "rain":
        cited += [_STUDY, _RATES]
        if scenario.variation.standard_errors != "off":
            cited.append(_CHAPTER)
        if scenario.variation.fit and "Leirs et al. 2023" in scenario.variation.fit.data:
            cited.append(_TRAPPING)
    is_default_rain = _is_of_rats(result, view) and scenario.rain.source == DEFAULT_RAIN
    if is_default_rain or result.study == "rain":  # which sets a record beside Morogoro's
        cited.append(_RAIN)
    return list(dict.fromkeys([*cited, *getattr(view, "WORKS", ())]))


def _is_of_rats(result: Result[Any], view: View) -> bool:
    return isinstance(result.scenario, Scenario) and getattr(view, "SIMULATES", True)


def _version(result: Result[Any]) -> str:
    return str(result.manifest.get("versions", {}).get("mastomys-abm", "unknown"))


def _values_of(result: Result[Any], column: str) -> list[Any]:
    """What was run, from the table that has a row for each case."""
    for name in ("summary", result.study, "gap"):
        if name in result.tables and column in (table := result[name]):
            if "status" in table:  # a setting that failed was not run
                table = table[table["status"] == "ok"]
            if values := list(table[column].dropna().unique()):
                return values
    return []


def _rat_model(result: Result) -> list[str]:
    scenario = result.scenario
    model = (
        "We used the monthly stage-structured model of Mastomys natalensis in maize of Skonhoft "
        "et al., whose published rates (Leirs et al. 1997) depend on rain and density."
    )
    if result.study in _ON_FIELD_DATA:  # their views say how they ran it
        return [model]
    engines = _values_of(result, "engine") or [scenario.run.engine]
    first, *others = (_ENGINES[str(name)] for name in engines)
    how = [f"In the simulations, {first}."]
    if others:
        how = [f"In one set of runs, {first}.", *(f"In another, {each}." for each in others)]
    areas = _values_of(result, "area_ha") or [scenario.area_ha]
    spelled = [f"{area:,.10g}" for area in sorted(areas)]
    land = _joined(spelled) if len(areas) <= _MOST_LISTED else f"{spelled[0]} to {spelled[-1]}"
    if len(scenario.landscape) > 1:
        land = f"{len(scenario.landscape):,} fields totalling {land}"
    start = scenario.timeline.control_start
    burn_in = f"after a burn-in of {counted(start, 'month')}"
    if scenario.study.get(result.study, {}).get("founders"):
        burn_in = "from a group of founders"
    varied = ", except where the study varied these" if result.study in _VARYING else ""
    names = [f"'{name}'" for name in _values_of(result, "strategy")]
    strategies = []
    if 0 < len(names) <= _MOST_LISTED:
        strategies = [f"Control followed {_joined(names, 'or')}."]
    return [
        model,
        *how,
        f"Runs covered {land} ha for {counted(scenario.time.years, 'year')} {burn_in}{varied}.",
        *strategies,
    ]


def _joined(items: list[str], word: str = "and") -> str:
    *earlier, last = items
    return f"{', '.join(earlier)} {word} {last}" if earlier else last


def _software(result: Result[Any], view: View) -> str:
    run = result.scenario.run
    counts = [int(count) for count in _values_of(result, "replicates")]
    if not counts and getattr(run, "replicates", None):
        counts = [run.replicates]
    made = f"The results were made with mastomys-abm {_version(result)} ('{result.study}')"
    if not counts or not getattr(view, "SIMULATES", True):
        return f"{made} and seed {run.seed}."
    fewest = f"{min(counts):,} to " if min(counts) < max(counts) else ""
    return f"{made}, from {fewest}{counted(max(counts), 'replicate')} with seed {run.seed}."


def _changed_settings(result: Result[Any], view: View) -> str:
    """Those that the other sentences do not give."""
    told = ["run.", "study.", "rain.source", "strategies", "fields"]
    told += [line.partition(":")[0] for line in result.assumptions]  # as in "rats.edge: open"
    if _is_of_rats(result, view):
        told += ["time.years", "time.burn_in_months"]
        if (variation := result.scenario.variation).fit:
            told += ["variation.", *variation.fitted_keys]
    rows = [
        f"{key} = {value.replace(';', ',')}"
        for key, value in settings_display(result.scenario).rows
        if not key.startswith(tuple(told))
    ]
    return listing(rows, _MOST_LISTED)
