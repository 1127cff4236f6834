"""The tables that every search stores."""

import math
from typing import Any

import numpy as np
import pandas as pd

from abm.model.accounts import discount_factors
from abm.model.compiled import Integers
from abm.model.scenario.root import Scenario
from abm.stats.intervals import Estimate, mean_interval, share_columns, share_interval, wilson
from abm.studies.common.objectives import Objective
from abm.studies.search.contest import Standings


def ranked_table(standings: Standings, ranking: Integers, objective: Objective) -> pd.DataFrame:
    pv, extinct, count = standings.pv, standings.extinct, len(standings.pv)
    # A few columns at a time, to spare a copy of the whole.
    parts = np.array_split(pv, max(pv.size // 1_000_000, 1), axis=1)
    low, median, high = np.hstack(
        [np.quantile(part, [0.025, 0.5, 0.975], axis=0) for part in parts]
    )
    spread = np.hstack([part.std(axis=0) for part in parts])
    table = pd.DataFrame(
        {
            "strategy": standings.names,
            "pv_mean": pv.mean(axis=0),
            "pv_se": spread / math.sqrt(count - 1) if count > 1 else math.inf,
            "pv_median": median,
            "pv_low": low,
            "pv_high": high,
            "bait_kg": standings.bait_kg,
            "bait_se": standings.bait_se,
            "score": objective.scores(pv),
            **share_columns("extinct", extinct / count, *wilson(extinct, count)),
        }
    )
    return table.iloc[ranking].reset_index(drop=True)


def final_table(final: Standings, finalists: int, objective: Objective) -> pd.DataFrame:
    """Strategies past the first `finalists` are there for comparison, and cannot win."""
    ranking = final.ranking(objective)
    gaps = objective.behind(final.pv, int(ranking[ranking < finalists][0]))
    table = ranked_table(final, ranking, objective).drop(columns="score")
    more = [
        {
            **objective.estimate(final.pv[:, index]).columns("score"),
            **gaps[index].columns("behind_best"),
            "is_finalist": index < finalists,
            "is_tied": gaps[index].low <= 0 <= gaps[index].high,
        }
        for index in ranking
    ]
    return table.join(pd.DataFrame(more))


def advice_table(
    scenario: Scenario, final: Standings, advised: int, other_outlay: float = 0.0
) -> pd.DataFrame:
    """What the advised strategy gains over no control, and what its bait costs."""
    gain = final.pv[:, advised] - final.pv[:, final.names.index("none")]
    bait_kg, price = final.bait_interval(advised), scenario.economics.poison_price
    paid = (price * each if math.isfinite(each) else each for each in bait_kg)
    outlay = Estimate(*(each + other_outlay for each in paid))
    row: dict[str, Any] = {
        "strategy": final.names[advised],
        "bait_kg": bait_kg.value,
        **mean_interval(gain / discount_factors(scenario).sum()).columns("yearly_gain"),
        **outlay.columns("yearly_outlay"),
        **share_interval(gain < 0).columns("worse_than_none"),
    }
    return pd.DataFrame([row])
