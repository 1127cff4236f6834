"""Tables in a result folder: CSV for people, Parquet for the long ones."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from abm.files.result import Result
from abm.model.errors import InputError

# Tables with a row for each replicate are always Parquet; others only when they are long.
_ALWAYS_PARQUET = {"replicates", "monthly", "yearly", "events", "lives"}
_MAX_CSV_ROWS = 1_000_000  # what a spreadsheet opens
# A spreadsheet would run such text as a formula. A leading apostrophe keeps it text.
_FORMULA = re.compile(r"^(?=['=+\-@\t\r])")


def write_csv(table: pd.DataFrame, path: Path, *, append: bool = False) -> None:
    safe, is_ascii = table.copy(deep=False), True
    for name in table.columns:
        if _holds_text(table[name]):
            texts = [text for text in table[name].unique() if isinstance(text, str)]
            is_ascii &= all(text.isascii() for text in texts)
            if escaped := {text: f"'{text}" for text in texts if _FORMULA.match(text)}:
                safe[name] = table[name].astype(object).replace(escaped)
    safe.columns = pd.Index([_FORMULA.sub("'", str(name)) for name in table.columns])
    # Excel reads UTF-8 only after a byte-order mark; other programs prefer none.
    encoding = "utf-8" if is_ascii or append else "utf-8-sig"
    with path.open("a" if append else "w", encoding=encoding, newline="") as file:
        safe.to_csv(file, index=False, header=not append, lineterminator="\n")


def write_tables(result: Result, folder: Path, *, csv: bool) -> dict[str, Any]:
    """Write every table, and return the manifest's list of them."""
    listed: dict[str, Any] = {}
    for name, table in result.tables.items():
        is_long = name in _ALWAYS_PARQUET or len(table) > _MAX_CSV_ROWS
        if is_long:
            # Given a name, pandas and Arrow may take it for an address, or fail to encode it.
            with (folder / f"{name}.parquet").open("wb") as file:
                pq.write_table(pa.Table.from_pandas(table, preserve_index=False), file)
        if csv or not is_long:
            write_csv(table, folder / f"{name}.csv")
        listed[name] = _entry(table, "parquet" if is_long else "csv")
    if result._bulk is None:
        return listed
    with ExitStack() as stack:
        writers: dict[str, pq.ParquetWriter] = {}
        for pieces in result._bulk.pieces():
            for name, table in pieces.items():
                if csv:
                    write_csv(table, folder / f"{name}.csv", append=name in writers)
                piece = pa.Table.from_pandas(table, preserve_index=False)
                if name not in writers:
                    file = stack.enter_context((folder / f"{name}.parquet").open("wb"))
                    writers[name] = stack.enter_context(pq.ParquetWriter(file, piece.schema))
                    listed[name] = _entry(table, "parquet")
                writers[name].write_table(piece)
    return listed


class StoredTables(Mapping[str, pd.DataFrame]):
    """The tables of a result folder, each read when first asked for."""

    def __init__(self, folder: Path, listed: Mapping[str, Any]) -> None:
        self._folder, self._listed = folder.absolute(), listed
        self._read: dict[str, pd.DataFrame] = {}
        for name in listed:
            if not re.fullmatch(r"\w+", name) or not self._path(name).is_file():
                raise InputError(f"{folder}: the table {self._path(name).name} is missing.")

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._read:
            path, columns = self._path(name), self._listed[name]["columns"]
            try:
                with path.open("rb") as file:
                    is_csv = path.suffix == ".csv"
                    table = _read_csv(file, columns) if is_csv else pd.read_parquet(file)
            except (OSError, ValueError) as error:
                raise InputError(f"{path}: changed or damaged since it was written.") from error
            self._read[name] = table
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._listed

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def _path(self, name: str) -> Path:
        suffix = "csv" if self._listed[name]["format"] == "csv" else "parquet"
        return self._folder / f"{name}.{suffix}"


def _holds_text(column: "pd.Series[Any]") -> bool:
    return not pd.api.types.is_numeric_dtype(column)


def _entry(table: pd.DataFrame, format_name: str) -> dict[str, Any]:
    columns = {
        name: "text" if _holds_text(table[name]) else str(table[name].dtype) for name in table
    }
    return {"format": format_name, "columns": columns}


def _read_csv(file: BinaryIO, columns: Mapping[str, str]) -> pd.DataFrame:
    file.seek(-1, os.SEEK_END)
    if file.read() != b"\n":  # all that shows in an older result, which has no checksums
        raise ValueError("the last row is cut short")
    file.seek(0)
    table = pd.read_csv(file, encoding="utf-8-sig", dtype=str, keep_default_na=False)
    table.columns = pd.Index([name.removeprefix("'") for name in table.columns])
    if list(table.columns) != list(columns):
        raise ValueError("the columns differ from those in the manifest")
    for name, kind in columns.items():
        cells = table[name]
        if kind == "text":
            table[name] = cells.str.removeprefix("'")
            continue
        parse: Any = float if kind.lower().startswith("float") else int
        if kind.startswith("bool"):
            parse = "True".__eq__
        table[name] = pd.Series([parse(cell) if cell else None for cell in cells], dtype=kind)
    return table
