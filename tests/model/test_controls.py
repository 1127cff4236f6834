"""Controls other than poison. A test at four standard errors errs once in 15,000."""

from itertools import combinations

import numpy as np
import pytest

import abm
from abm.model.scenario.policy import calendar_name, parse_policy
from abm.studies.village.cooperation import shifted
from tests.helpers import FIXED_RAIN, HAMLET, SHORT, scenario, simulate

SPEC = {
    "fertility: Apr,Jul": (19072.7972, [2.0569, 47.5728, 37.6700, 39.6891]),
    "trapping: Jan,Feb": (398141.6236, [111.5579, 55.1377, 24.3985, 14.1764]),
    "Feb; trapping: Feb; fertility: May": (343275.1815, [24.1811, 21.5875, 10.5946, 12.2810]),
}
STILL = {"births": 2, "subadult_survival": 1, "maturation": 0, "adult_survival": 1}
ONE_REGIME = {
    "regimes": {
        "rain_classes": [{"name": "any"}],
        "density_classes": [{"name": "all"}],
        "rates": {"any": {"all": STILL}},
    },
    "time": {"first_month": "Aug", "burn_in_months": 0, "years": 2},
    "rats": {"start": {"subadults": 0, "adults": 100}, "weanling_survival": 0},
    "crop.yield_ceiling_kg": 3000,
}


@pytest.mark.parametrize("policy", SPEC)
def test_the_exact_values_of_the_spec(policy):
    outcome, pv = simulate(
        scenario(FIXED_RAIN, strategies=[policy], engine="matrix"), 1, monthly=True
    )
    assert pv[0, 0] == pytest.approx(SPEC[policy][0], abs=5e-5)
    assert outcome.monthly[0, 0, -1, 0] == pytest.approx(SPEC[policy][1], abs=5e-5)


def test_a_control_lasts_into_the_next_year_and_does_not_stack():
    run = scenario(ONE_REGIME, strategies=["fertility: Jun,Jul"], engine="matrix")
    born = simulate(run, 1, monthly=True)[0].monthly[0, 0, 1:16, 0, 0]
    assert born.tolist() == [200] * 10 + [50] * 4 + [200]


def test_a_control_stays_in_force_after_its_condition_has_lapsed():
    owls = {"controls.owls": {"kill": 0.5, "months": 3, "cost": 10}}
    policy = "owls: Jan-Dec if density > 150"
    result = abm.run(poison=policy, engine="matrix", replicates=1, settings=ONE_REGIME | owls)
    assert result.monthly["adults"][:5].tolist() == [100, 50, 25, 12.5, 12.5]
    assert result.monthly["controls"][:4].tolist() == ["owls"] * 3 + [""]
    assert result.events.query("event == 'owls'")["month"].tolist() == [0]
    assert result.yearly["control_cost"].tolist() == [10, 0]
    assert "controls.owls: kill 0.5, births 1, months 3, cost 10 [assumed]." in result.assumptions


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix", "mesa"])
def test_a_control_is_paid_for_rats_or_no_rats(engine):
    strategies = ["none", "fertility: Sep,May; trapping: Oct if density > 1"]
    run = scenario(SHORT, {"rats.start.subadults": 0}, strategies=strategies, engine=engine)
    (pv,) = simulate(run, 1)[1]
    assert pv[0] - pv[1] == pytest.approx(26_000 * (1 / 1.07 + 1 / 1.07**2))


def test_a_month_is_counted_once_whoever_needs_the_count():
    policy = "Feb,Mar if density > 9; trapping: Mar,Apr if density < 9; Jun if rain > 9; Nov"
    free, paid = (
        simulate(scenario(SHORT, {"economics.count_cost": cost}, strategies=[policy, "Feb"]), 3)[1]
        for cost in (0, 100)
    )
    assert free - paid == pytest.approx(np.array([[300 * (1 / 1.07 + 1 / 1.07**2), 0]] * 3))


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix"])
def test_other_strategies_and_idle_controls_change_nothing(engine):
    idle = {"controls.idle": {"months": 4}}
    plain = simulate(scenario(strategies=["Feb"], engine=engine), 20)[1]
    mixed = simulate(
        scenario(idle, strategies=["trapping: May", "Feb", "Feb; idle: Jun"], engine=engine), 20
    )[1]
    assert np.array_equal(mixed[:, 1:], np.hstack([plain, plain]))


@pytest.mark.parametrize("engine", ["individual", "matrix"])
def test_sharing_months_between_strategies_changes_nothing(engine):
    calendars = [calendar_name(some) for some in combinations((0, 6, 7, 8, 9, 10), 2)]
    policies = [
        policy
        for calendar in calendars
        for policy in (
            f"fertility: {calendar}",
            f"Oct; trapping: {calendar}",
            f"trapping: Aug; fertility: {calendar} if density > 200",
        )
    ]
    together = simulate(scenario(SHORT, strategies=policies, engine=engine), 4)[1]
    for index, policy in enumerate(policies):
        alone = simulate(scenario(SHORT, strategies=[policy], engine=engine), 4)[1]
        assert np.array_equal(together[:, index], alone[:, 0]), policy


