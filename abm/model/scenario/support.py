"""The one table of which engine and which kind of study honours which scenario key."""

from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any, Literal, NamedTuple, get_args

from abm.model.errors import InputError
from abm.model.scenario.root import Engine, Scenario

ENGINES: tuple[str, ...] = get_args(Engine)
# Besides the engines: the exact chance of extinction, the growth rate when rare, and the model
# that is set against trapping data. Every other study honours what its engine does.
METHODS = (*ENGINES, "exact", "growth", "trapping")
TRAPPING_STUDIES = ("forecast", "calibrate", "hindcast", "outbreaks")


class Support(NamedTuple):
    """What becomes of a key that is not at its default. Methods that are not named honour it."""

    acts_in: Literal["rates", "engine"] | None = None  # if it needs the month loop's options
    beyond: tuple[str, ...] = ()  # methods that refuse it, or say that they leave it out
    ignored_by: tuple[str, ...] = ()  # methods that warn, and run without it
    needs: str | None = None  # a key without which it has no effect
    only_if: Callable[[Scenario], bool] = lambda scenario: True


_EVERYWHERE = Support()
_NOT_FOR_TRAPPING = Support(ignored_by=("trapping",))

# A row for a section stands for all its keys that have no row of their own.
SUPPORT = {
    "rats.immigration": Support(beyond=("exact", "growth")),
    "rats.dispersal": Support("engine", beyond=("trapping",)),
    "rats.edge": Support(beyond=("exact", "growth", "trapping"), needs="rats.dispersal"),
    "rats.litter_size": Support("rates", beyond=("matrix", "trapping")),
    "rats.mate_limitation": Support("rates", beyond=("matrix", "exact", "growth", "trapping")),
    "rats.saturation_density": Support("rates", beyond=("exact", "growth")),
    "rats.dispersal_preference": Support(
        beyond=("exact", "growth", "trapping"),
        needs="rats.dispersal",
        only_if=lambda scenario: len(scenario.landscape) > 1,
    ),
    "rats.bait_shyness": Support("engine", beyond=("cohort", "matrix", "growth", "trapping")),
    "behaviours": Support("engine", beyond=("cohort", "matrix", "exact", "growth", "trapping")),
    "rats.burn_in": Support(ignored_by=("matrix", "trapping")),
    "poison.washout": Support("rates"),
    "poison.trap_count": Support("engine", ignored_by=("trapping",)),
    "variation.standard_errors": Support(beyond=("trapping",)),
    "fields": Support(beyond=("trapping",)),
    "village": Support(beyond=("trapping",), only_if=lambda scenario: bool(scenario.village.grid)),
    "rain.draw": Support(
        ignored_by=("trapping",), only_if=lambda scenario: scenario.rain.draw == "replay"
    ),
}
SUPPORT |= dict.fromkeys(
    ("run.engine", "run.area_ha", "time", "strategies", "rats.start"), _NOT_FOR_TRAPPING
)
SUPPORT |= dict.fromkeys(
    (
        "format_version", "description", "study", "inputs", "warnings",
        "run.replicates", "run.seed", "run.agent", "rain", "regimes", "crop", "economics",
        "controls",
        "rats.nestling_survival", "rats.weanling_survival", "rats.female_share",
        "rats.animals_per_female", "rats.density_counts", "rats.max_females",
        "poison.survival", "poison.bait_kg",
        "variation.births", "variation.subadult_survival", "variation.maturation",
        "variation.adult_survival", "variation.immigration", "variation.capacity",
        "variation.usual_rain_mm", "variation.spell_months", "variation.spell_cos",
        "variation.spell_sin", "variation.level", "variation.trapping_error", "variation.fit",
    ),
    _EVERYWHERE,
)  # fmt: skip


@cache
def _default(key: str) -> Any:
    return attrgetter(key)(Scenario())


def _is_given(scenario: Scenario, key: str) -> bool:
    return bool(attrgetter(key)(scenario) != _default(key))


def in_force(scenario: Scenario, key: str) -> bool:
    row = SUPPORT[key]
    has_effect = row.needs is None or _is_given(scenario, row.needs)
    return _is_given(scenario, key) and has_effect and row.only_if(scenario)


def has_option_in(scenario: Scenario, place: str) -> bool:
    """Whether an option that acts in the `rates`, or in the `engine`, is on."""
    return any(in_force(scenario, key) for key, row in SUPPORT.items() if row.acts_in == place)


def unhonoured(scenario: Scenario, method: str) -> list[str]:
    """The keys in force that one of `METHODS` cannot honour."""
    return [key for key, row in SUPPORT.items() if method in row.beyond and in_force(scenario, key)]


def check_engine(scenario: Scenario) -> None:
    engine = scenario.run.engine
    if keys := unhonoured(scenario, engine):
        able = " or ".join(each for each in ENGINES if each not in SUPPORT[keys[0]].beyond)
        raise InputError(f"{keys[0]}: the {engine} engine cannot honour this. Use {able}.")


def as_matrix(scenario: Scenario) -> Scenario:
    """The scenario for the matrix engine, without the options that only whole rats have."""
    off = {key: _default(key) for key in unhonoured(scenario, "matrix")}
    return scenario.with_changes({"run.engine": "matrix", **off})


def idle_warnings(scenario: Scenario, study: str = "") -> list[str]:
    """A sentence for each key that is given, but will change nothing."""
    method: str = scenario.run.engine
    where = f"the {method} engine"
    if study in TRAPPING_STUDIES:
        method, where = "trapping", study
    notes = []
    for key, row in SUPPORT.items():
        if row.needs and _is_given(scenario, key) and not _is_given(scenario, row.needs):
            notes.append(f"{key} has no effect while {row.needs} is {_default(row.needs):g}.")
        elif method in row.ignored_by and in_force(scenario, key):
            notes.append(f"{key} has no effect on {where}.")
    return notes
