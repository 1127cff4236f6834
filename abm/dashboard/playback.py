"""One replicate of the Mesa model, a month at a time, with the matrix model beside it."""

from collections import Counter
from typing import NamedTuple, TypeVar

from abm.engines.agents.field import Application, Event, Harvest, Planting, Poisoning
from abm.engines.agents.model import Replicate
from abm.engines.agents.replicates import opening_states
from abm.engines.simulation import Simulation
from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.months import FULL_NAMES
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import as_matrix
from abm.views.phrases import counted, hectares

MAX_AREA_HA, MAX_FIELDS = 200, 400
Kind = TypeVar("Kind", bound=Event)


class Moment(NamedTuple):
    """The start of a month, in words."""

    date: str
    news: str


class Playback:
    """The scenario's first strategy, from the start of control. Its arrays start there too."""

    def __init__(self, scenario: Scenario, replicate: int = 0) -> None:
        if scenario.area_ha > MAX_AREA_HA or len(scenario.landscape) > MAX_FIELDS:
            raise InputError(
                f"Rats can be watched on up to {MAX_AREA_HA} ha and {MAX_FIELDS} fields, and this "
                f"scenario has {hectares(scenario.area_ha)} in "
                f"{counted(len(scenario.landscape), 'field')}. The other view has no such limit."
            )
        self.scenario, self.timeline = scenario, scenario.timeline
        start, strategy = self.timeline.control_start, scenario.strategies[:1]
        draws = draw(scenario, [replicate])
        self.rain_mm: Floats = draws.rain.monthly[0, start:-1]
        matrix = Simulation(as_matrix(scenario), strategy, monthly=True)(draws)
        self.matrix: Floats = matrix.monthly[0, 0, start:]  # month, field, stage; females
        simulation = Simulation(scenario.with_changes({"run.engine": "mesa"}), strategy)
        setup = simulation.setup(draws)
        self.model = Replicate(setup, 0, 0, opening_states(setup, 0))
        while self.model.month < start:
            self.model.step()
        self.counts = [self.model.counts()]  # for each month so far: field, stage

    @property
    def months_played(self) -> int:
        return len(self.counts) - 1

    @property
    def months_left(self) -> int:
        return self.timeline.end - self.model.month

    @property
    def is_over(self) -> bool:
        return not self.months_left

    def step(self) -> None:
        if not self.is_over:
            self.model.step()
            self.counts.append(self.model.counts())

    def close(self) -> None:
        self.model.close()

    def events(self, kind: type[Kind]) -> list[Kind]:
        return [each for field in self.model.fields for each in field.events if type(each) is kind]

    def just_done(self, kind: type[Kind]) -> list[Kind]:
        """In the month that has just ended."""
        return [each for each in self.events(kind) if each.month == self.model.month - 1]

    @property
    def moment(self) -> Moment:
        month, played = self.model.month, self.months_played
        name, before = (FULL_NAMES[self.timeline.calendar_month(month - lag)] for lag in (0, 1))
        date = f"1 {name}, month {played} of {len(self.rain_mm)}"
        news = [f"{before} had {self.rain_mm[played - 1]:,.0f} mm of rain."]
        if not played:
            news = ["Control begins."]
        deeds = ["Poison was laid" for _ in self.just_done(Poisoning)]
        deeds += [f"'{each.control}' was applied" for each in self.just_done(Application)]
        for deed, fields in Counter(deeds).items():
            where = f" in {counted(fields, 'field')}" if self.scenario.has_fields else ""
            news.append(f"{deed}{where}.")
        for kind, sentence in ((Planting, "Maize is planted."), (Harvest, "Maize is harvested.")):
            if any(each.month == month for each in self.events(kind)):
                news.append(sentence)
        if not self.counts[-1].any():
            news.append("No rat is left.")
        return Moment(date, " ".join(news))