@pytest.mark.parametrize("engine", ["individual", "cohort"])
def test_the_one_step_check_passes(engine):
    """False-alarm rate 0.001."""
    settings = {"fields": HAMLET, "rats.dispersal": 0.2, "rats.litter_size": 11}
    policy = "Feb; trapping: Feb,Sep; fertility: May if density > 50"
    result = abm.compare(poison=policy, engine=engine, replicates=300, settings=settings)
    assert "passes" in set(result.one_step.verdict)
    assert "fails" not in set(result.one_step.verdict)


def test_the_exact_extinction_follows_a_control():
    from abm.model.chance.draws import draw
    from abm.model.world import build_world, encode_policies
    from abm.studies.common.branching import log_extinction_chance

    rats = {
        "rats.start.adults": 3,
        "rats.weanling_survival": 0.5,
        "regimes.rates.any.all.births": 0.3,
    }
    run = scenario(ONE_REGIME, rats, strategies=["trapping: Aug-Jul; fertility: Sep"])
    world = build_world(run, encode_policies(run, run.strategies), draw(run, [0]))
    exact = np.exp(log_extinction_chance(run, world, np.array([[[[0, 0, 0, 3]]]]), [6]))[0, 0, 0]
    extinct = simulate(run, 20_000, monthly=True)[0].monthly[:, 0, 6].sum(axis=(1, 2)) == 0
    assert 0.2 < exact < 0.8
    assert abs(extinct.mean() - exact) < 4 * np.sqrt(exact * (1 - exact) / 20_000)


def test_a_behaviour_models_the_rats_that_ate_the_bait():
    class Baited(abm.Behaviour):
        is_sterile: bool = False

        def after_month(self, month):
            if month.applied("lure") and self.uniform() < 0.75:
                self.is_sterile = True

        def litter(self, month, mean):
            return 0 if self.is_sterile and month.in_force("lure") else mean

    settings = ONE_REGIME | {"controls.lure.months": 3, "run.area_ha": 20}
    trial = {"poison": "lure: Sep", "behaviour": Baited, "replicates": 1, "settings": settings}
    compiled, mesa = (abm.run(engine=each, **trial).monthly for each in ("individual", "mesa"))
    assert compiled.equals(mesa)
    assert compiled["nestlings"][1:6].tolist() == pytest.approx(
        [4000, 4000, 1000, 1000, 4000], abs=350
    )
    with pytest.raises(abm.InputError, match=r"Baited: 'lure' is not a control"):
        abm.run(behaviour=Baited)


@pytest.mark.parametrize(
    ("typed", "tidy"),
    [
        ("feb;Fertility : may, mar if density>20", "Feb; Fertility: Mar,May if density > 20"),
        ("none; trapping: 1; trapping: 3", "trapping: Jan,Mar"),
        ("poison: Feb; fertility: none", "Feb"),
        ("symptomatic; trapping: Mar", "Mar,Jul if density > 150; trapping: Mar"),
    ],
)
def test_a_policy_is_spelt_tidily(typed, tidy):
    assert parse_policy(typed).text == tidy
    assert parse_policy(tidy) == parse_policy(typed)


def test_shifting_a_policy_leaves_the_names_of_controls():
    assert shifted("Feb; Marigold: Mar,Dec", 1) == "Mar; Marigold: Apr,Jan"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--strategy", "fertilty: May"], "'fertilty' is not a control. Did you mean 'fertility'?"),
        (["--strategy", "Feb, fertility: May"], "is not a control"),
        (["--strategy", "trapping: Feb fertility: May"], "Put ';' between two"),
        (["--strategy", "fertility:"], "calendar is empty"),
        (["--set", "controls.trapping.kill=1.5"], "controls.trapping.kill: should be less than"),
        (["--set", "controls.fertility.months=0"], "controls.fertility.months: should be greater"),
        (["--set", "controls.owls.cost=-1"], "controls.owls.cost: should be greater"),
        (["--set", "controls.owls.kil=0.1"], "Did you mean 'kill'?"),
        (["--set", "controls.poison.kill=0.1"], "poison has its own section"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    outcome = cli("run", *arguments)
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())


def test_a_name_stays_text(tmp_path):
    name = "=<b>$5_$[red]"
    settings = SHORT | {"controls": {name: {"kill": 0.3}}}
    abm.run(poison=f"{name}: Feb", replicates=2, settings=settings, out=tmp_path, csv=True)
    stored = abm.load(tmp_path)
    assert name in set(stored.events["event"]) & set(stored.monthly["controls"])
    assert "<b>$5" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    for table in ("summary", "events", "monthly", "example_months"):
        cells = (
            (tmp_path / f"{table}.csv").read_text(encoding="utf-8").replace("\n", ",").split(",")
        )
        assert not [cell for cell in cells if cell.strip('"').startswith("=")]
    assert abm.run(tmp_path).replicates["pv"].equals(stored.replicates["pv"])


def test_a_sweep_charges_each_settings_own_cost_of_a_count():
    trial = {"poison": "symptomatic", "replicates": 3, "settings": SHORT}
    pv = abm.sweep(vary={"economics.count_cost": [0, 1000]}, **trial).sweep["pv_mean"]
    assert pv[0] - pv[1] == pytest.approx(2000 * (1 / 1.07 + 1 / 1.07**2))


def test_a_misspelt_controls_key_is_warned_of():
    with pytest.warns(abm.ScenarioWarning, match="traping is used by no .* mean 'trapping'"):
        abm.run(poison="trapping: Feb", replicates=1, settings={"controls.traping.kill": 0.8})
