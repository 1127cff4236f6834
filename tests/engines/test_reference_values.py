"""The values of the model's specification, from an independent implementation."""

import numpy as np
import pytest

from abm.stats.intervals import quantile_interval, standard_error
from tests.helpers import FIXED_RAIN, scenario, simulate

STRATEGIES = ["none", "Feb", "Jan,Feb", "Feb,Nov", "Jan,Feb,Nov", "Feb,Aug,Nov"]
# Mean PV and median PV in thousands, and the share extinct, over 20,000 replicates.
REFERENCE = {
    "matrix": (
        [288.7, 531.3, 521.5, 697.8, 688.0, 704.5],
        [289.0, 531.9, 518.8, 697.0, 688.9, 705.2],
        [0, 0, 0, 0, 0, 0],
    ),
    "1 ha": (
        [303.1, 597.8, 640.6, 742.6, 698.5, 711.1],
        [295.5, 575.9, 639.8, 745.3, 699.7, 712.0],
        [0.020, 0.267, 0.703, 0.885, 0.997, 0.999],
    ),
    "10 ha": (
        [288.7, 535.3, 535.1, 704.3, 689.3, 705.3],
        [289.0, 535.4, 528.3, 702.4, 690.1, 705.9],
        [0.000, 0.002, 0.054, 0.305, 0.946, 0.983],
    ),
    "own burn-in": (
        [341.6, 615.8, 650.6, 748.1, 701.1, 713.8],
        [298.9, 582.9, 649.4, 751.0, 702.7, 715.2],
        [0.074, 0.309, 0.721, 0.892, 0.997, 0.999],
    ),
}
SETTINGS = {"10 ha": {"run.area_ha": 10}, "own burn-in": {"rats.burn_in": "individual"}}


def test_exact_values():
    exact = scenario(FIXED_RAIN, strategies=["none", "Feb,Nov"], engine="matrix")
    outcome, pv = simulate(exact, 1, monthly=True)
    states = outcome.monthly[0, :, :, 0]
    first = [
        (0, 0, 133, 0),
        (0, 0, 83.657, 0),
        (0, 0, 52.6203, 0),
        (0, 0, 15.4541, 17.0125),
        (112.9633, 0, 4.5388, 15.238),
        (88.6852, 112.9633, 0, 15.7748),
    ]
    last = [(14.4595, 174.8344, 77.7317, 43.0671), (7.4264, 5.0334, 1.7981, 0.9131)]
    assert states[1, :6] == pytest.approx(np.array(first), abs=6e-5)
    assert states[:, 368] == pytest.approx(np.array(last), abs=6e-5)
    assert pv[0] == pytest.approx([318488.5996, 721105.7054], abs=6e-5)


def largest_z(engine, column, planted=None):
    count = 5000
    run = scenario(SETTINGS.get(column, {}), planted or {}, strategies=STRATEGIES, engine=engine)
    outcome, pv = simulate(run, count)
    scores = []
    for index, (mean, median, extinct) in enumerate(zip(*REFERENCE[column], strict=True)):
        values, share = pv[:, index] / 1000, np.mean(outcome.final_females[:, index] == 0)
        scores += [
            (values.mean() - mean) / standard_error(values),
            (np.median(values) - median) / (quantile_interval(values).half_width / 1.96),
            (share - extinct) / np.sqrt(max(extinct * (1 - extinct), 0.002) / count),
        ]
    return np.abs(scores).max() / np.sqrt(1 + count / 20_000)


@pytest.mark.parametrize(
    ("engine", "column"),
    [("matrix", "matrix")]
    + [(engine, column) for engine in ("individual", "cohort") for column in list(REFERENCE)[1:]],
)
def test_statistical_values(engine, column):
    """18 scores against 4: a false-alarm rate of about 0.001."""
    assert largest_z(engine, column) < 4


def test_statistical_values_catch_a_planted_error():
    assert largest_z("individual", "1 ha", {"rats.weanling_survival": 0.475}) > 4


@pytest.mark.parametrize("engine", ["individual", "cohort"])
def test_immigration(engine):
    """False-alarm rate about 0.0003."""
    strategies = ["none", "Feb", "Feb,Nov", "Feb,Aug,Nov"]
    _, pv = simulate(scenario({"rats.immigration": 2}, strategies=strategies, engine=engine), 5000)
    error = pv.std(axis=0) * np.sqrt(1 / 5000 + 1 / 20_000)
    assert (abs(pv.mean(axis=0) - [253_200, 493_100, 570_900, 549_500]) < 4 * error).all()
