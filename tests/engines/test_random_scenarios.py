"""`individual` equals `mesa` on scenarios that no one picked."""

import random
import re
import subprocess
import sys

import pytest

import abm
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import dotted_keys
from tests.engines.random_scenarios import check_engines_agree, random_settings
from tests.helpers import ENVIRONMENT, ROOT

# Keys that reach no engine: labels, ways to read a file, and plain numbers of the accounts.
NOT_DRAWN = re.compile(
    r"format_version|description|study|inputs|warnings|run\.(engine|agent)|.*\.file|fields\.<name>\.[xy]"
    r"|rain\.(?!draw|replay_year|lags|values|record).*|variation\.(fit|trapping_error).*"
    r"|regimes\.(rain_classes\.<name>\.up_to|density_classes\.<name>\.below)"
    r"|crop\.(fertiliser|yield|background|planting_loss|half_loss|harvest_loss).*"
    r"|regimes\.marked.*|economics\.(\w+_price|fixed_cost)"
)


@pytest.mark.parametrize("seed", range(40))
def test_the_engines_agree(seed):
    check_engines_agree(seed)


def test_compiled_code_stays_within_its_arrays(tmp_path):
    """The cache does not tell checked code from unchecked, so it gets a folder of its own."""
    checked = ENVIRONMENT | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "tests.engines.random_scenarios", "25"]
    subprocess.run(command, cwd=ROOT, env=checked, check=True)


def paths_in(value, path=""):
    yield path
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from paths_in(inner, f"{path}.{name}".lstrip("."))
    elif isinstance(value, list):
        for inner in value:
            yield from paths_in(inner, f"{path}.item")


def test_every_key_that_reaches_an_engine_is_drawn():
    rng = random.Random(0)
    drawn = "\n".join({path for _ in range(100) for path in paths_in(random_settings(rng))})
    missing = [
        name
        for name, _ in dotted_keys(Scenario)
        if not NOT_DRAWN.fullmatch(name)
        and not re.search("^" + name.replace("<name>", r"\w+") + r"(\.|$)", drawn, re.MULTILINE)
    ]
    assert missing == []


def test_litters_that_fill_one_regime_give_the_same_rats_for_any_workers():
    """All adults are pregnant in one regime only, so months differ in the path that they take."""
    settings = {"rats.litter_size": 6.64}
    one, two = (abm.run(settings=settings, replicates=4000, jobs=jobs, keep=0) for jobs in (1, 2))
    assert one.replicates.equals(two.replicates)
    cohort = abm.run(settings=settings, replicates=4000, engine="cohort", keep=0).summary.iloc[0]
    gap = one.summary["pv_mean"][0] - cohort["pv_mean"]
    assert abs(gap) < 4 * 2**0.5 * cohort["pv_se"]  # errs less than once in 10,000
