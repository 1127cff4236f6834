"""The values of a rain table, with its traces as zero and its missing marks as NaN."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from abm.files.rain.layouts import Layout
from abm.files.table.numbers import HIGH_CODES, if_a_code, numbers, without_unit
from abm.files.table.table import Table
from abm.model.errors import InputError
from abm.model.scenario.climate import how_to_give

IF_A_CODE = f"If it is a code, give it to {how_to_give('missing')} or {how_to_give('trace')}."
_TRACE = re.compile(r"t|tr\.?|traces?|nil|dry|< ?(0?[.,]\d+|1)( ?mm)?")
_without_mm = without_unit("mm")
_EPOCH, _MINUTE = datetime(1970, 1, 1), timedelta(minutes=1)
_DECLARED_CODE = re.compile(
    r"(?i)(?:missing|fill ?value|no ?data)[^\d-]{0,30}(-\d+|[789]{2,})(\.\d+)?(?![\d%/-])"
)


@dataclass(frozen=True)
class Readings:
    """Values in the file's units, in order of time."""

    table: Table
    values: NDArray[np.float64]
    times: NDArray[np.datetime64]  # to the minute
    cells: NDArray[np.int64]  # the row and column of each
    has_days: bool

    def bad(self, index: int, cause: str) -> InputError:
        row, column = self.cells[index].tolist()
        return self.table.bad_cell(row, column, cause)

    def at(self, index: int, cause: str) -> InputError:
        return self.table.error(cause, int(self.cells[index, 0]))

    def only(self, kept: NDArray[np.int64] | NDArray[np.bool_]) -> "Readings":
        return Readings(
            self.table, self.values[kept], self.times[kept], self.cells[kept], self.has_days
        )


def _tidy(text: str) -> str:
    text = re.sub(r"(?<=\d)\*$", "", text)  # marks an estimate
    return "0" if _TRACE.fullmatch(text) else _without_mm(text)


def read_values(layout: Layout) -> Readings:
    table = layout.table
    values = numbers(table, layout.columns, _tidy).ravel()
    declared = [code for note in table.notes for code in _DECLARED_CODE.findall(note)]
    values[np.isin(values, [*HIGH_CODES, *(float("".join(code)) for code in declared)])] = np.nan
    values[(values < 0) & (values > -0.005)] = 0  # weather models round to just under zero
    if any(re.search(r"-1\b.*(<|trace)", note, re.IGNORECASE) for note in table.notes):
        values[values == -1] = 0
    rows, columns = np.meshgrid(range(len(table.rows)), layout.columns, indexing="ij")
    cells = np.column_stack([rows.ravel(), columns.ravel()])
    stamps = [stamp for stamp in layout.stamps if stamp]
    exists = np.array([stamp is not None for stamp in layout.stamps])
    for wrong, cause in (
        (values < 0, f"is negative. {IF_A_CODE}"),
        (~exists & (values > 0), f"stands on a day that does not exist.{if_a_code(table)}"),
    ):
        if wrong.any():
            row, column = cells[wrong.argmax()].tolist()
            raise table.bad_cell(row, column, cause)
    if not stamps:
        raise table.error("none of the days exists.")
    minutes = [(stamp.time - _EPOCH) // _MINUTE for stamp in stamps]  # NumPy converts slowly
    times = np.array(minutes, dtype=np.int64).view("datetime64[m]")
    offsets = [stamp.utc_offset for stamp in stamps]
    if len(set(offsets)) > 1 and len(np.unique(times.astype("datetime64[D]"))) < len(times) / 2:
        shifts = np.array(offsets, dtype="timedelta64[m]")
        times -= shifts - shifts.min()  # hours on summer time
    readings = Readings(table, values[exists], times, cells[exists], stamps[0].has_day)
    for index, stamp in enumerate(stamps):
        if stamp.has_day != readings.has_days:
            raise readings.at(index, "rows for days and rows for whole months are mixed.")
    return readings.only(np.argsort(times, kind="stable"))
