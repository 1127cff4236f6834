"""Elasticities of the growth rate when rare, and of PV, to each monthly rate."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.engines.simulation import Simulation
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.scenario.regimes import RATE_NAMES
from abm.model.scenario.root import Scenario
from abm.stats.intervals import Estimate, mean_interval, relative_gap
from abm.studies.common.growth import log_growth
from abm.studies.common.replicates import gather_present_values, names_of

_GROWTH_STEP = 1e-6  # growth when rare is smooth in every rate, so this gives the derivative
_EVERY_REGIME = "all"


class Rate(NamedTuple):
    name: str
    regime: str
    path: tuple[str, ...]  # of its key. A dotted key would not do: class names may hold dots
    acts_when_rare: bool = True


def rates_of(scenario: Scenario) -> Iterator[Rate]:
    sparse = scenario.regimes.density_classes[0].name
    for rain, density in scenario.regimes.pairs:
        for name in RATE_NAMES:
            path = ("regimes", "rates", rain, density, name)
            yield Rate(name, f"{rain} {density}", path, acts_when_rare=density == sparse)
    for name in ("nestling_survival", "weanling_survival"):
        yield Rate(name, _EVERY_REGIME, ("rats", name))
    yield Rate("poisoned_survival", _EVERY_REGIME, ("poison", "survival"))


def _section(tree: dict[str, Any], rate: Rate) -> Any:
    return reduce(lambda branch, part: branch[part], rate.path[:-1], tree)


def _scaled(scenario: Scenario, rate: Rate, step: float) -> Scenario | None:
    """The scenario with one rate times 1 + `step`, or None if a chance would pass 1."""
    tree = scenario.to_dict()
    _section(tree, rate)[rate.path[-1]] *= 1 + step
    try:
        return scenario.with_changes({rate.path[0]: tree[rate.path[0]]})
    except InputError:
        return None


def present_values(scenario: Scenario, batch: Batch, label: str) -> Floats:
    return gather_present_values(label, Simulation(scenario), batch)["pv"]


def elasticity_table(scenario: Scenario, step: float, growth: Floats, batch: Batch) -> pd.DataFrame:
    """`growth` is the scenario's own. Every changed rate meets the same rain and the same draws."""
    pv, tree, rows = present_values(scenario, batch, "present value"), scenario.to_dict(), []
    for rate in rates_of(scenario):
        value, label = _section(tree, rate)[rate.path[-1]], f"{rate.name}, {rate.regime}"
        of_growth, of_pv = np.zeros((2, *pv.shape))
        if value:
            ends = {side: _scaled(scenario, rate, side * step) for side in (-1, 1)}
            lower, upper = (
                present_values(end, batch, f"{label}\n{rate.path} {side}") if end else pv
                for side, end in ends.items()
            )
            of_pv = (upper - lower) / (step * sum(end is not None for end in ends.values()))
        if value and rate.acts_when_rare:
            nudged = _scaled(scenario, rate, -_GROWTH_STEP) or scenario
            with np.errstate(invalid="ignore"):  # where no rat is left, no rate matters
                change = log_growth(nudged, batch, f"{label}\n{rate.path} growth") - growth
            of_growth = np.nan_to_num(change, nan=0.0) / 12 / math.log1p(-_GROWTH_STEP)
        for index, name in enumerate(names_of(scenario)):
            place = {"strategy": name, "rate": rate.name, "regime": rate.regime, "value": value}
            rows.append(place | _columns(of_growth[:, index], of_pv[:, index], pv[:, index]))
    by_strategy = np.arange(len(rows)).reshape(-1, pv.shape[1]).T.ravel()
    return pd.DataFrame([rows[position] for position in by_strategy])


def _columns(of_growth: Floats, of_pv: Floats, pv: Floats) -> dict[str, float]:
    growth = Estimate(*(each + 0.0 for each in mean_interval(of_growth)))  # no negative zero
    return {
        **growth.columns("growth_elasticity"),
        **relative_gap(pv + of_pv, pv).columns("pv_elasticity"),
        **mean_interval(of_pv / 100).columns("shillings_per_percent"),
    }
