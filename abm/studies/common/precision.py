"""Adding replicates until the intervals are narrow enough."""

import math
from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from abm.batch.runner import joined
from abm.batch.store import Arrays
from abm.model.scenario.root import Replicates, Scenario
from abm.model.scenario.schema import Chance, Section, setting
from abm.views.phrases import counted, hectares

_FEWEST = 100  # with fewer, an interval may be narrow by luck


class Precision(Section):
    precision: Annotated[Chance, Field(gt=0)] | None = setting(
        None, "Add replicates until every 95 % interval is within plus or minus this share."
    )
    max_replicates: Replicates = setting(200_000, "Where `precision` gives up.")


def until_precise(
    gather: Callable[[range], list[Arrays]],
    count: int,
    most: int,
    options: Precision,
    widest: Callable[[list[Arrays]], float],
) -> tuple[list[Arrays], list[str]]:
    """From `count` replicates, up to the `most` that fit in memory.

    `widest` gives the largest relative half-width. The steps depend on the numbers alone, so a
    batch that resumes takes the same ones.
    """
    target, cap = options.precision, min(options.max_replicates, most)
    if target is None:
        return gather(range(count)), []
    cut = [f"The cap cut the {count:,} replicates asked for to {cap:,}."] if count > cap else []
    count = min(max(count, _FEWEST), cap)
    results = gather(range(count))
    while (reached := widest(results)) > target and count < cap:
        wanted = count * min(max(1.05 * (reached / target) ** 2, 1.2), 20)
        added = range(count, min(100 * math.ceil(wanted / 100), cap))
        results = [joined(list(pair)) for pair in zip(results, gather(added), strict=True)]
        count = added.stop
    return results, [_sentence(target, reached, count), *cut]


def engine_and_area(scenario: Scenario) -> str:
    return f"{scenario.run.engine} on {hectares(scenario.area_ha)}"


def _sentence(target: float, reached: float, count: int) -> str:
    asked, runs = f"±{100 * target:g}%", counted(count, "replicate")
    widest = f"±{100 * reached:.3g}%" if math.isfinite(reached) else "unbounded"
    if reached <= target:
        return f"Precision of {asked} was reached with {runs}: the widest interval is {widest}."
    return (
        f"Precision of {asked} was NOT reached at the cap of {runs}: the widest interval is "
        f"{widest}. Raise --max-replicates."
    )
