import numpy as np
import pytest

import abm
from abm.inference.fitting import unfitted
from abm.model.assumptions import assumptions
from abm.model.chance.draws import draw
from abm.model.chance.rate_draws import fit_normals
from abm.model.options import FACTORS
from abm.model.parameters import (
    ParameterSets,
    covariance_root,
    fitted_values,
    stated_values,
    to_fitting_scale,
)
from tests.helpers import FIXED_RAIN, SHORT, TYPICAL_RAIN, scenario, simulate

USUAL = [sum(TYPICAL_RAIN[month - back] for back in range(1, 7)) for month in range(12)]


def logs(name, changes, replicates=1):
    factors = draw(scenario(SHORT, changes), range(replicates)).rates.factors
    return np.log(factors[..., FACTORS.index(name)])


def test_nothing_is_drawn_by_default():
    assert set(vars(draw(scenario(), [0]).rates).values()) == {None}
    assert scenario().variation.notes() == []


def test_waves_peak_in_the_months_that_the_keys_name():
    for term, peak in (("cos", 0), ("sin", 3)):
        from_january = logs("births", {f"variation.births.{term}": 0.5})[0, 1:13]
        assert (from_january.argmax(), from_january.max()) == (peak, pytest.approx(0.5))


@pytest.mark.parametrize(("times", "wetness"), [(1, 0), (3**-0.5, 0.8), (100, -1)])
def test_wetness_compares_six_months_with_the_usual_and_levels_off(times, wetness):
    usual = [times * (mm + 50) - 50 for mm in USUAL]  # tanh(log 3) is 0.8
    changes = FIXED_RAIN | {"variation.usual_rain_mm": usual, "variation.maturation.wet": 1}
    assert logs("maturation", changes) == pytest.approx(wetness, abs=1e-6)


def test_wetness_needs_the_usual_rain():
    with pytest.raises(abm.InputError, match="usual_rain_mm"):
        scenario({"variation.births.wet": 1})


def test_spells_have_their_spread_memory_and_season():
    """The bounds are five standard errors: a false alarm has a chance below 1e-5."""
    changes = {"variation.births.spells": 0.5, "variation.spell_months": 4}
    found = logs("births", changes | {"variation.spell_cos": np.log(2)}, 4000)
    january, april, july = found[:, 13], found[:, 16], found[:, 19]
    assert [january.std(), april.std(), july.std()] == pytest.approx([1, 0.5, 0.25], rel=0.056)
    assert np.corrcoef(january, april)[0, 1] == pytest.approx(np.exp(-3 / 4), abs=0.06)


def test_the_level_scales_the_whole_population():
    level = {"variation.level": 0.4, "rats.immigration": 1}
    assert logs("capacity", level) == pytest.approx(logs("immigration", level))
    thrice = {"variation.capacity.scale": 3, "variation.immigration.scale": 3}
    one, other = (
        simulate(scenario(SHORT, level, each, engine="matrix"), 3, monthly=True)[0].monthly
        for each in ({}, thrice | {"rats.start.subadults": 399})
    )
    assert other == pytest.approx(3 * one)


def test_a_replicate_is_the_same_in_any_batch():
    fitted = abm.load_scenario("morogoro-fitted", SHORT)
    many, one = draw(fitted, range(70)).rates, draw(fitted, [41]).rates
    assert (many.factors[41] == one.factors[0]).all()
    assert (many.tables[41] == one.tables[0]).all()
    assert (many.tables[40] != many.tables[41]).all()


def test_mesa_and_individuals_have_the_same_rats_under_the_fit():
    small = SHORT | {"run.area_ha": 0.2, "strategies": ["Feb"]}
    mesa, individual = (
        simulate(abm.load_scenario("morogoro-fitted", small | {"run.engine": engine}), 2)[1]
        for engine in ("mesa", "individual")
    )
    assert (mesa == individual).all()


def test_draws_of_the_fit_have_its_mean_and_covariance():
    """The bounds are five standard errors."""
    fitted = abm.load_scenario("morogoro-fitted")
    sets = ParameterSets.drawn(fitted, fit_normals(fitted, np.arange(4000)))
    keys = ["variation.immigration.sin", "rats.immigration"]
    found = to_fitting_scale(keys, np.hstack([sets.terms["sin"][4], sets.immigration]))
    rows = [fitted.variation.fitted_keys.index(key) for key in keys]
    root = covariance_root(fitted)[rows]
    spreads = np.linalg.norm(root, axis=1)
    assert (found.mean(axis=0) - fitted_values(fitted)[rows]) / spreads == pytest.approx(
        0, abs=0.08
    )
    assert found.std(axis=0) == pytest.approx(spreads, rel=0.056)
    assert np.corrcoef(found.T)[0, 1] == pytest.approx(root[0] @ root[1] / spreads.prod(), abs=0.08)


def test_a_setting_moves_a_fitted_value_and_uncertainty_can_be_left_out():
    changes = {"variation.fit.uncertain": False, "regimes.rates.dry.sparse.births": 2}
    fitted = abm.load_scenario("morogoro-fitted", SHORT | changes | {"rats.female_share": 1})
    assert draw(fitted, range(3)).rates.tables[:, 0, 0] == pytest.approx(2)


def test_a_value_set_after_the_fit_is_not_called_fitted_and_outlives_a_refit():
    changed = abm.load_scenario("morogoro-fitted", {"rats.immigration": 5})
    assert "not fitted: rats.immigration 5 [assumed]." in " ".join(assumptions(changed))
    assert (unfitted(changed).rats.immigration, unfitted(changed).rats.female_share) == (5, 1)


def test_dispersal_on_top_of_fitted_immigration_is_told():
    moving = abm.load_scenario("morogoro-fitted", {"rats.dispersal": 0.1})
    assert "dispersal adds to it" in " ".join(assumptions(moving))


def test_a_fit_that_does_not_match_its_scenario_is_refused():
    fit = abm.load_scenario("morogoro-fitted").variation.fit
    with pytest.raises(abm.InputError, match="line 2 of values"):
        scenario({"variation.fit": fit.to_dict() | {"values": [fit.values[0]] * 2}})
    with pytest.raises(abm.InputError, match="no such value"):
        draw(scenario({"variation.fit": fit.to_dict() | {"values": ["rats.wings 1 1 1"]}}), [0])


def test_the_shipped_fit_is_called_fitted_and_credited():
    result = abm.run("morogoro-fitted", replicates=2, engine="matrix", settings=SHORT)
    said = " ".join(result.assumptions)
    assert "[fitted] to 362 trapping sessions" in said
    assert "CC BY-SA 4.0" in said
    assert "rats.immigration" not in said
    assert set(result.scenario.variation.fitted_keys) <= set(stated_values(result.scenario))
