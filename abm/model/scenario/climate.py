"""Scenario keys on the rain."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from abm.model.months import MONTHS
from abm.model.scenario.schema import (
    Amount,
    AnyCase,
    FilePath,
    Month,
    Name,
    Section,
    Whole,
    setting,
)

MAX_LAG_MONTHS = 120
MAX_MISSING_DAYS = 3
# Keys that tell how to read `file`. They are gone once it is read. All but the last have a flag.
READING_KEYS = (
    "units", "column", "station", "date_order", "date_format", "missing", "trace", "sheet",
    "max_missing_days",
)  # fmt: skip
_UNIT_SPELLINGS = {
    "in": "inches", "inch": "inches", "0.1mm": "tenths", "tenthsofamm": "tenths",
    "tenthsofmm": "tenths", "mm/d": "mm/day", "mmperday": "mm/day", "mm/month": "mm",
    "mm/h": "mm/hour", "mm/hr": "mm/hour",
}  # fmt: skip


def how_to_give(reading_key: str) -> str:
    return f"--rain-{reading_key.replace('_', '-')} (scenario key rain.{reading_key})"


def as_texts(value: object) -> tuple[str, ...]:
    """The values of an option that can be repeated. `{"date": "When"}` is `date=When`."""
    if isinstance(value, Mapping):
        return tuple(f"{role}={name}" for role, name in value.items())
    values = value if isinstance(value, list | tuple) else [value]
    return tuple(str(each) for each in values if each is not None)


def _units(value: object) -> object:
    text = "".join(str(value).lower().split())
    return _UNIT_SPELLINGS.get(text, text)


def _depth(rain_mm: float) -> float:
    if rain_mm < 0 or rain_mm > 1e6:
        raise ValueError(f"{rain_mm} is not a depth of rain. Write nan for a missing month.")
    return rain_mm


_DepthOrMissing = Annotated[float, Field(allow_inf_nan=True), AfterValidator(_depth)]
_Year = Annotated[str, Field(pattern=r"^[1-9]\d{0,3}$"), BeforeValidator(str)]
_Texts = Annotated[tuple[str, ...], BeforeValidator(as_texts)]
_Units = Annotated[
    Literal["mm", "inches", "tenths", "cm", "m", "mm/day", "mm/hour", "m/day"],
    BeforeValidator(_units),
]


class Rain(Section):
    draw: Annotated[Literal["months", "years", "replay"], AnyCase] = setting(
        "months", "Draw single `months`, whole cropping `years` [ours], or `replay` [ours]."
    )
    replay_year: Whole | None = setting(
        None, "Year in which a replay's control starts. By default, the record's first."
    )
    lags: tuple[Annotated[Whole, Field(ge=0, le=MAX_LAG_MONTHS)], ...] = setting(
        (1, 2, 3), "Recent rain (V) is the sum of the rain this many months back."
    )
    file: FilePath | None = setting(None, "A rain file. It replaces `values` and `record`.")
    units: _Units | None = setting(
        None,
        "Units of the file: `mm`, `inches`, `tenths` of a mm, `cm`, `m`, `mm/day`, `mm/hour`, "
        "`m/day`.",
    )
    column: _Texts | None = setting(
        None,
        "The file's column of rain, by name or by position from 1. A list can name others too, as "
        'in `["RD", "date=When"]`.',
    )
    station: Name | None = setting(None, "The station to take from a file that holds several.")
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], AnyCase] | None = setting(
        None, "Order of day, month and year in the file's dates: `dmy`, `mdy` or `ymd`."
    )
    date_format: Name | None = setting(
        None, "Format of the file's dates, such as `DDMMYY` or `%d%m%y`."
    )
    missing: _Texts | None = setting(
        None, "The file's code for a missing value, or a list of them."
    )
    trace: _Texts | None = setting(
        None, "The file's code for a trace, read as 0, or a list of them."
    )
    sheet: Name | None = setting(None, "The sheet to take from a workbook.")
    max_missing_days: Annotated[Whole, Field(ge=0, le=27)] | None = setting(
        None, f"A month of the file that lacks more days is dropped. By default {MAX_MISSING_DAYS}."
    )
    source: str | None = setting(None, "Where the rain came from. Filled in when a file is read.")
    warnings: tuple[str, ...] = setting((), "Doubts about the rain. Filled in when a file is read.")
    values: dict[Month, tuple[Amount, ...]] | None = setting(
        None, "Equally likely mm for each calendar month. By default, Morogoro's percentiles."
    )
    record: dict[_Year, tuple[_DepthOrMissing, ...]] | None = setting(
        None, "Dated rain: for each year, 12 values in mm from January; `nan` is missing."
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not self.lags or len(set(self.lags)) < len(self.lags):
            raise ValueError("lags needs one or more different numbers, such as [1, 2, 3].")
        if self.replay_year is not None and self.draw != "replay":
            raise ValueError('replay_year needs draw = "replay".')
        if self.values is not None and self.record is not None:
            raise ValueError("give either values or record, not both.")
        for year, months in (self.record or {}).items():
            if len(months) != 12:
                raise ValueError(f"record.{year} has {len(months)} values, not 12.")
        if self.values is not None or self.record is not None:
            empty = [name for name, pool in zip(MONTHS, self.pools, strict=True) if not pool]
            if empty:
                raise ValueError(f"no rain is known for {', '.join(empty)}.")
        return self

    @property
    def dated(self) -> dict[int, float]:
        """Known months of the record, keyed by 12 x year + calendar month."""
        return {
            12 * int(year) + month: rain_mm
            for year in sorted(self.record or {}, key=int)
            for month, rain_mm in enumerate((self.record or {})[year])
            if not math.isnan(rain_mm)
        }

    @property
    def pools(self) -> list[list[float]]:
        """The values known for each calendar month."""
        pools = [list((self.values or {}).get(name, ())) for name in MONTHS]
        for date, rain_mm in self.dated.items():
            pools[date % 12].append(rain_mm)
        return pools
