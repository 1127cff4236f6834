"""What a study returns."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic

import pandas as pd
from typing_extensions import TypeVar  # typing's has no default before Python 3.13

from abm.model.scenario.root import Scenario

# A plain `Result` is of rats. The companions have scenarios of their own: `Result[HerdScenario]`.
AnyScenario = TypeVar("AnyScenario", default=Scenario)


@dataclass(frozen=True)
class Bulk:
    """Tables too large for memory. They go to the result folder piece by piece."""

    estimated_bytes: float
    pieces: Callable[[], Iterator[Mapping[str, pd.DataFrame]]]


@dataclass(repr=False, eq=False)
class Result(Generic[AnyScenario]):
    """A study's tables and sentences. Each table is also an attribute, as in `result.summary`.

    Attributes:
        study: The name of the call that made it, such as "compare".
        scenario: An `abm.Scenario` with everything filled in, rain included. It alone repeats the
            study. The leafminer and the herd have scenario classes of their own.
        tables: Data frames by name. `dir(result)` lists them too.
        findings: The answer, in the sentences that the command prints.
        assumptions: The values behind it that are fitted or assumed, not published.
        warnings: What looked mistaken in the input.
        manifest: The seed, package versions and checksums of inputs.
        folder: Where the result is stored, or `None`.
    """

    study: str
    scenario: AnyScenario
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
