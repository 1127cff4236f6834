"""What `shyness` found, in sentences."""

from collections.abc import Iterator

import pandas as pd

from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario
from abm.studies.common.objectives import two_choices
from abm.studies.common.replicates import names_of
from abm.views.phrases import counted, estimate_in, hectares, percent


def greatest_cost(site: Scenario, rows: pd.DataFrame) -> str:
    where, row = f"On {hectares(site.area_ha)}", rows.iloc[rows["pv_lost"].argmax()]
    if not rows["pv_lost"].any():
        return f"{where}, shyness cost no strategy anything."
    lost = f"{estimate_in(row, 'pv_lost')} shillings per ha"
    if row.pv_lost_low <= 0:
        return f"{where}, the greatest cost is within sampling error: {lost} for '{row.strategy}'."
    left = "No population was left at the end"
    if row.populations_left:
        years, shy = counted(site.time.years, "year"), estimate_in(row, "final_shy_share", percent)
        left = f"After {years}, a living population is on average {shy} shy"
    return (
        f"{where}, shyness costs '{row.strategy}' most: {lost}, or {percent(row.lost_share)} of "
        f"its present value. {left}. The share that end with no rat goes from "
        f"{percent(row.extinct_without)} to {percent(row.extinct_with)}."
    )


def new_leader(site: Scenario, bold: Floats, shy: Floats) -> Iterator[str]:
    """Present values are by replicate and strategy."""
    before, after, verdict, _ = two_choices(bold, shy)
    if before != after:
        names, doubt = names_of(site), "" if verdict == "changes" else ", but within sampling error"
        yield (
            f"On {hectares(site.area_ha)}, shyness moves the highest mean from '{names[before]}' "
            f"to '{names[after]}'{doubt}."
        )
