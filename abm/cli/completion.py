"""What the shell offers at the Tab key. Typer keeps those that start with what is typed."""

import glob
import os
from collections.abc import Callable


def scenarios(incomplete: str) -> list[str]:
    from abm.files.scenarios import shipped_names

    names = [name for name in shipped_names() if name.startswith(incomplete)]
    paths = glob.glob(f"{glob.escape(incomplete)}*")
    own = [path for path in paths if path.lower().endswith(".toml") or os.path.isdir(path)]
    return names + sorted(own) if names else []  # offered nothing, the shell offers its files


def templates() -> list[str]:
    from abm.files.templates import template_paths

    return list(template_paths())


def _keys() -> list[str]:
    from abm.model.scenario.root import Scenario
    from abm.model.scenario.schema import dotted_keys

    return [name for name, _ in dotted_keys(Scenario) if "." in name and "<" not in name]


OF_FLAGS: dict[str, Callable[[], list[str]]] = {
    "--engine": lambda: ["individual", "mesa", "cohort", "matrix"],
    "--behaviour": lambda: ["frailty", "senescence", "learned-avoidance"],
    "--rain-units": lambda: ["mm", "inches", "tenths", "cm", "m", "mm/day", "mm/hour", "m/day"],
    "--rain-date-order": lambda: ["dmy", "mdy", "ymd"],
    "--set": _keys,
}
