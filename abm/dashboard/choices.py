"""What the controls hold, and the scenario that they make."""

from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import NamedTuple, Self

from abm.model.scenario.policy import Conditions, Strategy, calendar_name, parse_policy
from abm.model.scenario.root import Scenario

AREA, IMMIGRATION = "run.area_ha", "rats.immigration"
_FIRST_CALENDAR = "Feb"


class Slider(NamedTuple):
    key: str  # of the scenario
    label: str
    unit: str
    stops: tuple[float, ...]


SLIDERS = (
    Slider(AREA, "Area", "ha", (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100)),
    Slider(
        IMMIGRATION,
        "Immigration [assumed]",
        "females/ha/month",
        (0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20),
    ),
    Slider("economics.maize_price", "Maize", "shillings per kg", tuple(range(10, 310, 10))),
    Slider("economics.poison_price", "Bait", "shillings per kg", tuple(range(0, 26_500, 500))),
    Slider("economics.fertiliser_price", "Nitrogen", "shillings per kg", tuple(range(0, 900, 20))),
    Slider("run.replicates", "Replicates", "", (100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)),
)


@dataclass(frozen=True)
class Choices:
    """`base` is the scenario that the dashboard was started with, or that with other rain."""

    base: Scenario
    strategy: Strategy
    moved: dict[str, float] = field(default_factory=dict)  # sliders, by key

    @classmethod
    def starting_from(cls, base: Scenario) -> Self:
        poisoning = (strategy for strategy in base.strategies if _poisons(strategy))
        fallback = base.strategies[0] if base.strategies else _calendar(_FIRST_CALENDAR)
        return cls(base, next(poisoning, fallback))

    @property
    def months(self) -> set[int]:
        """Months in which the strategy may poison; 0 is January."""
        listed = parse_policy(self.strategy.poison).months
        return {month for month, conditions in enumerate(listed) if conditions}

    @property
    def other_controls(self) -> list[str]:
        """The strategy's clauses that name a control, such as `fertility: Apr,Jul`."""
        return [clause for clause in self.strategy.poison.split("; ") if ":" in clause]

    @property
    def is_calendar(self) -> bool:
        """Whether a toggle would lose nothing."""
        months = parse_policy(self.strategy.poison).months
        return set(months) <= {None, Conditions()} and not self.strategy.fields

    def toggled(self, month: int) -> Self:
        """Other controls are kept. Conditions on poison, and policies of single fields, are not."""
        clauses = [calendar_name(self.months ^ {month}), *self.other_controls]
        return replace(self, strategy=_calendar("; ".join(clauses)))

    @property
    def sliders(self) -> list[Slider]:
        """Each has a stop at the scenario's own value. Listed fields keep their areas."""
        return [
            slider._replace(stops=tuple(sorted({*slider.stops, self._initial(slider.key)})))
            for slider in SLIDERS
            if not (slider.key == AREA and self.base.has_fields)
        ]

    def value(self, key: str) -> float:
        return self.moved.get(key, self._initial(key))

    def slid(self, key: str, value: float) -> Self:
        return replace(self, moved=self.moved | {key: value})

    @property
    def for_playback(self) -> Self:
        """Without the sliders that change no rat of a replicate."""
        keys = [slider.key for slider in self.sliders if slider.key in (AREA, IMMIGRATION)]
        return replace(self, moved={key: self.value(key) for key in keys})

    @property
    def scenario(self) -> Scenario:
        """The chosen strategy comes first, and then no poison to measure it against."""
        strategies = [self.strategy]
        if _poisons(self.strategy):
            name = "no poison" if self.strategy.name == "none" else "none"
            strategies.append(Strategy.parse({"poison": "none", "name": name}))
        # With its other options, such as areas, `compare` would not repeat what the page shows.
        options = self.base.study.get("compare", {})
        options = {name: value for name, value in options.items() if name == "margin"}
        changes = {slider.key: self.value(slider.key) for slider in self.sliders}
        return self.base.with_changes(
            {**changes, "strategies": strategies, "study.compare": options}
        )

    def _initial(self, key: str) -> float:
        value: float = self.base.area_ha if key == AREA else attrgetter(key)(self.base)
        return value


def _calendar(months: str) -> Strategy:
    return Strategy.parse({"poison": months})


def _poisons(strategy: Strategy) -> bool:
    return strategy.poison != "none" or bool(strategy.fields)
