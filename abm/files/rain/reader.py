"""Reads rain files into the scenario's `[rain]` keys."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.files.rain import units as rain_units
from abm.files.rain.columns import is_rain, mentions_other_weather, mentions_rain
from abm.files.rain.layouts import RAIN_TABLE, Layout, find_layout
from abm.files.rain.totals import (
    Periods,
    days_in,
    find_periods,
    month_numbers,
    monthly_totals,
    with_totals_spread,
    without_repeats,
)
from abm.files.rain.units import Units
from abm.files.rain.values import IF_A_CODE, Readings, read_values
from abm.files.table.numbers import amounts
from abm.files.table.reader import read_table
from abm.files.table.reading import Reading, column_roles
from abm.files.table.table import Table, quoted
from abm.files.text import legible
from abm.model.dated import spell_dated_month
from abm.model.months import MONTHS
from abm.model.scenario.climate import MAX_MISSING_DAYS, Rain, how_to_give

# Just over the world records.
MOST_IN_A_DAY_MM, MOST_IN_A_MONTH_MM = 1_900, 9_400
_ROLES = ("rain", "station", "days", "variable", "units", "days_missing", "percentile")
_PLAIN_NAMES = ("", "value", "values", "avg", "average", "mean", "total", "sum", "amount", "mm")


def read_rain(path: Path, options: Rain) -> dict[str, Any]:
    """The keys `record` or `values`, in mm; `source`, which says how it was read; `warnings`."""
    reading, column = _reading(options)
    layout = find_layout(read_table(path, RAIN_TABLE, reading), column, options.station)
    table, warnings = layout.table, list[str]()
    readings = read_values(layout)
    stated = rain_units.stated_units(table, [layout.variable, *layout.names])
    units = _units(table, stated, options, warnings)
    if layout.is_dated:
        readings = without_repeats(readings)
        periods = find_periods(readings)
        readings = _without_codes(readings, periods, units, warnings)
        spread = with_totals_spread(readings) if periods.step == "daily" else readings
        months, mm = _months(spread, find_periods(spread), units, options, warnings)
        step, is_daily = periods.step, bool(periods.days.max() <= 1)
    else:
        months, step, is_daily = month_numbers(readings.times), "monthly", False
        mm = readings.values * units.mm * (days_in(months) / units.days if units.days else 1)
        warnings += _undated_warnings(table, len(mm))
        if missing := np.count_nonzero(np.isnan(mm)):
            warnings.append(f"Dropped {missing:,} of the rain file's values as missing.")
    pools = [mm[(months % 12 == month) & ~np.isnan(mm)] for month in range(12)]
    if empty := [name for name, pool in zip(MONTHS, pools, strict=True) if not len(pool)]:
        raise table.error(
            f"no rain is known for {', '.join(empty)}, and each calendar month needs a value. "
            f"The file was read as {step} values. {' '.join(warnings)}".strip()
        )
    yearly = sum(float(pool.mean()) for pool in pools)
    if options.units is None and units.depth == "mm":
        names = [layout.variable, *layout.names]
        rain_units.check_not_tenths(table, names, readings.values, yearly, is_daily=is_daily)
    if not stated and options.units is None:
        whole_numbers = not (readings.values % 1 > 0).any()
        warnings += rain_units.check_unstated(table, yearly, whole_numbers)
        warnings += rain_units.check_unknown(layout.names)
    warnings += rain_units.check_plausible(yearly)
    _check_extremes(table, months, mm, layout.is_dated, warnings)
    warnings += _doubts(layout, readings, is_named=bool(column or options.station))
    in_units = f"in {units}" if stated or options.units else "no units stated, taken as mm"
    source = f"{legible(path.name)} ({'; '.join([*_how_read(layout, step, options), in_units])})"
    found = {"source": source, "warnings": warnings}
    if layout.is_dated:
        return found | {"record": _record(months, mm)}
    return found | {"values": dict(zip(MONTHS, (p.round(6).tolist() for p in pools), strict=True))}


def _reading(options: Rain) -> tuple[Reading, str | None]:
    """The options for any table; and the name of the rain, which may be a variable's."""
    columns = column_roles(options.column or (), _ROLES, how_to_give("column"), default="rain")
    reading = Reading(
        columns=tuple((role, name) for role, name in columns if role != "rain"),
        date_order=options.date_order,
        date_format=options.date_format,
        missing=options.missing or (),
        trace=options.trace or (),
        sheet=options.sheet,
        option=how_to_give,
    )
    return reading, dict(columns).get("rain")


