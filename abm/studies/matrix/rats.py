"""A scenario of rats, written as a matrix scenario."""

import numpy as np
import tomli_w

from abm.model.chance.draws import draw
from abm.model.chance.rate_draws import rate_table
from abm.model.compiled import Floats
from abm.model.environment import regime_of
from abm.model.life_cycle import STAGE_NAMES
from abm.model.rate_arrays import RateArrays
from abm.model.scenario.root import Scenario
from abm.model.world import build_world, encode_policies
from abm.studies.common.rare_growth import month_matrices

_RAIN_SERIES, _MONTHS = 200, 24
_HEAD = """\
# The monthly matrices of female rats in each regime of rain and density, without poison.
# Columns are "from", and rows "to". The cycle holds each calendar month's commonest regime while
# rats are sparse, from the month in which control starts. It leaves out the change of regime with
# density, and every option: immigration, litters, dispersal, variation in rates and the rest.
"""


def regime_matrices(scenario: Scenario) -> dict[str, tuple[Floats, Floats]]:
    """U and F by regime."""
    rats, found = scenario.rats, {}
    for regime, row in zip(scenario.regimes.pairs, rate_table(scenario), strict=True):
        litter, subadult, maturation, adult = row
        young = rats.nestling_survival, rats.weanling_survival
        rates = np.array([1, litter, *young, subadult, maturation, adult, subadult, adult])
        step, pair = month_matrices(RateArrays(*rates)), np.zeros((2, *[len(STAGE_NAMES)] * 2))
        for matrix, columns in zip(pair, (step.survival, step.litters), strict=True):
            for stage, column in enumerate(columns):
                matrix[list(column), stage] = list(column.values())
        found[" ".join(regime)] = pair[0], pair[1]
    return found


def as_matrix_scenario(scenario: Scenario) -> str:
    """The text of its TOML file."""
    matrices = regime_matrices(scenario)
    start = [round(per_ha * scenario.area_ha) for per_ha in scenario.rats.start.to_dict().values()]
    keys = {
        "description": f"Sparse female rats on {scenario.area_ha:g} ha. A step is a month.",
        "stages": STAGE_NAMES,
        "start": start if any(start) else 10,
        "steps": _MONTHS,
        "cycle": [list(matrices)[regime] for regime in _usual_regimes(scenario)],
    }
    text = _HEAD + tomli_w.dumps(keys)
    for name, pair in matrices.items():
        text += "\n[[environments]]\n" + tomli_w.dumps({"name": name})
        for key, matrix in zip(("survival", "fecundity"), pair, strict=True):
            rows = "".join(
                f"    [{', '.join(f'{cell:.15g}' for cell in row)}],\n" for row in matrix
            )
            text += f"{key} = [\n{rows}]\n"
    return text


def _usual_regimes(scenario: Scenario) -> list[int]:
    plain = scenario.with_changes({"strategies": ["none"]})
    draws = draw(plain, range(_RAIN_SERIES))
    world = build_world(plain, encode_policies(plain, plain.strategies), draws)
    months = range(world.control_start, world.control_start + 12)
    met = ([regime_of(world, run, month, 0.0) for run in range(len(draws))] for month in months)
    return [int(np.bincount(regimes).argmax()) for regimes in met]
