"""The branching process against long decimals, and growth when rare against eigenvalues."""

import math
from dataclasses import replace
from decimal import Decimal, localcontext

import numpy as np
import pytest

from abm.engines.simulation import Simulation
from abm.model.chance.draws import draw
from abm.model.months import Timeline
from abm.model.world import build_world, encode_policies
from abm.studies.common.branching import log_extinction_chance
from abm.studies.common.rare_growth import yearly_log_growth
from tests.helpers import FIXED_RAIN, HAMLET, scenario


def one_regime(births, subadult_survival, maturation, adult_survival):
    rates = dict(locals())
    classes = {"rain_classes": [{"name": "any"}], "density_classes": [{"name": "all"}]}
    return {"regimes": classes | {"rates": {"any": {"all": rates}}}}


def by_long_decimals(rates, litter, females, months):
    """The textbook recursion, in which 500 digits make cancellation harmless."""
    with localcontext(prec=500):
        births, s1, psi, s2 = map(Decimal, rates)
        size = Decimal(litter) or births
        ends = [Decimal(0)] * 4
        for _ in range(months):
            young = 1 - births / size + births / size * (size * (ends[0] - 1)).exp()
            subadult = 1 - s1 + s1 * (psi * ends[3] + (1 - psi) * ends[2])
            ends = [ends[1], (1 + ends[2]) / 2, subadult, young * (1 - s2 + s2 * ends[3])]
        return float(sum(count * end.ln() for count, end in zip(females, ends, strict=True)))


@pytest.mark.parametrize(
    ("rates", "litter", "females", "size"),
    [
        ((5.0, 0.6, 0.5, 0.6), 0, (1, 2, 3, 4), (1, 100)),
        ((5.0, 0.6, 0.5, 0.6), 11, (1, 2, 3, 4), (1, 100)),
        ((5.0, 0.6, 0.5, 0.6), 0, (0, 0, 10**6, 0), (1e4, 1e7)),  # the chance underflows
        ((90.0, 0.999, 1.0, 0.999), 0, (0, 0, 0, 1), (37, 100)),  # 1 minus it rounds to 1
        ((0.01, 0.01, 0.1, 0.01), 0, (0, 0, 5, 0), (1e-99, 1e-30)),  # it rounds to 1
    ],
)
def test_chances_keep_their_digits(rates, litter, females, size):
    run = scenario(one_regime(*rates), {"rats.litter_size": litter})
    draws = draw(run, [0], timeline=Timeline(7, 0, 36))
    world = build_world(run, encode_policies(run, run.strategies), draws)
    found = log_extinction_chance(run, world, np.reshape(females, (1, 1, 1, 4)), [5, 36])[0, 0]
    expected = [by_long_decimals(rates, litter, females, months) for months in (5, 36)]
    assert found == pytest.approx(expected, rel=1e-11, abs=0)
    assert size[0] < -found[1] < size[1]


def test_growth_in_a_constant_world_is_the_leading_eigenvalue():
    def monthly(s1, s2):
        return np.array([[0, 0, 0, 5], [1, 0, 0, 0], [0, 0.5, s1 * 0.7, 0], [0, 0, s1 * 0.3, s2]])

    plain = np.linalg.matrix_power(monthly(0.6, 0.7), 11)
    years = plain @ monthly(0.6, 0.7), plain @ monthly(0.1, 0.1)
    run = scenario(one_regime(5, 0.6, 0.3, 0.7), strategies=["none", "Feb"])
    expected = [math.log(abs(np.linalg.eigvals(year)).max()) for year in years]
    assert yearly_log_growth(run, [0])[0] == pytest.approx(expected, abs=1e-6)


def test_growth_across_fields_is_that_of_the_matrix_engine_from_a_trace():
    settings = {"fields": HAMLET[:3], "rats.dispersal": 0.3}
    run = scenario(FIXED_RAIN, settings, strategies=["Feb"], engine="matrix")
    trace = replace(draw(run, [0], timeline=Timeline(7, 0, 240)), start=np.full((1, 4), 1e-60))
    monthly = Simulation(run, monthly=True, timeline=trace.timeline)(trace).monthly[0, 0]
    expected = math.log(monthly[240].sum() / monthly[228].sum())
    assert yearly_log_growth(run, [0])[0, 0] == pytest.approx(expected, abs=1e-5)
    leaking = run.with_changes({"rats.edge": "open"})
    assert yearly_log_growth(leaking, [0])[0, 0] < expected - 0.5
