"""Scores the default forecast at Morogoro from each December of 2003 to 2021, refitted each time.

python -m validation.field_forecasts ../shared/data
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import abm
from abm.inference.combination import COMBINED, MODEL_ALONE
from abm.inference.simple_forecasts import METHODS
from abm.studies.hindcast.study import compare_methods
from validation.field_later_years import sessions_until

PERIODS = ((2003, 2012), (2013, 2021), (2003, 2021))  # the years of the starts


def scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(compare_methods(forecasts)).set_index("method")


def squared_errors(result: abm.Result) -> "pd.Series[float]":
    """The combined forecast's sum from each December, on drawn rain. The README's test has them."""
    rows = result["drawn_forecasts"]
    rows = rows[(rows["method"] == COMBINED) & rows["start"].str.endswith("-12")]
    errors = np.log1p(rows["median"]) - np.log1p(rows["observed"])
    return pd.Series(errors**2).groupby(rows["start"]).sum()


def show(result: abm.Result) -> None:
    for rain, name in (("real", "forecasts"), ("drawn", "drawn_forecasts")):
        for first, last in PERIODS:
            table = result[name][result[name]["start"].between(f"{first}-12", f"{last + 1}-11")]
            from_december = table[table["start"].str.endswith("-12")]
            for starts, rows in (("December", from_december), ("every month", table)):
                by_lead = pd.DataFrame(
                    {lead: scores(own)["error"] for lead, own in rows.groupby("lead")}
                )
                by_lead.loc["best simple"] = by_lead.loc[[*METHODS]].min()
                print(f"\nFrom {starts}, {first} to {last}, on {rain} rain; then errors by lead")
                print(scores(rows).round(3).to_string())
                print(by_lead.loc[[COMBINED, MODEL_ALONE, "best simple"]].round(2).to_string())
    print("\nSquared errors from each December, on drawn rain")
    print(squared_errors(result).round(2).tolist())


if __name__ == "__main__":
    data = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data")
    with sessions_until(2022, data) as trapping:
        rain = data / "morogoro_rain_cpc.csv"
        show(abm.hindcast(rain=rain, trapping=trapping, first_year=PERIODS[0][0]))