def _units(table: Table, stated: set[Units], options: Rain, warnings: list[str]) -> Units:
    listed = " and ".join(sorted(map(str, stated)))
    if options.units is not None:
        (given,) = rain_units.units_in(f"rain {options.units}")
        if stated and given not in stated:
            warnings.append(f"The rain file speaks of {listed}, but was read in {given}, as asked.")
        return given
    if len(stated) > 1:
        raise table.error(f"it speaks of {listed}. Say which with {how_to_give('units')}.")
    return next(iter(stated), Units())


def _without_codes(
    readings: Readings, periods: Periods, units: Units, warnings: list[str]
) -> Readings:
    """Runs of nines that could be rain, but far more often mark a missing value."""
    values = readings.values
    codes = np.isin(values, (999.9, 999.99)) | ((values == 99.99) & (units.mm > 1))
    codes |= (values == 999) & (periods.days * units.mm >= 1) & (periods.days <= 1)
    for code in (99, 99.9, 99.99, 999, 888, 888.8, 8888):
        near = np.count_nonzero(abs(values - code) <= 0.1 * code)
        if (count := np.count_nonzero(values == code)) > max(2, near / 2):
            codes |= values == code
    for code in (999, 888.8, 8888):  # even once, if nothing else comes near
        if not ((values > code / 2) & (values != code) & ~codes).any():
            codes |= values == code
    if count := np.count_nonzero(codes):
        listed = " or ".join(f"{code:g}" for code in np.unique(values[codes]))
        warnings.append(
            f"The rain value {listed} was taken to mean missing ({count:,} in all). If it "
            f"marks a trace, give it to {how_to_give('trace')}."
        )
    values = np.where(codes, np.nan, values)
    too_wet = (values * units.mm > MOST_IN_A_DAY_MM) & (periods.days <= 1)
    if too_wet.any() and not units.days:
        raise readings.bad(
            int(too_wet.argmax()),
            f"in {units} is more than has ever fallen in a day. {IF_A_CODE} For other units use "
            f"{how_to_give('units')}.",
        )
    return replace(readings, values=values)


