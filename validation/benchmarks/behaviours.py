"""What behaviours and options cost, against plain rats and against other tools."""

import importlib.util
import tempfile
from functools import partial
from pathlib import Path
from random import random
from statistics import median
from typing import Any

import abm
from abm.engines.simulation import Simulation
from abm.model.behaviours.shipped import SHIPPED
from abm.model.chance.draws import draw
from abm.model.scenario.rats import STAGES
from validation.benchmarks import hardy
from validation.benchmarks.idiomatic_hardy import run_idiomatic
from validation.benchmarks.kernel import Trial, nanoseconds
from validation.benchmarks.timing import command_cost

_ROUNDS, _MONTHS = 5, 120
_TEN_HA = {"run.area_ha": 10, "strategies": ["Feb"]}


def _through_run(replicates: int, settings: dict[str, Any], behaviour: Any = None) -> Trial:
    run = partial(abm.run, behaviour=behaviour, settings=_TEN_HA | settings, jobs=1, keep=0)
    scenario = run(replicates=1).scenario
    rat_months = float(Simulation(scenario)(draw(scenario, range(replicates))).rat_months.sum())

    def trial() -> float:
        run(replicates=replicates)
        return rat_months

    return trial


def _rat_months() -> dict[str, float]:
    """On 10 ha with poison in February. Medians of rounds in which every contender runs once."""
    site = abm.load_scenario(None, _TEN_HA)
    trials: dict[str, Trial] = {
        "plain": _through_run(2000, {}),
        "hardy": _through_run(1000, {}, hardy.Hardy),
        "litters": _through_run(2000, {"rats.litter_size": 11}),
        "shyness": _through_run(1000, {"rats.bait_shyness": True}),
        "fertility": _through_run(2000, {"strategies": ["Feb; fertility: May"]}),
        "three_shipped": _through_run(100, {}, list(SHIPPED)),
        "idiomatic_mesa_hardy": partial(run_idiomatic, site, _MONTHS),
    }
    if importlib.util.find_spec("ambr"):
        from validation.benchmarks.amber_hardy import run_amber

        trials["amber_hardy"] = partial(run_amber, site, _MONTHS)
        wide = site.with_changes({"run.area_ha": 1000})
        trials["amber_hardy_1000_ha"] = partial(run_amber, wide, _MONTHS)
    rounds = [{name: nanoseconds(trials[name]) for name in trials} for _ in range(_ROUNDS)]
    figures = {f"ns_{name}": median(each[name] for each in rounds) for name in trials}
    for name in list(trials)[1:]:
        base = "hardy" if name.startswith(("idiomatic", "amber")) else "plain"
        figures[f"{name}_over_{base}"] = median(each[name] / each[base] for each in rounds)
    return figures


def _seconds_for_an_edit() -> float:
    """A small run after an edit, less the same run repeated."""
    source, extra = Path(hardy.__file__).read_text(encoding="utf-8"), []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "rules.py")
        for _ in range(3):
            file.write_text(source.replace("0.35", repr(0.3 + 0.1 * random())), encoding="utf-8")
            run = partial(command_cost, "run", "--behaviour", f"{file}:Hardy", "--replicates", 2)
            extra.append(run().seconds - run().seconds)
    return median(extra)


def measure() -> dict[str, float]:
    figures = _rat_months()
    shipped = [word for name in SHIPPED for word in ("--behaviour", name)]
    strategies = [word for name in ("none", "Feb", "Feb,Nov") for word in ("--poison", name)]
    job = (*shipped, *strategies, "--area", 1, "--replicates", 2000)
    peak = abm.run(replicates=1, engine="matrix").monthly.query("month >= 248")
    area_ha = round(1.01e7 / peak[list(STAGES)].sum(axis=1).max())
    wide = ("--area", area_ha, "--replicates", 1, "--behaviour", f"{hardy.__file__}:TwoTraits")
    return figures | {
        "seconds_of_compiling_an_edit": _seconds_for_an_edit(),
        "seconds_for_run_of_three_shipped": command_cost("run", *job).seconds,
        "seconds_for_compare_of_three_shipped": command_cost("compare", *job).seconds,
        "ten_million_rats_with_two_traits_peak_mb": command_cost("run", *wide).peak_mb,
    }
