"""What a strategy earns and risks: the numbers of `compare`, for one strategy on one area."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from abm.batch.runner import Batch, joined
from abm.batch.store import Arrays
from abm.dashboard.picture import Picture, picture
from abm.engines.simulation import Simulation
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.scenario.policy import has_other_controls
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import as_matrix
from abm.stats import intervals
from abm.stats.intervals import Estimate
from abm.studies.common.agreement import replicates_to_decide, verdict, would_decide
from abm.studies.common.areas import matrix_omissions
from abm.studies.common.burn_in import burn_in_sentence
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.replicates import (
    PresentValues,
    check_rows,
    gather_present_values,
    names_of,
    replicate_count,
)
from abm.studies.common.runaway import rain_warnings
from abm.studies.compare.study import Options
from abm.views import style
from abm.views.phrases import counted, hectares, money, percent, span

_BINS = 70
_MONEY = "shillings per ha"


class Headline(NamedTuple):
    name: str  # its id on the page
    title: str
    value: str
    unit: str
    interval: str  # of the Monte Carlo error
    meaning: str


@dataclass(frozen=True)
class Outlook:
    title: str
    headlines: list[Headline]
    picture: Picture
    notes: list[str]


def look_ahead(
    scenario: Scenario, batch: Batch, carry_on: Callable[[float], bool] = lambda _: True
) -> Outlook | None:
    """The first strategy's outlook; a second, if there is one, is no poison.

    `carry_on` is told the share that is done. If it says no, there is no outlook.
    """
    if runaway := rain_warnings(scenario):  # such a run would hold the page for minutes
        raise InputError(runaway[0])
    count = replicate_count(scenario)
    check_rows(2 * count * len(scenario.strategies))
    simulation, parts, done = Simulation(scenario), [], 0
    chunks = batch.chunks("replicates", PresentValues(simulation), range(count), simulation)
    for part in chunks:
        parts.append(part)
        done += len(part["pv"])
        if not carry_on(done / count):
            return None
    whole = joined(parts)
    reference = Simulation(as_matrix(scenario), scenario.strategies[:1])
    matrix_pv = gather_present_values("matrix", reference, batch)["pv"]
    margin = Options.parse(scenario.study.get("compare", {}), "compare").margin
    means = "control" if has_other_controls(scenario.strategies[0]) else "poison"
    return Outlook(
        f"'{names_of(scenario)[0]}' on {hectares(scenario.area_ha)}, over "
        f"{counted(scenario.time.years, 'year')} and {counted(count, 'replicate')}",
        [
            _amount("present-value", "Mean present value", whole["pv"][:, 0], "With whole rats."),
            _gain(whole["pv"], means),
            _extinction(whole),
            _verdict(whole["pv"][:, 0], matrix_pv[:, 0], margin),
        ],
        _distribution(whole["pv"], matrix_pv[:, 0], means),
        [*matrix_omissions(scenario), *too_few(count, FOR_GAPS), burn_in_sentence(scenario, whole)],
    )


def _interval(estimate: Estimate, spell: Callable[[float], str] = money) -> str:
    return f"({span(estimate.low, estimate.high, spell)})"


def _amount(name: str, title: str, pv: Floats, meaning: str) -> Headline:
    mean = intervals.mean_interval(pv)
    return Headline(name, title, money(mean.value), _MONEY, _interval(mean), meaning)


def _gain(pv: Floats, means: str) -> Headline:
    title = f"Gain over no {means}"
    if pv.shape[1] == 1:
        return Headline("gain", title, "0", _MONEY, "", "Choose a month to poison.")
    gain = intervals.mean_interval(pv[:, 0] - pv[:, 1])
    outcome = "pays" if gain.low > 0 else "does not pay" if gain.high < 0 else "may or may not pay"
    return _amount("gain", title, pv[:, 0] - pv[:, 1], f"{means.capitalize()} {outcome}.")


def _extinction(whole: Arrays) -> Headline:
    is_empty = whole["final_females"][:, 0] == 0
    risk = intervals.share_interval(is_empty)
    meaning = f"Rats were gone at the end in {is_empty.sum():,} of {len(is_empty):,}."
    if not is_empty.any():
        meaning = "Every replicate still had rats at the end."
    shown = percent(risk.value), "of replicates", _interval(risk, percent)
    return Headline("extinction", "Extinction risk", *shown, meaning)


def _verdict(pv: Floats, matrix_pv: Floats, margin: float) -> Headline:
    gap = intervals.relative_gap(pv, matrix_pv)
    found = verdict(gap, margin)
    size, side = gap, "more"
    if gap.value < 0:
        size, side = Estimate(-gap.value, -gap.high, -gap.low), "less"
    meaning = (
        f"Whole rats earn {percent(size.value)} {side} {_interval(size, percent)}. "
        f"Within {100 * margin:g}% counts as agreeing."
    )
    if found == "undecided" and np.isfinite(gap.half_width):
        meaning += f" {would_decide(replicates_to_decide(gap, margin, len(pv)))}"
    return _amount("verdict", f"Matrix model: {found}", matrix_pv, meaning)


def _distribution(pv: Floats, matrix_pv: Floats, means: str) -> Picture:
    figure = Figure(figsize=(8.0, 3.3))
    # Fixed margins draw in half the time of a layout engine, and keep the axes still.
    axis = figure.add_axes((0.08, 0.15, 0.9, 0.73))
    low, high = min(pv.min(), matrix_pv.min()), max(pv.max(), matrix_pv.max())
    edges = np.linspace(low / 1000 - 1, high / 1000 + 1, _BINS + 1)

    def draw(values: Floats, label: str, **look: Any) -> None:
        shares = 100 * np.histogram(values / 1000, edges)[0] / len(values)
        axis.stairs(shares, edges, label=label, **look)

    draw(pv[:, 0], "whole rats", color=style.BLUE, fill=True, alpha=0.75)
    draw(matrix_pv, "matrix model", color=style.VERMILION, linewidth=1.6)
    if pv.shape[1] > 1:
        label = f"whole rats, no {means}"
        draw(pv[:, 1], label, color=style.GREY, fill=True, alpha=0.35, zorder=0.8)
    axis.set(xlabel=style.PV_LABEL, ylabel="Replicates (%)")
    style.plain_ticks(axis.xaxis)
    figure.legend(loc="upper center", ncols=len(axis.patches))
    return picture(
        figure,
        "Present value in each replicate, on the same rain. With whole rats, 95% of runs earn "
        f"{span(*np.quantile(pv[:, 0], [0.025, 0.975]))} shillings per ha.",
    )
