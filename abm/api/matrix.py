"""`abm.matrix`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from abm.api.keywords import DESCRIPTIONS, Settings
from abm.api.prepare import companion_changes, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location
from abm.studies.common.precision import Precision
from abm.studies.matrix.loading import Source, load_matrix_scenario
from abm.studies.matrix.model import PairFunction
from abm.studies.matrix.scenario import MatrixScenario
from abm.studies.matrix.study import matrix_study, resolve

# Every other keyword sets the scenario's key of the same name.
_NOT_SCENARIO_KEYS = {*DESCRIPTIONS, "function", "crowding", "capacity"}


@public
def matrix(
    scenario: Source = None,
    *,
    survival: Any = None,
    fecundity: Any = None,
    clonal: Any = None,
    matrix: Any = None,
    births: Any = None,
    compadre: Location | None = None,
    model: int | str | Sequence[int | str] | None = None,
    transpose: bool | None = None,
    stages: str | Sequence[str] | None = None,
    start: Any = None,
    steps: int | None = None,
    offspring: str | None = None,
    dispersion: float | None = None,
    breeders: str | None = None,
    weights: str | Sequence[float] | None = None,
    transitions: Any = None,
    cycle: bool | str | Sequence[str | int] | None = None,
    crowding: str | Mapping[str, Any] | None = None,
    capacity: float | None = None,
    function: PairFunction | None = None,
    below: float | None = None,
    tolerance: float | str | None = None,
    replicates: int | None = None,
    precision: float | str | None = None,
    max_replicates: int | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Location | None = None,
    csv: bool = False,
) -> Result[MatrixScenario]:
    """Check any stage matrix against whole individuals, and find from what size it is good enough.

    Columns are "from", and rows "to". Tables: `summary`, `good_enough`, `sizes`, `descriptors`,
    `abundance`, `extinction`, `variance`, `one_step`, `replicates`, `trajectories`.

    Args:
        scenario: A TOML file, a result folder, a dictionary of its keys, or a shipped example:
            "killer-whale" (the default), "loggerhead" or "hudsonia". The keywords override it.
        survival: U, the chances to survive into each stage: an array, a data frame, a file, or
            text such as "[0 0; 0.5 0.8]". A list or dictionary of them gives several environments.
        fecundity: F, the mean young born into each stage, in the same forms.
        clonal: C, the mean clonal young, which are added to F.
        matrix: The whole matrix A, in place of those three. It needs `births`.
        births: The cells of A that are births: a row, "ROW:COLUMNS" as in "1:3-6", a list of
            those, or an array of true and false. Stages go by name, or count from 1.
        compadre: Rcompadre's flat export, in place of the matrices.
        model: Its row from 1, or a species. Several are environments.
        transpose: Whether the rows are "from" in all that is given.
        stages: Their names. By default those of the matrices.
        start: A count for each stage, or a total to spread over the stable stages. Default: 100.
        steps: The horizon. By default 100, or fewer if the matrix would pass 1e12.
        offspring: "poisson" (the default), "bernoulli" or "negative_binomial".
        dispersion: k of the negative binomial, whose variance is mean + mean^2 / k.
        breeders: "all" (the default), or "survivors" of the step, as after a post-breeding census.
        weights: How often each environment comes. By default equally often.
        transitions: A Markov chain of the environments, as a matrix whose columns sum to 1.
        cycle: The environments in a fixed order, by name or from 1; or True for the order given.
        crowding: "ricker" or "beverton_holt", or a dictionary with `kind`, `capacity`, `acts_on`
            and `stages`. By default it thins fecundity, and all stages count.
        capacity: K of the crowding.
        function: A function of (counts, step, environment), the last two from 0, that returns U
            and F for that step. It is far slower than `crowding`.
        below: The total under which a population is quasi-extinct. By default a tenth of the start.
        tolerance: How far from the matrix 95% of populations may stray. Default: 0.1.
        replicates: How many populations. By default 2,000, or fewer for a large matrix.
        settings: Keys of the scenario to change, as in `{"crowding.acts_on": "survival"}`.
    """
    keywords = dict(locals())
    given = {name: value for name, value in keywords.items() if name not in _NOT_SCENARIO_KEYS}
    given["crowding.kind" if isinstance(crowding, str) else "crowding"] = crowding
    given["crowding.capacity"] = capacity
    changes = {name: value for name, value in given.items() if value is not None}
    loaded = load_matrix_scenario(scenario, companion_changes(keywords) | changes, function)
    loaded, options = with_options(loaded, "matrix", Precision, keywords)
    resolved, stage_model, doubts = resolve(loaded, function)
    work = partial(matrix_study, resolved, stage_model, options)
    return run_and_store("matrix", resolved, work, keywords, extra_warnings=doubts)
