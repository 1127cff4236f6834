"""Morris and Sobol indices of mean PV over ranges of scenario keys, with SALib.

Points come in blocks: a Morris trajectory, or one row of Saltelli's design. A block's points share
their replicates, and are measured from the unchanged scenario on those replicates. Blocks share
nothing, so SALib's bootstrap over them covers the sample of rain and rats too.
"""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.chance import streams
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.stats.bounded import within
from abm.stats.intervals import Estimate, error_of_means, student_t
from abm.studies.common.replicates import PresentValues, check_rows, labels, names_of
from abm.studies.common.variants import varied

Ranges = Mapping[str, tuple[float, float]]
DEFAULT_KEYS = (
    "crop.half_loss_density",
    "crop.harvest_loss_kg",
    "crop.yield_ceiling_kg",
    "economics.discount_rate",
    "economics.maize_price",
    "economics.poison_price",
    "poison.survival",
    "rats.weanling_survival",
)
DEFAULT_REACH = 0.2
_NOT_PARAMETERS = ("run.seed", "run.replicates", "format_version", "study", "inputs", "warnings")
_RESAMPLES = 500


def _value_at(scenario: Scenario, dotted: str) -> Any:
    """The value at a dotted key, or None."""
    branch: Any = scenario.to_dict()
    for part in dotted.lower().split("."):
        if isinstance(branch, list):
            branch = {item.get("name"): item for item in branch if isinstance(item, dict)}
        names = {str(name).lower(): name for name in branch} if isinstance(branch, dict) else {}
        branch = branch[names[part]] if part in names else None
    return branch


def default_ranges(scenario: Scenario) -> dict[str, tuple[float, float]]:
    """A fifth either way, for those of the default keys that are in use."""
    ranges = {}
    for name in DEFAULT_KEYS:
        value, is_chance = _value_at(scenario, name), name.endswith(("survival", "rate"))
        if value and not (name == "crop.yield_ceiling_kg" and scenario.crop.yield_table):
            low, high = (float(f"{value * (1 + side * DEFAULT_REACH):.12g}") for side in (-1, 1))
            ranges[name] = (low, min(high, 1.0) if is_chance else high)
    return ranges


@dataclass(frozen=True)
class Design:
    """The points at which the keys are set. It is run one block of points at a time."""

    scenario: Scenario
    ranges: Ranges
    method: str
    points: Floats  # block, point, key
    is_whole: tuple[bool, ...]  # key
    replicates: int  # of each point

    def at(self, point: Any) -> Scenario:
        values = zip(self.ranges, point, self.is_whole, strict=True)
        changes = {name: round(value) if whole else float(value) for name, value, whole in values}
        try:
            return varied(self.scenario, changes)
        except InputError as error:
            raise InputError(f"vary: these ranges do not go together. {error}") from None

    def __call__(self, blocks: range) -> Arrays:
        changes, centres = [], []
        for block in blocks:
            shared = range(block * self.replicates, (block + 1) * self.replicates)
            centre = _present_values(self.scenario, shared)
            centres.append(centre.mean(axis=0))
            changes.append(
                [_present_values(self.at(point), shared) - centre for point in self.points[block]]
            )
        return {
            "mean": np.mean(changes, axis=2),  # block, point, strategy
            "variance": np.var(changes, axis=2),
            "centre": np.array(centres),
        }


def _present_values(scenario: Scenario, replicates: range) -> Floats:
    simulation = Simulation(scenario)
    task, size = PresentValues(simulation), simulation.chunk_size
    starts = range(0, len(replicates), size)
    return np.concatenate([task(replicates[at : at + size])["pv"] for at in starts])


def _problem(ranges: Ranges) -> dict[str, Any]:
    return {"num_vars": len(ranges), "names": list(ranges), "bounds": list(ranges.values())}


def _seed(scenario: Scenario) -> int:
    """Never zero, which SALib takes for no seed."""
    return int(streams.replicate_keys(scenario.run.seed, streams.DESIGN, [0])[0]) % 2**31 + 1


def at_ends(scenario: Scenario, ranges: Ranges) -> list[Scenario]:
    """The scenario at each end of each range, so that a bad one is refused before anything runs."""
    variants = []
    for name, ends in ranges.items():
        if any(f"{name.lower()}.".startswith(f"{other}.") for other in _NOT_PARAMETERS):
            raise InputError(f"vary: {name} is not a parameter of the model.")
        try:
            variants += [Simulation(scenario.with_changes({name: end})).scenario for end in ends]
        except InputError as error:
            raise InputError(f"vary: {error}") from None
        if type(_value_at(variants[-1], name)) not in (int, float):
            raise InputError(f"vary: {name} does not hold a number.")
    return variants


