"""`abm.sweep`."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Unpack

from abm.api.prepare import Common, changes_asked, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource, load_scenario
from abm.model.assumptions import cautions
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import key_by_key
from abm.studies.sweep.study import STRATEGIES, Options, describe, sweep_study


def sweep(
    scenario: ScenarioSource = None,
    *,
    vary: Mapping[str, Any] | None = None,
    area: float | None = None,
    **common: Unpack[Common],
) -> Result:
    """Run the strategies at every combination of values, as in `{"rats.immigration": [0, 2]}`.

    Table: `sweep`, with a row for each setting and strategy.
    """
    prepared = prepare(scenario, common, area=area, strategies=STRATEGIES)
    if vary is None and "sweep" not in prepared.study:
        vary = {}  # which has a message of its own
    _, options = with_options(prepared, "sweep", Options, vary=vary)
    fixed = {name.lower() for name in key_by_key(Scenario, changes_asked(common, area))}
    for name in options.vary:
        if name.lower() in fixed:
            raise InputError(f"{name} is both varied and given one value. Leave out one of them.")
    variants = [_variant(prepared, setting) for setting in options.settings]
    read = {checksum for each in variants for checksum in each.inputs.values()}
    inputs = sorted(read - set(prepared.inputs.values())) or None
    resolved, options = with_options(prepared, "sweep", Options, vary=options.vary, inputs=inputs)
    noted = dict.fromkeys(note for each in variants for note in cautions(each))
    known = cautions(resolved)
    new = [note for note in noted if note not in known]
    work = partial(sweep_study, resolved, options, variants)
    return run_and_store("sweep", resolved, work, common, cautioned=new)


def _variant(scenario: Scenario, setting: dict[str, Any]) -> Scenario:
    try:
        return load_scenario(scenario, setting)
    except InputError as error:
        raise InputError(f"With {describe(setting)}: {error}") from None
