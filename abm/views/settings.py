"""The keys in which a scenario differs from the defaults, as a table."""

from collections.abc import Mapping
from typing import Any

from abm.model.scenario.schema import Section
from abm.views.display import Display
from abm.views.phrases import listing

_MOST_KEYS, _MOST_ITEMS = 6, 12  # of an inner section, and of a list
# Told elsewhere in a report, or too long to read.
_LEFT_OUT = {"format_version", "description", "inputs", "warnings", "rain.values", "rain.record"}
_ALWAYS = {"run.seed", "run.engine"}


def settings_display(scenario: Section) -> Display:
    has_defaults = not any(key.is_required() for key in type(scenario).model_fields.values())
    rows = _differences(scenario.to_dict(), type(scenario)().to_dict() if has_defaults else {})
    # TOML reorders keys, and a rebuilt report must be the same.
    rows.sort(key=lambda row: (not row[0].startswith("run."), row[0]))
    note = "Keys that are not listed have their default values."
    return Display("Settings", ["key", "value"], rows, note)


def _differences(tree: Mapping[str, Any], defaults: Any, prefix: str = "") -> list[list[str]]:
    rows = []
    for name, value in tree.items():
        key, default = f"{prefix}{name}", (defaults or {}).get(name)
        if key in _LEFT_OUT:
            continue
        if isinstance(value, Mapping):
            inner = _differences(value, default, f"{key}.")
            is_inner = prefix not in ("", "study.")
            too_long = is_inner and len(inner) > _MOST_KEYS
            rows += [[key, f"{len(inner):,} keys: see scenario.toml"]] if too_long else inner
        elif key in _ALWAYS or value != ([] if default is None else default):
            rows.append([key, _spelled(value) or "(empty)"])
    return rows


def _spelled(value: Any) -> str:
    if isinstance(value, Mapping):  # an item of a list, such as a strategy or a field
        name, policy = value.get("name"), value.get("poison")
        if name is None:
            return ", ".join(f"{key} {_spelled(each)}" for key, each in sorted(value.items()))
        return f"{name} ({policy})" if policy not in (None, name) else str(name)
    if isinstance(value, list):
        if len(value) > _MOST_ITEMS:
            return f"{len(value):,} entries"
        items = (f"[{_spelled(x)}]" if isinstance(x, list) else _spelled(x) for x in value)
        return listing(items, _MOST_ITEMS)
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
