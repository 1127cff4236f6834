"""Whether the strategy with the highest mean present value is the same in two models."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario
from abm.stats.intervals import mean_interval
from abm.studies.common.objectives import behind_best_mean, two_choices
from abm.studies.common.replicates import names_of


def leads_table(site: Scenario, pv: Floats) -> pd.DataFrame:
    place = {"engine": site.run.engine, "area_ha": site.area_ha}
    return pd.DataFrame(
        {"strategy": name, **place, **gap.columns("behind_best")}
        for name, gap in zip(names_of(site), behind_best_mean(pv), strict=True)
    )


def best_row(names: Sequence[str], area_ha: float, matrix_pv: Floats, pv: Floats) -> dict[str, Any]:
    matrix_best, best, outcome, cost = two_choices(matrix_pv, pv)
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
    plain_best, best, outcome, _ = two_choices(plain_pv, pv)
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
