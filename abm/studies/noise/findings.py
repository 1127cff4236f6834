"""What `noise` found, in sentences made from its tables."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from abm.model.scenario.root import Scenario
from abm.studies.common.few_replicates import FOR_VARIANCES, too_few
from abm.studies.common.replicates import replicate_count
from abm.views.phrases import case, estimate_in, hectares, money, percent
from abm.views.small_numbers import figures, open_ended

_PLATEAU = 10  # times what 1 / area would leave of the variance
_BURN_IN = {
    "matrix": "Populations on the same rain meet control in the same state. With rats.burn_in = "
    '"individual" they drift apart before it too, and chance keeps a larger share.',
    "individual": "Whole rats ran the burn-in, so chance includes drifting apart, and dying out, "
    "before control began.",
}


def findings(scenario: Scenario, tables: Mapping[str, pd.DataFrame], margin: float) -> list[str]:
    parts, gaps = tables["noise"], tables["gap"]
    first = parts[parts["strategy"] == parts["strategy"].iloc[0]]
    if math.isinf(parts["variance_high"].max()):
        return ["One rain series cannot show what rain adds. Use more replicates."]
    if not parts["variance"].any():
        return ["Every run had the same present value, so there is no variance to split."]
    rough = too_few(replicate_count(scenario), FOR_VARIANCES)
    if gaps["engine"].iloc[0] == "matrix":
        traps = " Chance is that of the trap counts." if scenario.poison.trap_count else ""
        sentence = f"The matrix model has no single rats, and so no demographic noise.{traps}"
        return [sentence, *_rates(first), *rough]
    needs_most = tables["good_enough"].sort_values(["above_ha", "above_ha_high"]).iloc[-1]
    return [
        *_chance(scenario, first[first["part"] == "chance"]),
        _BURN_IN[scenario.rats.burn_in],
        *_rates(first),
        "Area in ha above which the matrix model's mean present value holds within "
        f"{100 * margin:g}%, for the strategy that needs most ('{needs_most.strategy}'): "
        f"{area_needed(needs_most, gaps['area_ha'].min())}.",
        *_extinct(gaps),
        *rough,
    ]


def area_needed(row: Any, smallest: float) -> str:
    """A row of `good_enough`."""
    if row.above_ha_high <= smallest:
        return f"{figures(smallest)} or less"
    if math.isinf(row.above_ha_high) and not row.above_ha_low:
        return "not known"
    if row.above_ha <= smallest:
        most = f"at most {figures(row.above_ha_high)}"
        return f"{figures(smallest)} or less ({most if row.above_ha_high < math.inf else 'unsure'})"
    return open_ended(row.above_ha, row.above_ha_low, row.above_ha_high)


def share_on_area(row: Any) -> str:
    share = estimate_in(row, "share", percent)
    return f"{share} on {hectares(row.area_ha)}"


def _chance(scenario: Scenario, rows: pd.DataFrame) -> Iterator[str]:
    small, large = rows.iloc[0], rows.iloc[-1]
    on_large = f" It is {share_on_area(large)}." if len(rows) > 1 else ""
    yield (
        f"Under '{small.strategy}', chance's share of the variance of present value is "
        f"{share_on_area(small)}.{on_large}"
    )
    if large.variance_low > _PLATEAU * small.variance_high * small.area_ha / large.area_ha > 0:
        expected = math.sqrt(small.variance * small.area_ha / large.area_ha)
        cause = "Near a density threshold, a few rats decide the month's rates."
        if scenario.poison.trap_count:
            cause += " Chance also includes the error of trap counts, which area does not reduce."
        yield (
            f"Chance does not fade as 1 / area: its standard deviation on {hectares(large.area_ha)}"
            f" is {money(math.sqrt(large.variance))} shillings per ha, where that law would leave "
            f"{money(expected)}. {cause}"
        )


def _rates(rows: pd.DataFrame) -> Iterator[str]:
    if not (rows["part"] == "rates").any():
        yield "Rates were fixed. Set variation.standard_errors to see what their uncertainty adds."
        return
    nearest = min(rows["area_ha"], key=lambda area: abs(math.log(area / 10)))
    here = rows[rows["area_ha"] == nearest].set_index("part")
    rates, chance = here.loc["rates"], here.loc["chance"]
    sentence = (
        f"Under '{rates['strategy']}', the share of the varying rates is {share_on_area(rates)}"
    )
    variances: Any = rates["variance"], chance["variance"]
    if all(variances):
        sentence += f", about {float(f'{variances[0] / variances[1]:.2g}'):,g} times that of chance"
    yield f"{sentence}."


def _extinct(gaps: pd.DataFrame) -> Iterator[str]:
    row = gaps.iloc[gaps["gap_shillings"].abs().argmax()]
    if not row.gap_shillings:
        return
    gap = estimate_in(row, "gap_shillings")
    if row.extinct_share:
        share, part = percent(row.extinct_share), estimate_in(row, "from_extinct")
        cause = f"Populations extinct at the end, {share} of all, make {part} of it"
    else:
        cause = "No population was extinct at the end, so extinction makes none of it"
    yield f"Of those tried, the widest gap is for {case(row)}: {gap} shillings per ha. {cause}."
