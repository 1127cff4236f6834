"""Whether the strategy with the highest mean present value is the same in two models."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario
from abm.stats.intervals import Estimate, mean_interval
from abm.studies.common.objectives import behind_best_mean
from abm.studies.common.replicates import names_of


def leads_table(site: Scenario, pv: Floats) -> pd.DataFrame:
    place = {"engine": site.run.engine, "area_ha": site.area_ha}
    return pd.DataFrame(
        {"strategy": name, **place, **gap.columns("behind_best")}
        for name, gap in zip(names_of(site), behind_best_mean(pv), strict=True)
    )


def _two_choices(first_pv: Floats, second_pv: Floats) -> tuple[int, int, str, Estimate]:
    """Each model's best, the verdict, and what the first one's choice costs in the second."""
    first, second = (int(pv.mean(axis=0).argmax()) for pv in (first_pv, second_pv))
    behind_first, behind_second = behind_best_mean(first_pv), behind_best_mean(second_pv)
    cost = behind_second[first]
    if first == second:
        rivals = [index for index in range(first_pv.shape[1]) if index != first]
        is_clear = all(behind_first[at].low > 0 and behind_second[at].low > 0 for at in rivals)
        outcome = "same" if is_clear else "undecided"
    else:
        outcome = "changes" if cost.low > 0 and behind_first[second].low > 0 else "undecided"
    return first, second, outcome, cost


def best_row(names: Sequence[str], area_ha: float, matrix_pv: Floats, pv: Floats) -> dict[str, Any]:
    matrix_best, best, outcome, cost = _two_choices(matrix_pv, pv)
    return {
        "area_ha": area_ha,
        "matrix_best": names[matrix_best],
        "individual_best": names[best],
        "verdict": outcome,
        **cost.columns("cost"),
    }


def behaviour_best_row(
    names: Sequence[str], area_ha: float, plain_pv: Floats, pv: Floats
) -> dict[str, Any]:
    """The lead of the plain rats' best over its strongest rival under the behaviours."""
    plain_best, best, outcome, _ = _two_choices(plain_pv, pv)
    rival = next(int(at) for at in np.argsort(-pv.mean(axis=0), kind="stable") if at != plain_best)
    plain_lead, lead = (
        mean_interval(each[:, plain_best] - each[:, rival], math.comb(len(names), 2))
        for each in (plain_pv, pv)
    )
    return {
        "area_ha": area_ha,
        "plain_best": names[plain_best],
        "behaviour_best": names[best],
        "verdict": outcome,
        "rival": names[rival],
        **plain_lead.columns("plain_lead"),
        **lead.columns("lead"),
    }
