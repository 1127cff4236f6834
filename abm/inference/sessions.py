"""Trapping sessions: as a scenario stores them, and as densities to set a model against."""

import datetime
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from abm.model.errors import InputError
from abm.model.scenario.schema import Section, setting

RATS_PER_CATCH = 1.6  # stands in for an estimate that had no recapture [assumed]
MAX_SESSIONS, MAX_YEARS, MAX_AMOUNT = 5000, 100, 1e7
_USUAL_NIGHTS = 3
# Variances of a log estimate: the part that no recapture removes, and a usual session's whole.
_FLOOR_VARIANCE, _USUAL_VARIANCE = 0.02, 0.04


def _amount(value: float) -> float:
    if value < 0 or value > MAX_AMOUNT:
        raise ValueError(f"{value:g} is not a number of rats, from 0 to {MAX_AMOUNT:,.0f}.")
    return value


_Date = Annotated[str, BeforeValidator(lambda day: str(datetime.date.fromisoformat(str(day))))]
_Column = tuple[Annotated[float, Field(allow_inf_nan=True), AfterValidator(_amount)], ...] | None


class Sessions(Section):
    """The columns of a trapping file, `nan` where empty."""

    source: str = setting("the scenario's sessions", "Where they came from.")
    date: Annotated[tuple[_Date, ...], Field(min_length=1, max_length=MAX_SESSIONS)] = setting(
        ..., "First night of each session, as YYYY-MM-DD."
    )
    nights: _Column = setting(None, "Nights of trapping.")
    individuals: _Column = setting(None, "Different rats caught.")
    females: _Column = setting(None, "Females among them.")
    adult_females: _Column = setting(None, "Females in breeding condition.")
    subadult_females: _Column = setting(None, "Other females.")
    estimate: _Column = setting(None, "Estimated rats on the grid.")
    per_ha: _Column = setting(None, "Estimated rats of both sexes per ha.")

    @model_validator(mode="after")
    def _same_length(self) -> Self:
        for name, column in self:
            if isinstance(column, tuple) and len(column) != len(self.date):
                raise ValueError(f"{name} has {len(column)} values for {len(self.date)} dates.")
        if int(max(self.date)[:4]) - int(min(self.date)[:4]) > MAX_YEARS:
            raise ValueError(
                f"{min(self.date)} to {max(self.date)} is more than {MAX_YEARS} years."
            )
        return self

    @classmethod
    def of_table(cls, table: pd.DataFrame, source: str) -> Self:
        columns: dict[str, Any] = {str(name): table[name].tolist() for name in table}
        dates = [str(day.date()) for day in columns["date"]]
        return cls.parse(columns | {"date": dates, "source": source}, source)


def observations(sessions: Sessions, grid_ha: float | None) -> tuple[pd.DataFrame, list[str]]:
    """The sessions that tell a density, in order, and what was assumed of them.

    Columns: `month` (dated), `part` of it gone, `per_ha`, `imprecision` (its variance, a usual
    session's being 1), `females` and `adults` (NaN if not counted).
    """
    names = [name for name in Sessions.model_fields if name not in ("source", "date")]
    table = pd.DataFrame(
        {name: getattr(sessions, name) or np.nan for name in names},
        index=pd.DatetimeIndex(np.array(sessions.date, dtype="datetime64[s]")),
        dtype=np.float64,
    ).sort_index(kind="stable")
    per_ha, notes = _densities(table, grid_ha, sessions.source)
    dates = pd.DatetimeIndex(table.index)
    females = (table["adult_females"] + table["subadult_females"]).fillna(table["females"])
    if (wrong := table["adult_females"] > females).any():
        day = dates[wrong][0].date()
        raise InputError(f"{sessions.source}: {day} has more adult females than females.")
    # Sessions that are dated only by their month all stand on the 1st.
    part = 0.5 if (dates.day == 1).all() else (dates.day - 0.5) / dates.days_in_month
    found = pd.DataFrame(
        {
            "month": (12 * dates.year + dates.month - 1).astype(np.int64),
            "part": part,
            "per_ha": per_ha,
            "imprecision": _imprecision(table, per_ha),
            "females": females,
            "adults": table["adult_females"],
        },
        index=dates,
    )
    if empty := int(per_ha.isna().sum()):
        notes.append(f"Sessions left out, having neither an estimate nor a catch: {empty:,}.")
    return found[per_ha.notna()].reset_index(drop=True), notes


def _densities(
    table: pd.DataFrame, grid_ha: float | None, source: str
) -> tuple["pd.Series[float]", list[str]]:
    stated, catch = table["per_ha"], table["individuals"]
    areas = _median_so_far(table["estimate"] / stated).round(2) if grid_ha is None else grid_ha
    per_catch: Any = _median_so_far(stated / catch)
    if np.all(areas > 0):
        stated = stated.fillna(table["estimate"] / areas)
        per_catch, rule = RATS_PER_CATCH / areas, f"{RATS_PER_CATCH} times the catch"
    elif per_catch.notna().all():
        rule = "the catch times the median density per rat caught in earlier sessions"
    elif (stated.isna() & ((catch > 0) | (table["estimate"] > 0))).any():
        raise InputError(
            f"{source}: has numbers of rats but not densities. Give the trapped area with "
            "--grid-ha, or add a column per_ha."
        )
    else:
        per_catch, rule = 0.0, "no rats, since none was caught"
    per_ha = stated.fillna(catch * per_catch)
    if per_ha.isna().all():
        raise InputError(f"{source}: no session has a density, an estimate or a catch.")
    filled = int((stated.isna() & per_ha.notna()).sum())
    note = f"Sessions without an estimate ({filled:,}) are taken as {rule} [assumed]."
    return per_ha, [note] if filled else []


def _median_so_far(ratios: "pd.Series[float]") -> "pd.Series[float]":
    """Of the usable ratios up to each session, so that a hindcast learns nothing from later ones.

    Sessions before the first ratio take that one.
    """
    return ratios.where((ratios > 0) & np.isfinite(ratios)).expanding().median().bfill()


def _imprecision(table: pd.DataFrame, per_ha: "pd.Series[float]") -> "pd.Series[float]":
    """An estimate is unsure about the rats that were never caught, by one over its recaptures.

    Those are inferred from the share caught, at the same chance of capture on every night.
    """
    catch, nights = table["individuals"], table["nights"].fillna(_USUAL_NIGHTS).clip(lower=1)
    seen = (catch / table["estimate"].where(table["estimate"] > 0)).clip(1e-6, 1)
    recaptures = catch * (nights * (1 - (1 - seen) ** (1 / nights)) / seen - 1)
    variance = ((1 - seen) * per_ha / (1 + per_ha)) ** 2 / (1 + recaptures)
    imprecision: pd.Series[float] = ((_FLOOR_VARIANCE + variance) / _USUAL_VARIANCE).fillna(1.0)
    return imprecision
