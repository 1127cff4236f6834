"""A site's history: its trapping sessions, with the rain that fell before and between them."""

from dataclasses import dataclass, field, replace
from itertools import count
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field

from abm.inference.sessions import Sessions, observations
from abm.model.chance.rain import RainSeries, lead_months, rain_series
from abm.model.dated import parse_dated_month, spell_dated_month, spell_dated_months
from abm.model.errors import InputError
from abm.model.scenario.climate import Rain
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Positive, Section, Whole, setting
from abm.model.scenario.support import unhonoured

SETTLING_MONTHS = 24  # the filter starts so long before the first session, to forget its start


class FieldOptions(Section):
    """What every study of field data records."""

    grid_ha: Annotated[Positive, Field(ge=0.001)] | None = setting(
        None, "Trapped area, for a file that has no densities."
    )
    sessions: Sessions = setting(..., "The trapping record. Filled in from `--trapping`.")


class ForecastingOptions(FieldOptions):
    refit: bool = setting(False, "Whether to fit the rates to the sessions before each start.")


class OutbreakOptions(ForecastingOptions):
    outbreak_density: Positive = setting(
        200.0, "An outbreak is a session above so many rats per ha."
    )


Months = Annotated[Whole, Field(ge=1, le=60)]


@dataclass(frozen=True)
class History:
    """Months are dated. It ends with the month `last`, which may have no session."""

    source: str
    sessions: pd.DataFrame  # see `observations`
    rain: Rain
    last: int
    notes: list[str] = field(default_factory=list)  # what was assumed of the data
    level_doubt: float = 1.0  # how far the site's first level may be off, in `variation.level`

    @property
    def first(self) -> int:
        return int(self.sessions["month"].iloc[0])

    @property
    def months(self) -> range:
        """Those that the filter steps through."""
        return range(self.first - SETTLING_MONTHS, self.last + 1)

    @property
    def monthly_logs(self) -> "pd.Series[float]":
        """Mean log(1 + rats per ha), for each month that has a session."""
        logs = pd.Series(np.log1p(self.sessions["per_ha"]))
        return logs.groupby(self.sessions["month"]).mean()

    @property
    def months_of_rain_ahead(self) -> int:
        """For how many months after the last the rain is on record, without a gap."""
        dated = self.rain.dated
        return next(months for months in count() if self.last + 1 + months not in dated)

    def until(self, last: int) -> Self:
        return replace(self, sessions=self.sessions[self.sessions["month"] <= last], last=last)

    def past_rain(self) -> RainSeries:
        """Over `months`. A month that the record lacks takes its calendar month's earlier mean."""
        dated = self.rain.dated
        record = pd.Series(dated)
        earlier = record[record.index <= max(self.last, record.index[0] + 11)]
        means = earlier.groupby(earlier.index % 12).mean().to_dict()
        pools = self.rain.pools
        months = range(self.months.start - lead_months(self.rain), self.months.stop)
        usual = [means.get(month, np.mean(pools[month])) for month in range(12)]
        series = [dated.get(month, usual[month % 12]) for month in months]
        return rain_series(self.rain, np.array([series], dtype=np.float64))


def read_history(scenario: Scenario, options: FieldOptions, *, to_the_end: bool = False) -> History:
    """Sessions beyond the rain record are left out.

    With `to_the_end` it must reach the last session, even an empty one, or fail.
    """
    _check_one_field(scenario)
    rain, source = scenario.rain, options.sessions.source
    if rain.record is None:
        raise InputError(
            "Field data need the rain that really fell, and this scenario's rain has no dates. "
            "Give a dated record with --rain."
        )
    sessions, notes = observations(options.sessions, options.grid_ha)
    dated, months = rain.dated, sessions["month"]
    lags = sorted((lag for lag in rain.lags if lag), reverse=True) or [0]
    name, last = rain.source or "The rain record", parse_dated_month(max(options.sessions.date))
    period = f"{spell_dated_month(min(dated))} to {spell_dated_month(max(dated))}"
    if to_the_end and (lacking := [last - lag for lag in lags if last - lag not in dated]):
        raise InputError(
            f"{name}: a forecast from {spell_dated_month(last)} needs the rain of "
            f"{spell_dated_months(last - lag for lag in lags)}, and the record ({period}) lacks "
            f"{spell_dated_months(lacking)}."
        )
    covered = months.between(min(dated) + lags[0], max(dated) + lags[-1])
    if not covered.any():
        raise InputError(f"{source}: no session falls within the rain record, {period}.")
    if not covered.all():
        notes.append(f"Sessions left out, being beyond the rain record: {(~covered).sum():,}.")
    sessions = sessions[covered]
    first = int(sessions["month"].iloc[0])
    last = last if to_the_end else int(sessions["month"].iloc[-1])
    if gaps := [month for month in range(first - lags[0], last) if month not in dated]:
        notes.append(
            f"{name} lacks {spell_dated_months(gaps)}. In the history, each such month has its "
            "calendar month's mean rain [assumed]."
        )
    notes.append("Sessions are set against the matrix model, whatever the engine and area.")
    return History(source, sessions, rain, last, notes)


def _check_one_field(scenario: Scenario) -> None:
    if names := unhonoured(scenario, "trapping"):
        raise InputError(
            "Trapping data are set against the matrix model of one field, with noise that is "
            f"fitted. That cannot honour {', '.join(names)}."
        )
