"""Variants of a scenario: the keys that are varied, and what their values assume."""

from collections.abc import Mapping, Sequence
from typing import Any

from abm.model.assumptions import assumptions
from abm.model.scenario.root import Scenario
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


def further_assumptions(variants: Sequence[Scenario], scenario: Scenario) -> list[str]:
    known = assumptions(scenario)
    notes = dict.fromkeys(note for each in variants for note in assumptions(each))
    new = [note.rstrip(".") for note in notes if note not in known]
    return [f"In some settings: {listing(new, 12)}."] if new else []