def _months(
    readings: Readings, periods: Periods, units: Units, options: Rain, warnings: list[str]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Every month in the record's span, and its mm or NaN."""
    allowed = MAX_MISSING_DAYS if options.max_missing_days is None else options.max_missing_days
    months, totals, missing = monthly_totals(readings.values, periods, units)
    length, table = days_in(months), readings.table
    dropped = missing > allowed
    stated = table.find(("days_missing", "missing_days"))
    if stated is not None and periods.step == "monthly":
        gappy = amounts(table, stated)[readings.cells[:, 0]] > allowed
        dropped[periods.months[gappy] - months[0]] = True
    if dropped.any():
        cause = "no value" if periods.step == "monthly" else ""
        if not cause or stated is not None:
            cause = f"more than {allowed} days missing (rain.max_missing_days)"
        warnings.append(f"Dropped {_listed(months[dropped])}, with {cause}.")
    if (scaled := ~dropped & (missing > 0)).any():
        warnings.append(
            f"Scaled up {_listed(months[scaled])}, with at most {allowed} days missing, to full "
            "length from the known days."
        )
    if periods.starts is not None:
        warnings.append(f"Each {periods.step} total of rain was taken to start on its date.")
    return months, np.where(dropped, np.nan, totals * length / np.maximum(length - missing, 1))


def _listed(months: NDArray[np.int64]) -> str:
    names = ", ".join(map(spell_dated_month, months[:4])) + (", ..." if len(months) > 4 else "")
    return f"{len(months):,} month{'s' if len(months) > 1 else ''} of rain ({names})"


def _check_extremes(
    table: Table,
    months: NDArray[np.int64],
    mm: NDArray[np.float64],
    dated: bool,
    warnings: list[str],
) -> None:
    wettest = int(np.nanargmax(mm))
    name = spell_dated_month(int(months[wettest])) if dated else MONTHS[months[wettest] % 12]
    fact = f"{name} comes to {mm[wettest]:,.0f} mm"
    if mm[wettest] > MOST_IN_A_MONTH_MM:
        raise table.error(
            f"{fact}, more than has ever fallen in a month. {IF_A_CODE} For "
            f"other units use {how_to_give('units')}."
        )
    if mm[wettest] > min(2_000, max(600, 4 * np.nanquantile(mm, 0.9))):
        warnings.append(f"The rain of {fact}, which is implausible. Check it in the file.")


def _undated_warnings(table: Table, values: int) -> list[str]:
    if values <= 12:
        return ["The rain file has one value for each month, so every year gets the same rain."]
    column = table.find(("percentile", "quantile"))
    steps = np.diff(np.sort(amounts(table, column, "%"))) if column is not None else np.ones(1)
    if np.ptp(steps) > 0.1 * steps.mean():
        return ["The rain's percentiles are not evenly spaced, but each is drawn equally often."]
    return []


def _doubts(layout: Layout, readings: Readings, *, is_named: bool) -> list[str]:
    """Signs that the values are something else than the rain of each period."""
    doubts, name = [], layout.name
    is_known = is_rain(name) or name.lower() in _PLAIN_NAMES or rain_units.units_in(name)
    is_told = is_named or any(map(mentions_rain, layout.table.notes))
    if not (is_known or is_told):
        doubts.append(f"The column {quoted([name])} was taken for the rain.")
    if not (is_rain(name) or is_told) and any(map(mentions_other_weather, layout.table.notes)):
        doubts.append(
            "The rain file's title speaks of other things than rain. Is it the right one?"
        )
    if layout.is_dated and _seems_cumulative(readings.values[~np.isnan(readings.values)]):
        doubts.append("The rain seldom falls from row to row. Is it a running total?")
    clocks = {stamp.time.hour for stamp in layout.stamps[:24] if stamp}
    months = month_numbers(readings.times)
    if (
        min(clocks, default=0) > 12
        and (month_numbers(readings.times + np.timedelta64(11, "h")) > months).all()
    ):
        doubts.append(
            "The rain is dated on each month's last evening, and was counted in that month. If "
            "that is local midnight in UTC, it belongs to the next: give plain dates."
        )
    return doubts


def _seems_cumulative(values: NDArray[np.float64]) -> bool:
    """Rain stops as often as it starts. A total falls only when it is reset, say at midnight."""
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    is_held = falls < 0.15 * np.count_nonzero(values)
    return bool(len(steps) > 20 and rises > (1.5 if is_held else 8) * falls)


def _how_read(layout: Layout, step: str, options: Rain) -> list[str]:
    facts = [f"{step} values", layout.shape, layout.name and f"from {quoted([layout.name])}"]
    named = {"sheet": options.sheet, "station": options.station}
    facts += [f"{what} {quoted([name])}" for what, name in named.items() if name]
    return [fact for fact in facts if fact]


def _record(months: NDArray[np.int64], mm: NDArray[np.float64]) -> dict[str, list[float]]:
    record: dict[str, list[float]] = {}
    # Rounded, so that the same rain in other units or rows gives the same numbers.
    for month, depth in zip(months.tolist(), mm.round(6).tolist(), strict=True):
        if not math.isnan(depth):
            record.setdefault(str(month // 12), [math.nan] * 12)[month % 12] = depth
    return record
