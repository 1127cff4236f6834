"""`abm.RatModel`."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Annotated, Any

import mesa
import numpy as np
from pydantic import Field

from abm.api.keywords import Behaviours, Settings
from abm.api.prepare import prepare
from abm.api.public import warn
from abm.api.subclasses import check_agent, subclass_warnings
from abm.engines.agents.model import Replicate
from abm.engines.agents.replicates import opening_states
from abm.engines.simulation import Simulation
from abm.files.scenarios import ScenarioSource
from abm.model.assumptions import assumptions, cautions
from abm.model.chance.draws import draw
from abm.model.errors import InputError
from abm.model.scenario.rats import STAGES
from abm.model.scenario.schema import Section, Whole, setting
from abm.studies.common.details import density
from abm.studies.common.runaway import runaway_warnings


class _Chosen(Section):
    replicate: Annotated[Whole, Field(ge=0, lt=2**63)] = setting(0, "Counted from 0.")


class RatModel(Replicate):
    """One replicate as a Mesa model, which steps a month at a time from the start of control.

    It has the rats of the same `replicate` of `abm.run`, whose `seed` is here `rng`. `poison` is
    one strategy, by default the scenario's first. `model_reporters` and `agent_reporters` are added
    to the data collector. The other arguments are those of `abm.run`.

    Attributes:
        agents: The living females, each an `abm.Rat`.
        running: False once the scenario's last month has been played.
        datacollector: Mesa's, with `nestlings`, `weanlings`, `subadults`, `adults` and `density`
            at the start of control and after every step.
        grid: The fields, as a Mesa network.
        assumptions: The values in force that are fitted or assumed, not published.
    """

    # While this holds anything, the Reset button of Mesa 3.5 overwrites the argument of that name.
    scenario = None

    def __init__(
        self,
        scenario: ScenarioSource = None,
        *,
        poison: str | Mapping[str, Any] | None = None,
        area: float | None = None,
        replicate: int = 0,
        rng: Any = None,
        settings: Settings | None = None,
        agent: type | None = None,
        behaviour: Behaviours | None = None,
        model_reporters: Mapping[str, Any] | None = None,
        agent_reporters: Mapping[str, Any] | None = None,
    ) -> None:
        _check_dictionaries(
            settings=settings, model_reporters=model_reporters, agent_reporters=agent_reporters
        )
        keywords = {
            "poison": _one_strategy(poison),
            "seed": _seed_of(rng),
            "engine": "mesa",
            "settings": settings,
            "behaviour": behaviour,
        }
        resolved = self._resolved = prepare(scenario, keywords, area=area)
        check_agent(resolved, agent)
        number = _Chosen.parse({"replicate": replicate}).replicate
        noted = cautions(resolved) + runaway_warnings(resolved)
        if agent:
            noted += subclass_warnings(agent)
        for note in noted:
            warn(note)

        simulation = Simulation(resolved, resolved.strategies[:1], agent=agent)
        setup = simulation.setup(draw(resolved, [number]))
        self._rat_numbers = itertools.count(1)
        super().__init__(setup, 0, 0, opening_states(setup, 0))
        while self.month < self.world.control_start:
            super().step()  # Mesa counts only the calls of `self.step`
        self.scenario, self.grid, self.assumptions = None, self.landscape, assumptions(resolved)

        ours = {name: partial(_females, stage=stage) for stage, name in enumerate(STAGES)}
        self.datacollector = mesa.DataCollector(
            {**ours, "density": "density", **(model_reporters or {})}, agent_reporters
        )
        self.datacollector.collect(self)

    @property
    def density(self) -> float:
        """Subadults and adults of both sexes per ha, over all fields."""
        return float(density(self._resolved, self.counts().sum(axis=0), self._resolved.area_ha))

    def step(self) -> None:
        """Play a month, and collect its data. After the last month it does nothing."""
        if self.month < self.world.end:
            super().step()
            self.datacollector.collect(self)
        if self.month == self.world.end:
            self.running = False

    def register_agent(self, agent: mesa.Agent) -> None:
        # The model numbers its own rats, so that it can be freed even if it is left unfinished.
        super().register_agent(agent)
        agent.unique_id = next(self._rat_numbers)
        self.close()


def _females(model: RatModel, stage: int) -> int:
    return int(model.counts()[:, stage].sum())


def _check_dictionaries(**given: object) -> None:
    for name, value in given.items():
        if not isinstance(value, Mapping | None):
            raise InputError(
                f"{name}: should be a dictionary, not {value!r}. For mesa.batch_run, put the "
                "dictionary in a list."
            )


def _one_strategy(poison: Any) -> list[Any] | None:
    if not isinstance(poison, list | tuple):
        return None if poison is None else [poison]
    if len(poison) != 1:
        raise InputError(f'poison: a RatModel plays one strategy, such as "Feb,Nov", not {poison}.')
    return list(poison)


def _seed_of(rng: Any) -> Any:
    """A number is the seed itself; a page's box gives it as text. A generator draws one."""
    if isinstance(rng, Real | str | None):
        return rng
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError):
        raise InputError(f"rng: should be a seed or a NumPy generator, not {rng!r}.") from None
