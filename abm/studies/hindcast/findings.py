"""What a hindcast shows, in sentences: over all leads and by lead, on real rain and on drawn."""

from itertools import groupby
from typing import Any

import pandas as pd

from abm.inference.combination import MODEL_ALONE
from abm.inference.simple_forecasts import METHODS
from abm.studies.common.over_years import spell_gain
from abm.views.phrases import percent

_EXACT = 1e-3  # an error in log(1 + rats per ha)
_SEASONAL = METHODS[0]


def findings(tables: dict[str, pd.DataFrame]) -> list[str]:
    leads = _spell_leads(tables["skill"]["lead"].unique().tolist())
    drawn = tables["drawn_rain"].groupby("starts", sort=False)
    sentences = []
    for starts, rows in tables["summary"].groupby("starts", sort=False):
        model, best = ours_and_best_simple(rows)
        if best["error"] < _EXACT:
            return [
                f"Starting in {starts}, the {best['method']} is exact: there is nothing to beat."
            ]
        blind, rival = ours_and_best_simple(drawn.get_group(starts))
        sentences.append(
            f"Starting in {starts}, pooled over {leads} ahead and knowing the rain to come, the "
            f"forecast's error in log(1 + rats per ha) is {model['error']:.2f}. That is "
            f"{spell_gain(best)} than the {best['error']:.2f} of the best simple forecast, the "
            f"{best['method']}.{_doubt(best)} The 95% band holds {percent(model['coverage'])} of "
            f"{model['forecasts']:,} observations. On drawn rain, as in a real forecast, the error "
            f"is {blind['error']:.2f}, or {spell_gain(rival)}, and the band holds "
            f"{percent(blind['coverage'])}. The model alone errs by {_alone(rows):.2f} on real "
            f"rain and {_alone(drawn.get_group(starts)):.2f} on drawn."
        )
    for rain, rows in tables["skill"].groupby("rain", sort=False):
        sentences.append(_by_lead(str(rain), rows))
    return sentences


def ours_and_best_simple(rows: pd.DataFrame) -> tuple[Any, Any]:
    return rows.iloc[0], rows[rows["method"].isin(METHODS)].sort_values("error").iloc[0]


def _alone(rows: pd.DataFrame) -> float:
    return float(rows.loc[rows["method"] == MODEL_ALONE, "error"].iloc[0])


def _doubt(rival: Any) -> str:
    return "" if rival["gain_low"] * rival["gain_high"] > 0 else " The gap could be chance."


def _by_lead(rain: str, skill: pd.DataFrame) -> str:
    """Only an interval that leaves out zero counts as clear."""
    rivals = skill[skill["method"].isin(METHODS)]
    seasonal = rivals[rivals["method"] == _SEASONAL].set_index("lead")
    best = rivals.sort_values("error").groupby("lead").first()
    furthest = seasonal.iloc[-1]

    def where(is_clear: "pd.Series[bool]") -> str:
        leads = is_clear.index[is_clear].tolist()
        return f"at {_spell_leads(leads)} ahead" if leads else "at no lead"

    return (
        f"By lead, on {rain} rain: the forecast clearly beats the {_SEASONAL} "
        f"{where(seasonal['gain_low'] > 0)}, and the best simple forecast "
        f"{where(best['gain_low'] > 0)}; it clearly loses to that {where(best['gain_high'] < 0)}. "
        f"At {_spell_leads([int(seasonal.index[-1])])} ahead its error is {spell_gain(furthest)} "
        f"than the {_SEASONAL}'s."
    )


def _spell_leads(leads: list[int]) -> str:
    """Such as "1 to 3, 7 months"."""
    spans = []
    for _, pairs in groupby(enumerate(sorted(leads)), lambda pair: pair[1] - pair[0]):
        first, *rest = (lead for _, lead in pairs)
        spans.append(f"{first} to {rest[-1]}" if rest else str(first))
    return f"{', '.join(spans)} {'month' if leads == [1] else 'months'}"
