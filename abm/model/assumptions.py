"""What a reader of the results must be told about a scenario."""

from collections.abc import Collection
from difflib import get_close_matches
from functools import cache

from abm.model.parameters import changed_since_fit
from abm.model.scenario.controls import SHIPPED
from abm.model.scenario.farm import Crop
from abm.model.scenario.regimes import RATE_NAMES, RegimeRates, Regimes
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section
from abm.model.scenario.support import idle_warnings
from abm.model.seasons import season_warnings

DEFAULT_RAIN = "Morogoro percentiles, 1990-2024"
_PUBLISHED_CROP = Crop()
_MOST_LISTED = 8


@cache
def _published() -> Scenario:
    return Scenario()


def assumptions(scenario: Scenario) -> list[str]:
    """Values and readings in force that are fitted or assumed, not published."""
    crop, rats = scenario.crop, scenario.rats
    notes = [rain_note(scenario)]
    if _has_morogoro_yield(crop):
        notes.append("The yield curve is fitted to the study's result without rats [fitted].")
    doses = {field.dose_kg(crop) for field in scenario.landscape if field.is_maize}
    if crop.yield_table is None and doses - {_PUBLISHED_CROP.fertiliser_kg}:
        notes.append("The response of yield to fertiliser other than 40 kg is [assumed].")
    readings = [
        ("density counts both sexes [departs]", rats.density_counts == "both_sexes"),
        ("juveniles do no damage [departs]", not crop.juveniles_do_damage),
        ("all young count as daughters [read]", rats.female_share == 1),
    ]
    if in_force := [reading for reading, holds in readings if holds]:
        notes.append(f"Readings of the study that reproduce its tables: {'; '.join(in_force)}.")
    if rats.burn_in == "individual" and scenario.run.engine != "matrix":
        notes.append("Whole rats run the burn-in too, and may die out before control [ours].")
    if scenario.variation.standard_errors != "off":
        notes.append(
            "Survival and maturation are drawn from their standard errors, once a "
            f"{scenario.variation.standard_errors}, independently and clipped to 0 and 1 [assumed]."
        )
    if scenario.economics.price_response:
        notes.append(
            "The fields stand for the whole market, so saving maize lowers its price [assumed]. "
            "PV is then the farmers' income, and leaves out what buyers gain."
        )
    return (
        notes
        + _fit(scenario)
        + _marked_fit(scenario)
        + _replaced_rates(scenario)
        + _fallow(scenario)
        + _options_in_force(scenario)
        + _behaviours(scenario)
        + [control_note(scenario, name) for name in scenario._controls_in_use()]
    )


def control_note(scenario: Scenario, name: str) -> str:
    values = ", ".join(f"{key} {value:g}" for key, value in scenario.controls[name])
    return f"controls.{name}: {values} [assumed]."


def _behaviours(scenario: Scenario) -> list[str]:
    notes = []
    for name, parameters in (scenario.behaviours or {}).items():
        values = ", ".join(f"{key} {value:g}" for key, value in parameters.items())
        notes.append(f"behaviours.{name}: {values or 'no parameters'} [assumed].")
    if notes:
        notes.append(
            "Founders and immigrants have the ages of a steady population under the mean of the "
            "regimes' rates [ours]."
        )
    return notes


def rain_note(scenario: Scenario) -> str:
    rain = scenario.rain
    if rain.source == DEFAULT_RAIN:
        return (
            "Rain is drawn from NOAA's gridded record for Morogoro, 1990-2024, not from the "
            "study's station record [assumed]."
        )
    return f"Rain: {rain.source or 'as given in the scenario'}; draw = {rain.draw}."


def _fit(scenario: Scenario) -> list[str]:
    notes = scenario.variation.notes()
    if changed := changed_since_fit(scenario):
        listed = "; ".join(f"{key} {value:g}" for key, value in changed.items())
        notes.append(f"Changed since that fit, and so not fitted: {listed} [assumed].")
    is_fitted = "rats.immigration" in scenario.variation.fitted_keys
    if is_fitted and scenario.rats.dispersal and "rats.immigration" not in changed:
        notes.append(
            "The fitted immigration already stands for rats from next door. Every field gets it "
            "in full, and dispersal adds to it [assumed]."
        )
    return notes


def _from_marked_rats(scenario: Scenario) -> list[str]:
    """The keys that still have the values that `captures` fitted."""
    fitted = scenario.regimes.marked.after if scenario.regimes.marked else {}
    now = _rates(scenario, RegimeRates.model_fields)
    now["rats.immigration"] = scenario.rats.immigration
    now["rats.saturation_density"] = scenario.rats.saturation_density
    return [key for key, value in fitted.items() if now.get(key) == value]


def _marked_fit(scenario: Scenario) -> list[str]:
    keys = [key for key in _from_marked_rats(scenario) if not key.endswith("_se")]
    if not (keys and scenario.regimes.marked):
        return []
    of_rats = [key for key in keys if key.startswith("rats.")]
    note = (
        f"Of the regimes' survival and maturation rates, {len(keys) - len(of_rats)} are [fitted] "
        f"to the marked rats of {scenario.regimes.marked.data}. That survival is apparent: a rat "
        "that left the grid counts as dead."
    )
    return [" ".join([note, *(f"{key} is [fitted] to the mean density." for key in of_rats)])]


