"""From readings at any step to monthly totals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abm.files.rain.columns import days_covered
from abm.files.rain.units import Units
from abm.files.rain.values import Readings
from abm.files.table.places import advice_on_areas
from abm.model.scenario.climate import how_to_give

_DAY = 1440  # minutes
# Parts of a month, by name: their length in days, and how many a month has.
_PARTS = {"5-day": (5, 6), "10-day": (10, 3), "half-monthly": (15, 2), "monthly": (31, 1)}


@dataclass(frozen=True)
class Periods:
    """What each reading covers."""

    step: str
    months: NDArray[np.int64]  # 12 x year + calendar month, of its start
    days: NDArray[np.float64]
    starts: NDArray[np.datetime64] | None = None  # where periods run across months


def month_numbers(times: NDArray[np.datetime64]) -> NDArray[np.int64]:
    return times.astype("datetime64[M]").astype(np.int64) + 12 * 1970


def days_in(months: NDArray[np.int64]) -> NDArray[np.float64]:
    first = (months - 12 * 1970).astype("datetime64[M]")
    following = first + np.timedelta64(1, "M")
    days = following.astype("datetime64[D]") - first.astype("datetime64[D]")
    return np.asarray(days, dtype=np.float64)


def without_repeats(readings: Readings) -> Readings:
    """A time may come twice only in rows that are the same throughout."""
    repeats = np.flatnonzero(readings.times[1:] == readings.times[:-1])
    table = readings.table
    for index in repeats.tolist():
        (first, column), (second, other) = readings.cells[index : index + 2].tolist()
        if table.rows[first] != table.rows[second] or column != other:
            time = readings.times[index].item()
            when = f"{time.day} {time:%b %Y}" if readings.has_days else f"{time:%b %Y}"
            raise table.error(f"{when} is also on {table.line(first)}. {_cure(readings)}", second)
    return readings.only(np.delete(np.arange(len(readings.times)), repeats + 1))


def _cure(readings: Readings) -> str:
    """For a time that comes twice."""
    rows, firsts = np.unique(readings.cells[:, 0], return_index=True)
    times, taken = readings.times[firsts].tolist(), np.unique(readings.cells[:, 1]).tolist()
    return advice_on_areas(readings.table.only(rows.tolist()), times, taken, how_to_give("station"))


def with_totals_spread(readings: Readings) -> Readings:
    """Daily readings, where a total over several days is shared with those that have no value."""
    if (covered := days_covered(readings.table)) is None or np.ptp(readings.cells[:, 1]):
        return readings
    spans, dates = np.array(covered)[readings.cells[:, 0]], readings.times.astype("datetime64[D]")
    days = (dates - dates[0]).astype(np.int64)
    before = max(0, int((spans - 1 - days).max()))  # the first total may reach back past its row
    days += before
    values = np.full(days[-1] + 1, np.nan)
    values[days] = readings.values
    for index in np.flatnonzero((spans > 1) & ~np.isnan(readings.values)):
        period = values[days[index] - spans[index] + 1 : days[index] + 1]
        period[-1] = np.nan
        period[np.isnan(period)] = readings.values[index] / np.isnan(period).sum()
    every_day = np.arange(len(values))
    times = (dates[0] + (every_day - before).astype("timedelta64[D]")).astype("datetime64[m]")
    cells = readings.cells[np.searchsorted(days, every_day)]
    return Readings(readings.table, values, times, cells, has_days=True)


def find_periods(readings: Readings) -> Periods:
    times = readings.times
    months, dates = month_numbers(times), times.astype("datetime64[D]")
    if not readings.has_days or len(times) == 1:
        return Periods("monthly", months, days_in(months))
    gaps = np.diff(dates).astype(np.int64)
    if np.mean(gaps == 0) > 0.25:
        return _within_days(readings, months)
    if (twice := gaps == 0).any():
        raise readings.at(int(twice.argmax()) + 1, "this day has two rows, and most days have one.")
    usual = int(np.bincount(gaps).argmax())
    if usual == 1:
        _check_dry_days(readings, gaps)
        return Periods("daily", months, np.ones(len(times)))
    day = (dates - times.astype("datetime64[M]")).astype(np.int64)
    for step, (length, count) in _PARTS.items():
        part = np.minimum(day // length, count - 1)
        advances = np.diff(months * count + part)
        is_fixed = count == 1 or len(np.unique(np.minimum(day, 27))) <= count
        if is_fixed and advances.min() >= 1 and np.mean(advances == 1) > 0.5:
            days = np.where(part == count - 1, days_in(months) - part * length, length)
            return Periods(step, months, days)
    if usual > 31 or np.mean(gaps == usual) < 0.8:
        _check_dry_days(readings, gaps)
        cause = "is more than a month" if usual > 31 else "varies"
        raise readings.at(
            int(np.argmax(gaps != usual)) + 1,
            f"the step from row to row {cause}. Rows must be evenly spaced, from hours to months.",
        )
    days = np.minimum(np.append(gaps, usual), usual).astype(np.float64)
    return Periods(f"{usual}-day", months, days, dates)


def _within_days(readings: Readings, months: NDArray[np.int64]) -> Periods:
    gaps = np.diff(readings.times).astype(np.int64)
    usual = int(np.bincount(gaps[gaps < _DAY]).argmax())
    if (early := gaps < usual).any():
        raise readings.at(
            int(early.argmax()) + 1,
            f"most rows are {usual} minutes apart, but this one comes sooner.",
        )
    step = "hourly" if usual == 60 else f"{usual}-minute" if usual % 60 else f"{usual // 60}-hour"
    return Periods(step, months, np.full(len(months), usual / _DAY))


def _check_dry_days(readings: Readings, gaps: NDArray[np.int64]) -> None:
    if not (readings.values == 0).any() and np.mean(gaps > 1) > 0.1 and gaps.min() < 28:
        raise readings.table.error(
            "only days with rain seem to be listed. A day without a row counts as missing, so "
            "add the dry days as 0."
        )


def monthly_totals(
    values: NDArray[np.float64], periods: Periods, units: Units
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]:
    """Each month from the first to the last, the mm of its known days, and its days missing."""
    mm = values * units.mm * (periods.days / units.days if units.days else 1)
    months, days = periods.months, periods.days
    if periods.starts is not None:  # spread each evenly over its days
        lengths = days.astype(np.int64)
        within = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        months = month_numbers(np.repeat(periods.starts, lengths) + within.astype("timedelta64[D]"))
        mm, days = np.repeat(mm / days, lengths), np.ones(len(months))
    span, known = np.arange(months[0], months[-1] + 1), ~np.isnan(mm)
    totals, covered = (
        np.bincount(months[known] - months[0], weights[known], len(span)).astype(np.float64)
        for weights in (mm, days)
    )
    return span, totals, np.maximum(days_in(span) - covered, 0).round(6)
