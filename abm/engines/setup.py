"""All that an engine needs to run a set of replicates."""

from typing import NamedTuple

from abm.engines.life_log import LifeLog
from abm.model.behaviours.rules import Rules
from abm.model.environment import World
from abm.model.movement import Movement
from abm.model.scenario.root import Scenario


class Setup(NamedTuple):
    scenario: Scenario
    world: World
    movement: Movement
    controls: tuple[str, ...]  # those in use other than poison
    rules: Rules
    follows_each_rat: bool  # for a behaviour, or to record ages; else plain rats have only keys
    log: LifeLog
    agent: type | None  # a subclass of the Mesa rat
