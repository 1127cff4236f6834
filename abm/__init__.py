"""Every female multimammate rat in a maize field as an agent.

The public names are those in `__all__`. Each is imported when first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from abm.api.calibrate import calibrate
    from abm.api.captures import captures
    from abm.api.compare import compare
    from abm.api.extinction import extinction
    from abm.api.forecast import forecast
    from abm.api.herd import herd
    from abm.api.hindcast import hindcast
    from abm.api.init import init
    from abm.api.leafminer import leafminer
    from abm.api.lives import lives
    from abm.api.load_scenario import load_scenario
    from abm.api.matrix import matrix
    from abm.api.noise import noise
    from abm.api.outbreaks import outbreaks
    from abm.api.rain import rain
    from abm.api.rat_model import RatModel
    from abm.api.run import run
    from abm.api.search import search
    from abm.api.sensitivity import sensitivity
    from abm.api.shyness import shyness
    from abm.api.stored import load, report
    from abm.api.sweep import sweep
    from abm.api.village import village
    from abm.engines.agents.rat import Rat
    from abm.files.result import Result
    from abm.model.behaviours.base import Behaviour, Parameter, Stage
    from abm.model.errors import InputError, ScenarioWarning
    from abm.model.scenario.root import Scenario

__version__ = "0.2.0"
__all__ = [  # noqa: RUF022 - in the order of the reference pages
    # Studies. Listing one here, and importing it above for type checkers, registers it.
    "run",
    "compare",
    "search",
    "sweep",
    "extinction",
    "matrix",
    "noise",
    "sensitivity",
    "village",
    "forecast",
    "captures",
    "calibrate",
    "hindcast",
    "outbreaks",
    "rain",
    "shyness",
    "lives",
    "leafminer",
    "herd",
    # Files
    "init",
    "load_scenario",
    "load",
    "report",
    # Classes
    "Result",
    "Scenario",
    "Behaviour",
    "Parameter",
    "Stage",
    "Rat",
    "RatModel",
    "InputError",
    "ScenarioWarning",
]

# Any other name lives in the module of that name under abm.api.
_HOMES = {
    **dict.fromkeys(("Behaviour", "Parameter", "Stage"), "model.behaviours.base"),
    "InputError": "model.errors",
    "Rat": "engines.agents.rat",
    "RatModel": "api.rat_model",
    "Result": "files.result",
    "Scenario": "model.scenario.root",
    "ScenarioWarning": "model.errors",
    "load": "api.stored",
    "report": "api.stored",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'abm' has no attribute '{name}'")
        return getattr(importlib.import_module(f"abm.{_HOMES.get(name, f'api.{name}')}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
