"""What the outbreak years show, in sentences."""

import numpy as np
import pandas as pd

from abm.stats.intervals import Estimate
from abm.views.phrases import counted, estimate

LEFT_OUT, EARLIER = "each year left out", "earlier years only"


def findings(
    density: float, years: pd.DataFrame, slope: Estimate, scores: pd.DataFrame
) -> list[str]:
    outbreaks = int(years["outbreak"].sum())
    sentences = [
        f"{outbreaks} of {counted(len(years), 'year')} had a session above "
        f"{density:,g} rats per ha between February and December."
    ]
    if outbreaks in (0, len(years)):
        return [
            *sentences,
            "So the rain has nothing to tell apart. Choose an --outbreak-density between "
            f"{years['peak'].min():,.0f} and {years['peak'].max():,.0f}.",
        ]
    odds, low, high = np.exp(np.minimum(slope, 700))
    ratio = estimate(odds, low, high, "{:.3g}".format)
    sentences.append(
        f"100 mm more rain in December and January multiplies the odds of an outbreak by {ratio}"
        + ("." if slope.low * slope.high > 0 else ", so these years do not show an effect.")
    )
    earlier = scores[scores["test"] == EARLIER]
    if earlier.empty:
        return [*sentences, "No year after the first start could be scored beside the simulator."]
    share, regression, simulator = (row for _, row in earlier.iterrows())
    verdict = "Chance could explain the gap between the first two."
    if simulator["lead_low"] * simulator["lead_high"] > 0:
        verdict = f"The {'simulator' if simulator['lead'] > 0 else 'regression'} did better."
    return [
        *sentences,
        f"Over {counted(simulator['years'], 'year')} that no method had seen, the Brier score "
        f"(lower is better) is {simulator['brier']:.3f} for the simulator, "
        f"{regression['brier']:.3f} for the regression and {share['brier']:.3f} for the share of "
        f"earlier years. {verdict}",
    ]
