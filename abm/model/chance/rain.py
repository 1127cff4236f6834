"""Rain series, drawn as a pure function of seed, replicate and month."""

from dataclasses import dataclass

import numpy as np

from abm.model.chance import streams
from abm.model.chance.streams import derive, pick
from abm.model.compiled import Floats, Integers, Keys, kernel
from abm.model.dated import spell_dated_month
from abm.model.errors import InputError
from abm.model.months import MONTHS, Timeline
from abm.model.scenario.climate import MAX_LAG_MONTHS, Rain

WET_MONTHS = 6  # how far back wetness looks; see `factors`


@dataclass(frozen=True)
class RainSeries:
    """Rain in mm by replicate and month, for months 0 to the end."""

    monthly: Floats  # P
    recent: Floats  # V
    earlier: Floats | None = None  # P of the months just before month 0

    def padded(self, months: int) -> Floats:
        """`monthly`, after so many earlier months. Those that are not known are NaN."""
        unknown = np.full((len(self.monthly), months), np.nan)
        earlier = unknown if self.earlier is None else np.hstack([unknown, self.earlier])
        return np.hstack([earlier[:, earlier.shape[1] - months :], self.monthly])


def lead_months(rain: Rain) -> int:
    """How many months before month 0 bear on a run."""
    return max(*rain.lags, WET_MONTHS)


def rain_series(rain: Rain, series: Floats) -> RainSeries:
    """From mm by replicate and month, starting `lead_months` before month 0."""
    lead, months = lead_months(rain), series.shape[1]
    recent = np.zeros((len(series), months - lead))
    for lag in sorted(rain.lags):
        recent += series[:, lead - lag : months - lag]
    return RainSeries(series[:, lead:], recent, series[:, :lead])


def draw_rain(rain: Rain, timeline: Timeline, seed: int, replicates: Integers) -> RainSeries:
    if rain.file is not None or (rain.values is None and rain.record is None):
        raise InputError("The scenario's rain has not been read. Use abm.load_scenario.")
    if rain.draw != "months" and rain.record is None:
        raise InputError(
            f'rain.draw = "{rain.draw}" needs a dated record, and percentiles have no dates. '
            "Give a file of year, month and rain_mm with --rain or rain.file."
        )
    lead = lead_months(rain)
    months = np.arange(-lead, timeline.end + 1)
    series = np.empty((len(replicates), len(months)))
    if rain.draw == "years":
        _draw_years(rain, timeline, seed, replicates, months, series)
    else:
        pools = rain.pools
        sizes = np.array([len(pool) for pool in pools], dtype=np.int64)
        starts, calendar = np.cumsum(sizes) - sizes, (timeline.first_month + months) % 12
        keys = streams.replicate_keys(seed, streams.RAIN, replicates)
        values = np.concatenate(pools).astype(np.float64)
        _draw_months(keys, -lead, values, starts[calendar], sizes[calendar], series)
    if rain.draw == "replay":
        recorded = _replay(rain, timeline, months)
        np.copyto(series, recorded, where=~np.isnan(recorded))
    return rain_series(rain, series)


@kernel
def _draw_months(
    keys: Keys, first: int, values: Floats, starts: Integers, sizes: Integers, series: Floats
) -> None:
    for replicate in range(len(keys)):
        for column in range(len(sizes)):
            draw = derive(keys[replicate], first + column + MAX_LAG_MONTHS)
            series[replicate, column] = values[starts[column] + pick(draw, sizes[column])]


def _draw_years(
    rain: Rain,
    timeline: Timeline,
    seed: int,
    replicates: Integers,
    months: Integers,
    series: Floats,
) -> None:
    dated, opening = rain.dated, timeline.calendar_month(timeline.control_start)
    years = [
        [dated[date + step] for step in range(12)]
        for date in dated
        if date % 12 == opening and all(date + step in dated for step in range(12))
    ]
    if not years:
        raise InputError(
            f'rain.draw = "years" needs a whole year from {MONTHS[opening]} to '
            f"{MONTHS[opening - 1]}, and {rain.source or 'the record'} has none."
        )
    year, step = np.divmod(months + MAX_LAG_MONTHS + 12 - timeline.control_start % 12, 12)
    keys = streams.replicate_keys(seed, streams.RAIN_YEAR, replicates)
    chosen = pick(derive(keys[:, None], np.arange(year[-1] + 1)), len(years))
    series[:] = np.array(years)[chosen[:, year], step]


def _replay(rain: Rain, timeline: Timeline, months: Integers) -> Floats:
    """The record laid over `months`, with NaN where it has nothing."""
    dated, opening = rain.dated, timeline.calendar_month(timeline.control_start)
    start = next(date for date in dated if date % 12 == opening)
    if rain.replay_year is not None:
        start = 12 * rain.replay_year + opening
    last = start + timeline.end - timeline.control_start - 1
    missing = [date for date in range(start, last + 1) if date not in dated]
    if missing:
        since, until, gap = map(spell_dated_month, (start, last, missing[0]))
        raise InputError(
            f"A replay needs rain from {since} to {until}, but "
            f"{rain.source or 'the record'} lacks {len(missing)} of those months, the first "
            f"being {gap}. Change rain.replay_year or time.years."
        )
    dates = (months + start - timeline.control_start).tolist()
    return np.array([dated.get(date, np.nan) for date in dates])
