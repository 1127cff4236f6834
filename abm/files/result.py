"""What a study returns."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Bulk:
    """Tables too large for memory. They go to the result folder piece by piece."""

    estimated_bytes: float
    pieces: Callable[[], Iterator[Mapping[str, pd.DataFrame]]]


@dataclass(repr=False, eq=False)
class Result:
    """A study's tables and sentences. Each table is also an attribute, as in `result.summary`."""

    study: str
    scenario: Any  # as resolved: it alone repeats the study
    tables: Mapping[str, pd.DataFrame]
    findings: list[str]
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    manifest: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None
    _bulk: Bulk | None = None

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables: Mapping[str, pd.DataFrame] = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"No table is named '{name}'. There are: {', '.join(tables)}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __repr__(self) -> str:
        return "\n".join([*self.findings, f"Tables: {', '.join(self.tables)}"])
