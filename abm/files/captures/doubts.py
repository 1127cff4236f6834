"""Which records belong to one animal, and which of them cannot all be right."""

import pandas as pd

KEPT, LEFT_OUT, SPLIT = "kept", "left out", "kept, as another animal"
REUSE_DAYS, REUSE_SESSIONS = 365, 6  # an absence longer than both means another animal [assumed]
LATE = 5  # sessions from one capture to the next
_OWN_SERIES = 0.2  # if more marks than this are shared, each grid or species has its own series


def is_reused(records: pd.DataFrame, reuse_days: int | None) -> "pd.Series[bool]":
    """The first record of a mark after a long absence. `records` are in order of date."""
    since = records.groupby(["grid", "mark"])[["date", "session"]].diff()
    days: pd.Series[float] = since["date"].dt.days
    sessions: pd.Series[float] = since["session"]
    if reuse_days:
        return days > reuse_days
    return (days > REUSE_DAYS) & (sessions > REUSE_SESSIONS)


def late_returns(records: pd.DataFrame) -> int:
    """How many absences are `LATE`, if they are too many for one chance of capture; else 0.

    With one chance, each further missed session is rarer by the same ratio.
    """
    gaps = records.groupby("animal")["session"].diff()
    at_once, after_one, late = (gaps == 1).sum(), (gaps == 2).sum(), (gaps >= LATE).sum()
    ratio = min((after_one + 1) / (at_once + 1), 0.99)
    expected = at_once * ratio ** (LATE - 1) / (1 - ratio)
    return int(late) if late > 3 * expected + 5 + 0.05 * at_once else 0


def animal_numbers(records: pd.DataFrame, reused: "pd.Series[bool]") -> "pd.Series[int]":
    """An animal is a mark on one grid, until that mark is used again."""
    mark = [records["grid"], records["mark"]]
    return records.groupby([*mark, reused.groupby(mark).cumsum()], sort=False).ngroup()


def conflicts(records: pd.DataFrame, other_species: pd.DataFrame) -> dict[str, "pd.Series[bool]"]:
    """For each kind of doubt, the records that it concerns."""
    found = {"twice in one night": records.duplicated(["date", "animal"])}
    if "female" in records:
        sexes = records.groupby("animal")["female"].transform("nunique")
        found["the mark changes sex"] = sexes > 1
    marks = pd.MultiIndex.from_frame(records[["grid", "mark"]])
    elsewhere = pd.MultiIndex.from_frame(other_species[["grid", "mark"]])
    shared = {
        "the mark changes species": (
            pd.Series(marks.isin(elsewhere), index=records.index),
            min(records["mark"].nunique(), other_species["mark"].nunique()),
        ),
        "the mark is on several grids": (
            records.groupby("mark")["grid"].transform("nunique") > 1,
            records["mark"].nunique(),
        ),
    }
    for doubt, (is_shared, possible) in shared.items():
        if records["mark"][is_shared].nunique() <= max(_OWN_SERIES * possible, 2):
            found[doubt] = is_shared
    return found
