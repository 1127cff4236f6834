"""`mastomys sensitivity`."""

from typing import Annotated, Any

from typer import Option

import abm
from abm.cli.shared import LOW_DENSITY, OneArea, ScenarioArgument, command, one_area, run_command
from abm.model.errors import InputError


@command(LOW_DENSITY)
def sensitivity(
    scenario: ScenarioArgument = None,
    area: OneArea = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=LOW:HIGH", help="A key's range. Repeatable. Default: eight keys."),
    ] = None,
    method: Annotated[str | None, Option(metavar="NAME", help="morris (default) or sobol.")] = None,
    samples: Annotated[
        int | None,
        Option(metavar="N", help="Morris trajectories (32) or Sobol base samples (256)."),
    ] = None,
    **common: Any,
) -> None:
    """Find the rates and keys that matter most to growth and to money.

    By default: no poison and Feb,Nov on 1 ha, with 2,000 replicates.
    """
    design = {"vary": _ranges(vary or []) or None, "method": method, "samples": samples}
    run_command(abm.sensitivity, scenario, area=one_area(area), **design, **common)


def _ranges(texts: list[str]) -> dict[str, tuple[float, float]]:
    ranges = {}
    for text in texts:
        name, _, ends = text.partition("=")
        try:
            low, high = map(float, ends.split(":"))
        except ValueError:
            raise InputError(
                f"--vary {text}: expected a key and a range, as in poison.survival=0.05:0.2."
            ) from None
        if name.strip() in ranges:
            raise InputError(f"--vary: {name} is given twice.")
        ranges[name.strip()] = (low, high)
    return ranges