def design(
    scenario: Scenario, ranges: Ranges, method: str, samples: int, replicates: int
) -> Design:
    """Draw Morris's or Sobol's points, within ranges that `at_ends` has accepted."""
    check_rows(samples * (len(ranges) + 2) * len(scenario.strategies) * replicates // 100)
    is_whole = [
        isinstance(_value_at(scenario.with_changes({name: low}), name), int)
        for name, (low, _) in ranges.items()
    ]
    if method == "morris":
        from SALib.sample import morris

        points = morris.sample(_problem(ranges), samples, seed=_seed(scenario))
    else:
        from SALib.sample import sobol

        points = sobol.sample(
            _problem(ranges), samples, calc_second_order=False, seed=_seed(scenario)
        )
    points = np.clip(points, *np.transpose(list(ranges.values())))  # scaling may round past an end
    blocks = points.reshape(samples, -1, len(ranges))
    plan = Design(scenario, ranges, method, blocks, tuple(is_whole), replicates)
    for corner in zip(*ranges.values(), strict=True):
        plan.at(corner)
    return plan


def run_design(plan: Design, batch: Batch) -> Arrays:
    simulation, (blocks, points, _) = Simulation(plan.scenario), plan.points.shape
    seconds = (points + 1) * (plan.replicates * simulation.replicate_seconds + 0.002)
    # One seed gives another design in another version of SALib.
    drawn = hashlib.sha256(plan.points.tobytes()).hexdigest()
    label = f"{plan.method} design\n{plan.replicates} {list(plan.ranges)} {drawn}"
    return batch.gather(label, plan, range(blocks), Workload(1, seconds, simulation.is_compiled))


def points_table(plan: Design, arrays: Arrays) -> pd.DataFrame:
    """A row for each point and strategy. The indices are those of `pv_change`."""
    block, point, strategy = np.indices(arrays["mean"].shape).reshape(3, -1)
    columns = {"setting": block * plan.points.shape[1] + point, "sample": block}
    for index, (name, is_whole) in enumerate(zip(plan.ranges, plan.is_whole, strict=True)):
        values = plan.points[block, point, index]
        columns[name] = values.round().astype(np.int64) if is_whole else values
    change = arrays["mean"].ravel()
    return pd.DataFrame(columns).assign(
        strategy=labels(names_of(plan.scenario), strategy),
        first_replicate=block * plan.replicates,
        replicates=plan.replicates,
        pv_mean=arrays["centre"][block, strategy] + change,
        pv_change=change,
        pv_change_se=error_of_means(arrays["variance"].ravel(), plan.replicates),
    )


def indices_table(plan: Design, arrays: Arrays) -> pd.DataFrame:
    rows = []
    for index, name in enumerate(names_of(plan.scenario)):
        error = float(error_of_means(arrays["variance"][..., index].mean(), plan.replicates))
        indices = analyse(plan, arrays["mean"][..., index].ravel())
        for (key, (low, high)), columns in zip(plan.ranges.items(), indices, strict=True):
            place = {"strategy": name, "key": key, "range_low": low, "range_high": high}
            rows.append(place | columns | {"point_se": error})
    return pd.DataFrame(rows)


def analyse(plan: Design, outputs: Floats) -> Iterator[dict[str, float]]:
    """Columns for each key."""
    problem, blocks = _problem(plan.ranges), len(plan.points)
    settings = {"num_resamples": _RESAMPLES, "seed": _seed(plan.scenario)}
    if plan.method == "morris":
        from SALib.analyze import morris

        found = morris.analyze(problem, plan.points.reshape(len(outputs), -1), outputs, **settings)
        for index in range(len(plan.ranges)):
            size = _estimate(found, "mu_star", index, blocks, np.inf).columns("mu_star")
            mean, spread = float(found["mu"][index]), float(found["sigma"][index])
            mu = Estimate.around(mean, student_t(blocks) * spread / math.sqrt(blocks))
            yield size | mu.columns("mu") | {"sigma": spread}
        return
    from SALib.analyze import sobol

    found = dict.fromkeys(("S1", "S1_conf", "ST", "ST_conf"), np.zeros(len(plan.ranges)))
    if np.ptp(outputs.reshape(blocks, -1)[:, [0, -1]]) > 0:  # else SALib divides by zero
        found = sobol.analyze(problem, outputs, calc_second_order=False, **settings)
    for index in range(len(plan.ranges)):
        first, total = (_estimate(found, name, index, blocks, 1) for name in ("S1", "ST"))
        yield first.columns("first_order") | total.columns("total_order")


def _estimate(found: Any, name: str, index: int, blocks: int, highest: float) -> Estimate:
    """SALib's normal interval is too narrow for few blocks, so it becomes Student's."""
    value, error = found[name][index], found[f"{name}_conf"][index] / special.ndtri(0.975)
    reach = student_t(blocks) * error * math.sqrt(blocks / (blocks - 1))
    return within(Estimate.around(value, reach), 0, highest)
