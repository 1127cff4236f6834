"""`abm.load_scenario`."""

from __future__ import annotations

from abm.api.keywords import Settings
from abm.api.public import public
from abm.files import scenarios
from abm.files.scenarios import ScenarioSource
from abm.model.scenario.root import Scenario


@public
def load_scenario(source: ScenarioSource = None, settings: Settings | None = None) -> Scenario:
    """Read a scenario and the files that it names, or make a changed copy of one.

    Args:
        source: A shipped name, a TOML file, a result folder, a dictionary of sections, or an
            `abm.Scenario`. By default the published baseline.
    """
    return scenarios.load_scenario(source, settings)
