import numpy as np
import pandas as pd
import pytest

import abm
from abm.studies.sensitivity.findings import _keys, _rates
from abm.studies.sensitivity.global_indices import Design, analyse
from tests.helpers import FIXED_RAIN, SHORT

COSTS = {"economics.fixed_cost": (0, 30_000), "economics.fertiliser_price": (0, 250)}
DISCOUNTED_YEARS = 1 / 1.07 + 1 / 1.07**2
QUICK = {"poison": "Feb", "replicates": 3, "samples": 4, "settings": SHORT}


@pytest.fixture(scope="module")
def result():
    vary = COSTS | {"rats.max_females": (10**6, 10**7)}
    return abm.sensitivity(**QUICK | {"vary": vary, "engine": "matrix"})


def test_elasticities_of_growth_sum_to_one(result):
    """Each entry of the matrix is proportional to one rate, maturation aside."""
    table = result.elasticities
    assert table.query("rate != 'maturation'").growth_elasticity.sum() == pytest.approx(1, abs=0.01)
    by_rate = table.groupby("rate").growth_elasticity.sum()
    assert by_rate.births == pytest.approx(by_rate.weanling_survival, abs=0.01)
    assert len(table) == 27


@pytest.mark.parametrize(
    ("rate", "key", "ends"),
    [
        ("poisoned", "poison.survival", (0.095, 0.105)),
        ("nestling", "rats.nestling_survival", (0.95, 1)),
    ],
)
def test_elasticities_of_pv_are_differences_of_runs(result, rate, key, ends):
    def pv(settings):
        return abm.run(result.scenario, settings=settings, keep=0).summary.pv_mean.item()

    row = result.elasticities.set_index("rate").loc[f"{rate}_survival"]
    slope = (pv({key: ends[1]}) - pv({key: ends[0]})) / (ends[1] - ends[0])
    assert row.pv_elasticity == pytest.approx(slope * row.value / pv({}))
    assert slope != 0


def test_morris_finds_linear_costs_and_an_idle_key(result):
    expected = [-10_000 * DISCOUNTED_YEARS, -30_000 * DISCOUNTED_YEARS, 0]
    assert result.morris.mu.tolist() == pytest.approx(expected)
    assert result.morris.sigma.max() < 1e-6


def test_effects_of_one_sign_give_mu_star_the_interval_of_mu():
    points = np.array([[[0.0], [2 / 3]]] * 4)
    plan = Design(abm.Scenario(), {"key": (0, 1)}, "morris", points, (False,), 1)
    (row,) = analyse(plan, np.array([0, 20, 0, 22, 0, 23, 0, 27.0]))
    assert row["mu_star_high"] - row["mu_star"] == pytest.approx(row["mu_high"] - row["mu"], 0.1)


@pytest.mark.parametrize(("errors", "words"), [(2.5, "within sampling error"), (4, "depends most")])
def test_the_largest_of_27_effects_must_stand_out_from_all(result, errors, words):
    name = "shillings_per_percent"
    effect = np.eye(27)[0] * errors
    columns = {name: effect, f"{name}_low": effect - 1.96, f"{name}_high": effect + 1.96}
    assert words in list(_rates(result.elasticities.assign(**columns), 1000))[1]


def test_a_key_whose_effects_have_no_sign_may_be_noise(result):
    assert "noise of sampling" not in _keys(result.morris)
    assert "noise of sampling" in _keys(result.morris.assign(mu_high=1.0))


def test_sobol_shares_follow_the_squares_of_linear_ranges():
    result = abm.sensitivity(**QUICK | {"vary": COSTS, "method": "sobol", "samples": 32})
    for column in ("first_order", "total_order"):
        assert result.sobol[column].tolist() == pytest.approx([0.1, 0.9], abs=0.06)


def test_nothing_to_find_gives_sentences_and_no_nan():
    settings = SHORT | FIXED_RAIN | {"poison.survival": 0, "rats.start.subadults": 0}
    given = {"poison": "Jan-Dec", "replicates": 1, "settings": settings, "method": "sobol"}
    result = abm.sensitivity(**QUICK | given, vary={"crop.harvest_loss_kg": (0, 1)})
    assert "no rare rat is left" in result.findings[0]
    assert "no rate changes" in result.findings[1]
    assert "none of the varied keys" in result.findings[2]
    assert not any(table.isna().any().any() for table in result.tables.values())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "poison.survival"], "expected a key and a range"),
        (["--vary", "poison.survival=0.2:0.1"], "and then a higher one"),
        (["--vary", "poison.survival=0.2:2"], "less than or equal to 1"),
        (["--vary", "poison.survivl=0:1"], "Did you mean 'survival'"),
        (["--vary", "run.seed=1:9"], "not a parameter"),
        (["--vary", "crop.juveniles_do_damage=0:1"], "does not hold a number"),
        (["--vary", "crop.background_loss=0:.16", "--vary", "crop.planting_loss=0:.9"], "together"),
        (["--method", "sobol", "--samples", "100"], "a power of 2"),
    ],
)
def test_refusals(cli, flags, message):
    run = cli("sensitivity", *flags)
    assert (run.status, message in run.err) == (2, True)


def test_the_command_repeats_from_its_scenario(cli):
    flags = ("--vary", "time.years=1:2", "--vary", "poison.survival=0:0.2", "--samples", 4)
    run = cli("sensitivity", *flags, "--replicates", 2, "--set", "time.years=1", "--out", "a")
    assert "Morris" in run.out
    pd.testing.assert_frame_equal(abm.load("a").morris, abm.sensitivity("a", jobs=2).morris)


def test_a_varied_option_keeps_an_engine_that_can_run_it_and_is_listed_as_assumed():
    settings = {"time.years": 1, "study.sensitivity.cohort_above": 0.5}
    vary = {"rats.bait_shyness.share": (0, 0.2)}
    result = abm.sensitivity(poison="Feb", vary=vary, samples=4, replicates=2, settings=settings)
    assert not any("cohort" in sentence for sentence in result.findings)
    assert any("avoidance 0.8, inheritance 0.9 [assumed]" in note for note in result.assumptions)


def test_a_doubt_about_the_end_of_a_range_is_a_warning():
    asked = {"poison": "Feb", "replicates": 2, "samples": 4, "engine": "matrix"}
    with pytest.warns(abm.ScenarioWarning, match="dispersal_preference"):
        abm.sensitivity(vary={"rats.dispersal_preference": (0, 1)}, **asked)
