"""Nights grouped into trapping sessions, and what each session caught."""

import numpy as np
import pandas as pd

from abm.stats.schnabel import schnabel

USUAL_EMPTY_NIGHTS = 2  # a file that lists captures only has no row for a night without one
_LARGE_CATCH = 20
COUNTS = ["individuals", "females", "adult_females", "subadult_females"]


def group_nights(
    records: pd.DataFrame, empty_nights: int, first_nights: int | None
) -> tuple["pd.Series[int]", pd.DataFrame]:
    """Each record's session (-1 if it has none), and the sessions' `grid`, `date` and `nights`.

    Sessions are numbered by grid, and then by date.
    """
    by_night = records.groupby(["grid", "date"])
    nights = by_night.size().index.to_frame(index=False)
    step = nights.groupby("grid")["date"].diff().dt.days
    run = (step.isna() | (step > empty_nights + 1)).cumsum()
    nights["nights"] = (nights["date"] - nights.groupby(run)["date"].transform("min")).dt.days + 1
    length = nights.groupby(run)["nights"].transform("max")
    kept = nights
    if first_nights:
        kept = nights[(length >= first_nights) & (nights["nights"] <= first_nights)]
    by_run = kept.groupby(run[kept.index])
    sessions = by_run[["grid", "date"]].first().reset_index(drop=True)
    sessions["nights"] = first_nights or by_run["nights"].max().to_numpy()
    numbers = by_run.ngroup().reindex(nights.index, fill_value=-1).to_numpy()
    return pd.Series(numbers[by_night.ngroup()], index=records.index), sessions


def counted_sessions(sessions: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """The columns of a trapping file, and the interval of each estimate.

    `records` have a `session`, `date` and `animal`, and may have `female` and `breeding`.
    """

    def summed(values: "pd.Series[float] | pd.Series[int]") -> "pd.Series[float]":
        sums = values.groupby(level="session").sum().reindex(sessions.index, fill_value=0)
        return sums.astype(np.float64)

    animals = records.groupby(["session", "animal"])
    table = sessions.assign(individuals=summed(animals.size().clip(upper=1)))
    table[COUNTS[1:]] = np.nan
    if "female" in records:
        is_female = animals["female"].max()
        is_sexed = (summed(is_female.notna().astype(int)) > 0) | (table["individuals"] == 0)
        table["females"] = summed(is_female).where(is_sexed)
    if "female" in records and "breeding" in records:
        breeds = (records["female"] * records["breeding"]).where(records["female"] == 1)
        is_adult = breeds.groupby([records["session"], records["animal"]]).max()
        is_examined = (summed(is_adult.notna().astype(int)) > 0) | (table["females"] == 0)
        table["adult_females"] = summed(is_adult).where(is_examined)
        table["subadult_females"] = table["females"] - table["adult_females"]

    caught = records.drop_duplicates(["date", "animal"]).sort_values("date", kind="stable")
    is_new = ~caught.duplicated(["session", "animal"])
    by_night = is_new.astype(int).groupby([caught["session"], caught["date"]])
    catch, new = by_night.size(), by_night.sum()
    marked_before = new.groupby(level="session").cumsum() - new
    sums = (summed(catch * marked_before), summed(catch - new), table["individuals"])
    estimates = schnabel(*(np.array(each, dtype=np.float64) for each in sums))
    table[["estimate", "estimate_low", "estimate_high"]] = np.transpose(estimates)
    return table


def unlikely_blanks(table: pd.DataFrame) -> "pd.Series[bool]":
    """Sessions that caught nothing between two large catches. The traps were probably not set."""
    catches = table.groupby("grid")["individuals"]
    around = np.minimum(catches.shift(1), catches.shift(-1))
    return (table["individuals"] == 0) & (around >= _LARGE_CATCH)


def with_densities(table: pd.DataFrame, grid_ha: float | None) -> pd.DataFrame:
    """Rats per ha, with no boundary strip added to the grid. Empty without its area."""
    densities = {
        f"per_ha{end}": table[f"estimate{end}"] / (grid_ha or np.nan)
        for end in ("", "_low", "_high")
    }
    return table.assign(**densities)
