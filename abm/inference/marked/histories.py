"""Capture histories, reduced to what the likelihood needs."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from abm.model.compiled import Floats, Integers

DAYS_A_MONTH = 30.4375


class Design(NamedTuple):
    """When the traps were set. The months from a session to the next are cut into steps."""

    nights: Floats  # session; 0 if the traps were not set
    first_step: Integers  # session, and one more; a grid's last session has no step
    step_months: Floats  # step
    step_regime: Integers


class Releases(NamedTuple):
    """Each kind of release, by what became of the rats. A stage is 0 (subadult) or 1 (adult)."""

    session: Integers
    stage: Integers
    next_session: Integers  # that of the next capture, or -1 if there was none
    next_stage: Integers
    rats: Floats


def sightings(records: pd.DataFrame) -> pd.DataFrame:
    """A row for each `animal` and `session`, in that order.

    If sex is told, only females: those that most records call so. If condition is told, `breeding`
    is hers in that session, and she is `adult` from the first in which she was breeding.
    """
    if "female" in records:
        sexes = records.groupby("animal")["female"]
        share = sexes.transform("mean")
        records = records[(share > 0.5) | ((share == 0.5) & (sexes.transform("first") == 1))]
    breeding = records["breeding"] == 1 if "breeding" in records else False
    seen = records.assign(breeding=breeding).groupby(["animal", "session"], as_index=False)
    table = seen[["breeding"]].max()
    return table.assign(adult=table.groupby("animal")["breeding"].cummax().astype(bool))


def releases(seen: pd.DataFrame) -> Releases:
    """From `sightings`."""
    now = pd.DataFrame({"session": seen["session"], "stage": seen["adult"]}).astype(np.int64)
    following = now.groupby(seen["animal"]).shift(-1, fill_value=-1).add_prefix("next_")
    counts = now.join(following).value_counts().sort_index()
    kinds = counts.index.to_frame().to_numpy(dtype=np.int64).T.copy()
    return Releases(kinds[0], kinds[1], kinds[2], kinds[3], np.array(counts, dtype=np.float64))


def middles(sessions: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    """A session's time is its middle night."""
    return sessions["date"] + pd.to_timedelta(12 * (sessions["nights"] - 1), unit="h")


def dated_times(sessions: pd.DataFrame) -> Floats:
    """Each session's dated month, with the part of it that has gone."""
    days = pd.DatetimeIndex(middles(sessions))
    return np.asarray(12 * days.year + days.month - 1 + (days.day - 1) / days.days_in_month)


def months_from_first(sessions: pd.DataFrame) -> "pd.Series[float]":
    """Each session's time, in months of equal length."""
    times = middles(sessions)
    return (times - times.min()) / pd.Timedelta(days=DAYS_A_MONTH)


def _months_to_next(sessions: pd.DataFrame) -> "pd.Series[float]":
    """For every session but a grid's last."""
    return -months_from_first(sessions).groupby(sessions["grid"]).diff(-1).dropna()


def _cut(months: "pd.Series[float]", pieces: ArrayLike) -> pd.DataFrame:
    """A row for each piece of each interval, with the whole's `months` and its own `number`."""
    steps = months.repeat(pieces).rename("months").rename_axis("session").reset_index()  # type: ignore[arg-type]
    return steps.assign(number=steps.groupby("session").cumcount())


def steps_between(sessions: pd.DataFrame) -> pd.DataFrame:
    """Equal steps of about a month: the `session` that they follow, their `months`, and the dated
    `month` in which each starts."""
    months = _months_to_next(sessions)
    count = months.round().clip(lower=1).astype(np.int64)
    steps = _cut(months / count, count)
    opening = pd.DatetimeIndex(sessions["date"].to_numpy()[steps["session"]])
    passed = (steps["number"] * steps["months"]).round()
    return steps.assign(month=(12 * opening.year + opening.month - 1 + passed).astype(np.int64))


def steps_by_calendar(sessions: pd.DataFrame) -> pd.DataFrame:
    """The same, but cut on the first of each month."""
    months, times = _months_to_next(sessions), dated_times(sessions)
    count = np.ceil(times[months.index + 1]) - np.floor(times[months.index])
    steps = _cut(months, count.astype(np.int64))
    start, end = times[steps["session"]], times[steps["session"] + 1]
    month = np.floor(start) + steps["number"]
    share = (np.minimum(month + 1, end) - np.maximum(month, start)) / (end - start)
    return steps.assign(months=steps["months"] * share, month=month.astype(np.int64))


def design_of(sessions: pd.DataFrame, steps: pd.DataFrame, regimes: Integers) -> Design:
    nights = sessions["nights"].where(sessions["individuals"].notna(), 0)
    return Design(
        np.array(nights, dtype=np.float64),
        np.searchsorted(steps["session"], np.arange(len(sessions) + 1)).astype(np.int64),
        np.array(steps["months"], dtype=np.float64),
        np.array(regimes, dtype=np.int64),
    )
