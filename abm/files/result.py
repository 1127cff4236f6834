"""What a study returns."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

import pandas as pd
from typing_extensions import TypeVar  # typing's has no default before Python 3.13

from abm.model.scenario.root import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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

    A notebook shows its headline, main table and main figure.

    Attributes:
        study: The name of the call that made it, such as "compare".
        scenario: An `abm.Scenario` with everything filled in, rain included. It alone repeats the
            study. The leafminer and the herd have scenario classes of their own.
        tables: Data frames by name. `dir(result)` lists them too.
        findings: All that it found, in the sentences that `--details` prints.
        assumptions: The values behind it that are fitted or assumed, not published.
        warnings: What looked mistaken in the input.
        manifest: The seed, package versions and checksums of inputs.
        folder: Where the result is stored, or `None`.
        headline: The answer, in a sentence or two.
        figures: Matplotlib figures by name, drawn when first used. Restyle and save them freely:
            a result folder's own figures do not change.
        methods: A paragraph for a paper: model, engine, replicates, seed, version and assumptions.
        references: The works to cite.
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

    # These reach up to `abm.api`, which alone knows each study's view.

    @property
    def headline(self) -> str:
        from abm.api import showing

        return showing.headline(self)

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        from abm.api import showing

        return showing.figures(self)

    @property
    def methods(self) -> str:
        from abm.api import showing

        return showing.methods_paragraph(self)

    @property
    def references(self) -> list[str]:
        from abm.api import showing

        return showing.references(self)

    def save(self, folder: str | os.PathLike[str], *, csv: bool = False) -> Path:
        """Write the folder that `out` would have written, and return its path.

        The folder must be new or empty. `csv` also writes each Parquet table as CSV.
        """
        from abm.api import resuming

        return resuming.save(self, folder, csv=csv)

    def _repr_html_(self) -> str:
        from abm.api import showing

        return showing.for_notebook(self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "figures"}

    def __getattr__(self, name: str) -> pd.DataFrame:
        if hasattr(type(self), name):  # a property failed: show why
            return object.__getattribute__(self, name)  # type: ignore[no-any-return]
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
