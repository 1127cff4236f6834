"""What `search --control` found, in sentences made from its tables."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from abm.model.scenario.controls import Control
from abm.model.scenario.root import Scenario
from abm.model.world import is_closed
from abm.studies.common.objectives import Objective
from abm.studies.common.replicates import replicate_count
from abm.studies.search.break_even import effect_of
from abm.studies.search.findings import ahead_or_behind
from abm.studies.search.options import Options
from abm.views.phrases import bounds, counted, estimate_in, hectares, money

BREAK_EVEN, CLOSED = "Break-even", "The field is closed"


def findings(scenario: Scenario, options: Options, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    (row,) = tables["break_even"].itertuples()
    tried = counted(len(tables["search"]) - 1, "calendar")
    added = "" if options.on_top_of == "none" else f" on top of '{options.on_top_of}'"
    sentences = [
        f"Of {tried} of {row.control!s}{added} on {hectares(scenario.area_ha)}, with the "
        f"{scenario.run.engine} engine, '{row.strategy!s}' has the highest "
        f"{Objective(options.objective).noun}.",
        f"On {counted(replicate_count(scenario), 'fresh replicate')}, in shillings per ha, it is "
        f"{ahead_or_behind(row, 'gain')} {without_it(options)}.",
    ]
    if row.rival != options.on_top_of:
        sentences.append(f"It is {ahead_or_behind(row, 'lead')} {rival(row, options)}.")
    if is_closed(scenario):
        sentences.append(
            f"{CLOSED}, which rewards wiping the rats out. Search again with some "
            "rats.immigration before relying on this."
        )
    control = scenario.controls[str(row.control)]
    return [
        *sentences,
        f"{BREAK_EVEN} with '{row.rival!s}', for the best calendar{_limit(options)} found at each "
        f"value. {_in_effect(row, control)} {_in_cost(row, control)}",
    ]


def without_it(options: Options) -> str:
    return "no control" if options.on_top_of == "none" else f"'{options.on_top_of}' alone"


def rival(row: Any, options: Options) -> str:
    if row.rival == options.on_top_of:
        return f"{without_it(options)}, which no poison calendar tried beats"
    if row.rival == "none":
        return "no control, which no poison calendar tried beats"
    return f"'{row.rival}', the best poison calendar{_limit(options)}"


def _limit(options: Options) -> str:
    most = options.max_applications
    return f" of up to {counted(most, 'month')}" if most < 12 else ""


def effect_noun(control: Control) -> str:
    if control.births == 1:
        return "monthly kill"
    if control.kill == 0:
        return "cut in births"
    if control.kill >= 1 - control.births:
        return "monthly kill (with the cut in births in proportion)"
    return "cut in births (with the kill in proportion)"


def _share(share: float) -> str:
    return f"{share:.1%}"


def _in_effect(row: Any, control: Control) -> str:
    value, low, high = bounds(row, "effect")
    noun, opening = effect_noun(control), f"At a cost of {money(control.cost)},"
    if math.isinf(low):
        return f"{opening} no effect is enough, not even a 100% {noun}."
    if math.isinf(value):
        return f"{opening} even a 100% {noun} seems too little, but within sampling error."
    upper = _share(high) if math.isfinite(high) else "perhaps no effect is enough"
    joined = " to " if math.isfinite(high) else " at least; "
    return (
        f"{opening} it needs a {noun} of {_share(value)} ({_share(low)}{joined}{upper}); "
        f"{_share(effect_of(control))} is assumed."
    )


def _in_cost(row: Any, control: Control) -> str:
    opening = "At the assumed effect,"
    if row.cost <= 0:
        verdict = "no price is low enough" if row.cost_high < 0 else "no price seems low enough"
        return f"{opening} {verdict}: if free, it is {ahead_or_behind(row, 'lead_if_free')} it."
    return (
        f"{opening} it may cost up to {estimate_in(row, 'cost')} shillings per ha and "
        f"application, as '{row.strategy_at_cost}'; {money(control.cost)} is assumed."
    )
