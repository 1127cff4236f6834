"""`mastomys sweep`."""

import re
from typing import Annotated, Any

from typer import Option

import abm
from abm.cli import shared
from abm.cli.ranges import parse_ranges
from abm.cli.shared import SIMULATE, OneArea, ScenarioArgument, command, one_area, run_command
from abm.model.errors import InputError


@command(SIMULATE)
def sweep(
    scenario: ScenarioArgument = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B", help="A scenario key and its values. Repeatable."),
    ] = None,
    design: Annotated[
        str | None,
        Option(metavar="FILE", help="A table with a column for each key, and a row a setting."),
    ] = None,
    sample: Annotated[
        int | None,
        Option(metavar="N", help="Draw N settings from ranges, given as --vary KEY=LOW:HIGH."),
    ] = None,
    area: OneArea = None,
    **common: Any,
) -> None:
    """Run strategies over a grid, table or sample of settings.

    For example: --vary economics.maize_price=50,100 --vary rats.immigration=0,2
    """
    flags = dict(locals())
    values = _grid(vary or []) if sample is None else parse_ranges(vary or [])
    run_command(abm.sweep, flags, vary=values or None, area=one_area(area))


def _grid(texts: list[str]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for text in texts:
        name, values = shared.split_setting(text, "--vary")
        if name in grid:
            raise InputError(f"--vary: {name} is given twice.")
        if re.search(r"\d,0\d\d(,|$)", values):
            raise InputError(f"--vary: {name}: commas part the values, so write 13000, not 13,000.")
        if re.fullmatch(r"[-\d.]+:[-\d.]+", values):
            raise InputError(
                f"--vary {text}: a range needs --sample N. Or list values with commas."
            )
        grid[name] = _values(values)
    return grid


def _values(text: str) -> list[Any]:
    """TOML values, which may hold commas of their own, or else plain words."""
    values = shared.parse_value(f"[{text}]")
    if isinstance(values, list):
        return values
    return [shared.parse_value(item.strip()) for item in text.split(",")]