def _rates(scenario: Scenario, names: Collection[str]) -> dict[str, float]:
    rates = scenario.regimes.by_key(names)
    for name in ("nestling_survival", "weanling_survival", "female_share"):
        rates[f"rats.{name}"] = getattr(scenario.rats, name)
    return rates | {"poison.survival": scenario.poison.survival}


def _listed(items: list[str]) -> str:
    more = f"; and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return "; ".join(items[:_MOST_LISTED]) + more


def _replaced_rates(scenario: Scenario) -> list[str]:
    """Rates and classes that are neither published nor fitted."""
    has_errors = scenario.variation.standard_errors != "off"
    names = tuple(RegimeRates.model_fields) if has_errors else RATE_NAMES
    published, notes = _rates(_published(), names), []
    fitted = {*scenario.variation.fitted_keys, *_from_marked_rats(scenario)}
    replaced = [
        f"{name} {value:g}"
        for name, value in _rates(scenario, names).items()
        if value != published.get(name) and name not in fitted
    ]
    if replaced:
        notes.append(f"In place of the published rates: {_listed(replaced)} [assumed].")
    for name in ("rain_classes", "density_classes"):
        if getattr(scenario.regimes, name) != Regimes.model_fields[name].default:
            notes.append(f"regimes.{name} are not the published ones [assumed].")
    return notes


def _fallow(scenario: Scenario) -> list[str]:
    fallow = [field for field in scenario.landscape if not field.is_maize]
    if not fallow:
        return []
    basis = "maize" if len(fallow) < len(scenario.landscape) else "fallow, as there is no maize"
    note = f"Fallow has the same rats as maize [assumed]. Pooled amounts are per ha of {basis}."
    if any(field.poison is None for field in fallow):
        note += (
            ' Fallow without a policy of its own follows the strategy; poison = "none" spares it.'
        )
    return [note]


def _options_in_force(scenario: Scenario) -> list[str]:
    """Keys that are marked as assumed in the manual, and that are not at their defaults."""
    notes, fitted = [], {*scenario.variation.fitted_keys, *_from_marked_rats(scenario)}
    for place, section in scenario:
        if not isinstance(section, Section):
            continue
        for name, field in type(section).model_fields.items():
            value = getattr(section, name)
            if f"{place}.{name}" in fitted:
                continue
            if "[assumed]" in (field.description or "") and value != field.default:
                if isinstance(value, Section):
                    value = ", ".join(f"{key} {each}" for key, each in value.to_dict().items())
                notes.append(f"{place}.{name}: {value} [assumed].")
    return notes


def cautions(scenario: Scenario, study: str = "") -> list[str]:
    """Why a scenario that runs may be mistaken."""
    of_files = [note for notes in scenario.warnings.values() for note in notes]
    idle = idle_warnings(scenario, study) + _nowhere_to_go(scenario) + _misspelt_controls(scenario)
    of_model = _left_from_morogoro(scenario) + idle + _helpful_poison(scenario)
    return [*scenario.rain.warnings, *of_files, *of_model]


def _helpful_poison(scenario: Scenario) -> list[str]:
    poisoned = scenario.poison.survival
    natural = scenario.regimes.by_key(("subadult_survival", "adult_survival"))
    lower = [
        f"{name.removeprefix('regimes.rates.')} {value:g}"
        for name, value in natural.items()
        if value < poisoned
    ]
    if not lower:
        return []
    return [
        f"poison.survival ({poisoned:g}) replaces natural survival, and does not multiply it. So "
        f"poison helps the rats where that is lower: {_listed(lower)}."
    ]


def _misspelt_controls(scenario: Scenario) -> list[str]:
    """A slip in a control's name defines one more control, which nothing then uses."""
    used = scenario._controls_in_use()
    others = [*SHIPPED, *used]
    return [
        f"controls.{name} is used by no strategy. Did you mean '{nearest[0]}'?"
        for name in scenario.controls
        if name not in others and (nearest := get_close_matches(name.lower(), others, 1, 0.75))
    ]


def _nowhere_to_go(scenario: Scenario) -> list[str]:
    is_open = scenario.rats.edge == "open"
    has_exit = any(each.neighbours or (is_open and each.open_sides) for each in scenario.landscape)
    if has_exit or not scenario.rats.dispersal:
        return []
    return ["rats.dispersal has no effect: no field has a neighbour, or a side on an open edge."]


def _left_from_morogoro(scenario: Scenario) -> list[str]:
    """Signs that a scenario for another site still leans on Morogoro."""
    crop = scenario.crop
    other_season = _differs(crop, "planting_month", "harvest_month")
    other_classes = not set(scenario.regimes.pairs) <= set(_published().regimes.pairs)
    notes = []
    if (other_season or other_classes) and _has_morogoro_yield(crop):
        notes.append(
            "This scenario inherits Morogoro's yield curve, fitted to March-July rain there. "
            "Give crop.yield_ceiling_kg and crop.yield_rain_mm, or crop.yield_table."
        )
    if other_season and scenario.rain.source == DEFAULT_RAIN:
        notes.append("The crop months are not Morogoro's, but the rain is. Give yours with --rain.")
    if scenario.rain.source != DEFAULT_RAIN:
        notes += season_warnings(scenario.rain, crop)
    return notes


def _has_morogoro_yield(crop: Crop) -> bool:
    return not _differs(crop, "yield_table", "yield_ceiling_kg", "yield_rain_mm")


def _differs(crop: Crop, *keys: str) -> bool:
    """From the published crop, in any of these keys."""
    return any(getattr(crop, key) != getattr(_PUBLISHED_CROP, key) for key in keys)
