"""How the combined forecast, and each of its members, did on the earlier part of a record."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from abm.inference.combination import COMBINED, MEMBERS, SCORED_LEADS, TrackRecord
from abm.inference.fitting import FEWEST_MONTHS
from abm.inference.history import History
from abm.inference.projection import BAND
from abm.studies.common.over_years import gain_over_years

FEWEST_SKILL_MONTHS = FEWEST_MONTHS + 12  # with a session: those to learn on, and a year to score


def past_skill(history: History, record: TrackRecord, months: int) -> dict[str, pd.DataFrame]:
    """The table `weights`, and `past_skill` if the record is long enough."""
    leads = min(months, SCORED_LEADS)
    weights = pd.DataFrame(record.weights[-1, :leads], columns=MEMBERS)
    weights = weights.assign(lead=np.arange(1, leads + 1)).melt("lead", None, "method", "weight")
    if len(history.monthly_logs) < FEWEST_SKILL_MONTHS:
        return {"weights": weights}
    first = max(history.monthly_logs.index[FEWEST_MONTHS - 1], record.starts.start + 12)
    has_learned = np.array(record.starts) >= first
    scored = start, lead = np.nonzero(~np.isnan(record.observed[:, :leads]) & has_learned[:, None])
    if not len(start):
        return {"weights": weights}
    forecasts = np.column_stack([record.combined[scored], record.members[scored]])
    errors = forecasts - record.observed[scored][:, None]
    years = (record.starts.start + start + lead + 1) // 12
    by_year = pd.DataFrame(errors**2).groupby(years).sum().to_numpy()
    reach = ndtri(BAND[-1]) * (record.widening * record.spreads)[scored]
    rows = [
        {
            "method": method,
            "first_year": years.min(),
            "last_year": years.max(),
            "forecasts": len(errors),
            "error": np.sqrt(np.mean(errors[:, column] ** 2)),
            "bias": errors[:, column].mean(),
            **gain_over_years(by_year[:, 0], by_year[:, column]).columns("gain"),
        }
        for column, method in enumerate((COMBINED, *MEMBERS))
    ]
    rows[0]["coverage"] = np.mean(abs(errors[:, 0]) <= reach)
    return {"weights": weights, "past_skill": pd.DataFrame(rows)}
