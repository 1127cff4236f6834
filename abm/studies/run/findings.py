"""What `run` found, in sentences."""

from collections.abc import Iterator

import numpy as np

from abm.batch.store import Arrays
from abm.model.scenario.root import Scenario
from abm.stats.intervals import mean_interval
from abm.studies.common.objectives import behind_best_mean
from abm.studies.common.replicates import names_of
from abm.views import phrases


def findings(scenario: Scenario, arrays: Arrays) -> Iterator[str]:
    pv, names = arrays["pv"], names_of(scenario)
    ranked = np.argsort(-pv.mean(axis=0), kind="stable")
    best = ranked[0]
    has = "has the highest mean present value:" if len(names) > 1 else "has a mean present value of"
    yield (
        f"On {phrases.hectares(scenario.area_ha)}, over {phrases.counted(len(pv), 'replicate')} "
        f"of the {scenario.run.engine} engine, '{names[best]}' {has} "
        f"{phrases.estimate(*mean_interval(pv[:, best]))} shillings per ha."
    )
    if len(names) > 1:
        lead = behind_best_mean(pv)[ranked[1]]
        doubt = "" if lead.low > 0 else ", so the two cannot be told apart"
        yield f"On the same rain it leads '{names[ranked[1]]}' by {phrases.estimate(*lead)}{doubt}."
