"""Variants of a scenario: the keys that are varied, and what their values assume."""

from collections.abc import Mapping, Sequence
from typing import Any

from abm.files.scenarios import load_scenario
from abm.model.assumptions import assumptions
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import changed, key_by_key
from abm.views.phrases import listing


def dotted(vary: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys as `section.key`. TOML nests a dotted key unless it is quoted."""
    flat: dict[str, Any] = {}
    for part, value in vary.items():
        key = f"{prefix}{str(part).strip()}"
        inner = dotted(value, f"{key}.") if isinstance(value, Mapping) else {key: value}
        for name in inner:
            if name.lower() in map(str.lower, flat):
                raise ValueError(f"{name} is given twice.")
        flat |= inner
    return flat


def varied(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """As `scenario.with_changes`, but quick and small: untouched sections are shared."""
    spelt_out = key_by_key(Scenario, changes)
    touched = {name.split(".")[0].strip().lower() for name in spelt_out}
    if not touched <= Scenario.model_fields.keys() - {"rain"}:  # for its messages and its rain
        return _sharing(load_scenario(scenario, changes), scenario)
    only_touched = {name: None for name in Scenario.model_fields if name not in touched}
    tree = changed(scenario.model_copy(update=only_touched).to_dict(), spelt_out)
    variant = Scenario.parse({name: getattr(scenario, name) for name in only_touched} | tree)
    variant._definitions = scenario._definitions
    return variant


def _sharing(variant: Scenario, scenario: Scenario) -> Scenario:
    same = {name: section for name, section in scenario if section == getattr(variant, name)}
    return variant.model_copy(update=same)


def further_assumptions(
    variants: Sequence[Scenario], scenario: Scenario, told: Sequence[str] = ()
) -> list[str]:
    """Leaves out the notes that only give the value of a key in `told`."""
    known = assumptions(scenario)
    notes = dict.fromkeys(note for each in variants for note in assumptions(each))
    new = [note.rstrip(".") for note in notes if note not in known and not _gives(note, told)]
    return [f"In some settings: {listing(new, 12)}."] if new else []


def _gives(note: str, keys: Sequence[str]) -> bool:
    subject = note.split(":")[0]
    return any(f"{key} " in note or f"{key}.".startswith(f"{subject}.") for key in keys)
