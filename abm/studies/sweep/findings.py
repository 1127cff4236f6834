"""What `sweep` found, in sentences."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from abm.model.assumptions import cautions
from abm.model.scenario.root import Scenario
from abm.studies.common.variants import further_assumptions
from abm.studies.sweep.options import Options, spelt
from abm.studies.sweep.settings import Setting
from abm.studies.sweep.tables import leaders_of
from abm.views.phrases import counted, listing

_MOST_REASONS, _MOST_VALUES = 5, 12


def findings(table: pd.DataFrame, all_settings: list[str]) -> Iterator[str]:
    leaders, strategies = leaders_of(table), table["strategy"].nunique()
    if failed := len(all_settings) - len(leaders):
        yield f"{failed:,} of {counted(len(all_settings), 'setting')} failed."
    if leaders.empty:
        return
    settings = [all_settings[row // strategies] for row in leaders.index]
    if strategies > 1:
        every = "every setting that ran" if failed else "every setting"
        for winner in leaders["strategy"].unique():
            won = [settings[index] for index in np.flatnonzero(leaders["strategy"] == winner)]
            where = every if len(won) == len(settings) else listing(won, 3)
            yield f"'{winner}' has the highest mean present value at {where}."
        if close := int((~leaders["is_clear"]).sum()):
            yield f"At {counted(close, 'setting')} the lead is within sampling error."
    low, high = leaders["pv_mean"].argmin(), leaders["pv_mean"].argmax()
    if low != high:
        mean = "best mean" if strategies > 1 else "mean"
        yield f"The {mean} is lowest at {settings[low]}, and highest at {settings[high]}."


def simulations_needed(settings: int, simulations: int) -> str:
    sentence = f"{counted(settings, 'setting')} took {counted(simulations, 'simulation')}"
    if simulations < settings:
        return f"{sentence}: those that differ only in economics share their rats."
    return f"{sentence}."


def too_many_runs(runs: int) -> str:
    return f"There is no table of replicates: {runs:,} rows are too many to keep."


def worst_burn_in(burn_ins: Mapping[int, tuple[float, str]], names: list[str]) -> str:
    """From the share of populations lost, and the sentence on it, by the setting's place."""
    worst = max(sorted(burn_ins), key=lambda place: burn_ins[place][0])
    if len({sentence for _, sentence in burn_ins.values()}) == 1:
        return burn_ins[worst][1]
    return f"{burn_ins[worst][1]} That is at {names[worst]}; no other setting lost more."


def failures(settings: Sequence[Setting]) -> list[str]:
    """A warning for each kind of failure."""
    failed = [(setting, setting.failure) for setting in settings if setting.failure]
    if not failed:
        return []
    count = f"{len(failed):,} of {counted(len(settings), 'setting')}"
    summary = f"{count} failed. The column status of the table sweep has each reason."
    return [summary, *_by_kind(failed)[:_MOST_REASONS]]


def doubts(scenario: Scenario, settings: Sequence[Setting]) -> list[str]:
    """Why some settings may be mistaken, though the scenario itself is not."""
    known = cautions(scenario, "sweep")
    ran = ((each, cautions(each.scenario, "sweep")) for each in settings if each.scenario)
    return _by_kind([(each, note) for each, notes in ran for note in notes if note not in known])


def _by_kind(notes: list[tuple[Setting, str]]) -> list[str]:
    """Notes that differ only in their numbers are told once."""
    kinds: dict[str, list[tuple[Setting, str]]] = {}
    for setting, note in notes:
        kinds.setdefault(re.sub(r"-?\d[\d.,e+-]*", "#", note)[:70], []).append((setting, note))
    told = []
    for (setting, note), *others in kinds.values():
        likewise = f" Likewise at {counted(len(others), 'other setting')}." if others else ""
        told.append(f"At {setting.name}: {note}{likewise}")
    return told


def assumed(scenario: Scenario, options: Options, settings: Sequence[Setting]) -> list[str]:
    """What the settings assume beyond the scenario. A long design is told by its ranges."""
    ran = [setting for setting in settings if not setting.failure]
    if options.is_grid:
        return further_assumptions([each.scenario for each in ran if each.scenario], scenario)
    spans, examples = [], []
    for name in options.varied:
        by_value = {spelt(each.changes[name]): each for each in ran if name in each.changes}
        values = [each.changes[name] for each in by_value.values()]
        if len(values) > 1 and all(type(value) in (int, float) for value in values):
            ends = (options.vary or {}).get(name) or (min(values), max(values))
            spans.append(f"{name} from {spelt(ends[0], 4)} to {spelt(ends[1], 4)}")
        elif values:
            spans.append(f"{name} {' or '.join(list(by_value)[:_MOST_VALUES])}")
        examples += list(by_value.values())[: 1 if len(values) > _MOST_VALUES else None]
    how = "are drawn independently and uniformly" if options.sample else "are the design's own"
    notes = [f"The settings {how}: {listing(spans, 12)} [assumed]."] if spans else []
    variants = [each.scenario for each in examples if each.scenario]
    return notes + further_assumptions(variants, scenario, told=options.varied)
