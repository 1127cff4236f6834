"""`abm.sensitivity`."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.model.assumptions import cautions
from abm.studies.sensitivity.global_indices import at_ends, default_ranges
from abm.studies.sensitivity.study import REPLICATES, STRATEGIES, Options, sensitivity_study


def sensitivity(
    scenario: ScenarioSource = None,
    *,
    area: float | None = None,
    vary: Mapping[str, Sequence[float]] | None = None,
    method: str | None = None,
    samples: int | None = None,
    **common: Unpack[Common],
) -> Result:
    """Elasticities to each rate, and Morris or Sobol indices over scenario keys.

    `vary` maps dotted keys to their lowest and highest values.
    Tables: `elasticities`, `growth`, and `morris` or `sobol`.
    """
    prepared = prepare(scenario, common, area=area, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, options = with_options(
        prepared, "sensitivity", Options, vary=vary, method=method, samples=samples
    )
    ends = at_ends(resolved, options.vary or default_ranges(resolved))
    noted = dict.fromkeys(note for each in ends for note in cautions(each))
    new = [note for note in noted if note not in cautions(resolved)]
    work = partial(sensitivity_study, resolved, options)
    return run_and_store("sensitivity", resolved, work, common, cautioned=new)
