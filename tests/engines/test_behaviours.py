"""Users' behaviours on both engines. A test at four standard errors errs once in 15,000."""

import math
from itertools import combinations

import numpy as np
import pytest

import abm
from abm.engines import driver
from abm.engines.individual import behaviour_compiler
from abm.engines.tally import EXPECTED, OBSERVED, VARIANCE
from abm.model.behaviours.rules import with_behaviours
from abm.model.behaviours.shipped import SHIPPED
from abm.model.scenario.policy import calendar_name
from tests.engines.behaviours import Busy, Hardy
from tests.helpers import FIXED_RAIN, HAMLET, SHORT, TYPICAL_RAIN, scenario, simulate

STRATEGIES = ["none", "Feb,Nov"]
VILLAGE = {"fields": HAMLET, "rats": {"dispersal": 0.3, "edge": "open", "immigration": 5}}
ENGINES = ("individual", "mesa")


def behaving(given, *settings, strategies=STRATEGIES, engine="individual"):
    return with_behaviours(scenario(*settings, strategies=strategies, engine=engine), given)


def test_a_behaviour_that_changes_nothing_gives_the_plain_rats():
    class Idle(abm.Behaviour):
        lot: float = 0.0

        def litter(self, month, mean):
            return mean

        def survival(self, month, chance):
            self.lot = self.normal()
            return chance

    for settings in ({"run.area_ha": 8}, VILLAGE, {"rats.litter_size": 11}):
        plain, idle = (simulate(behaving(each, settings), 5, monthly=True) for each in ([], [Idle]))
        assert np.array_equal(plain[0].monthly, idle[0].monthly)
        assert np.array_equal(plain[1], idle[1])


@pytest.mark.parametrize("given", [*([name] for name in SHIPPED), [Busy]], ids=str)
@pytest.mark.parametrize("settings", [{"run.area_ha": 2}, VILLAGE | {"rats.burn_in": "individual"}])
def test_both_engines_give_the_same_rats(given, settings):
    wanted = {"monthly": True, "tally": True, "traits": True}
    compiled, mesa = (
        simulate(behaving(given, SHORT, settings, engine=engine), 1, **wanted)[0]
        for engine in ENGINES
    )
    assert np.array_equal(compiled.monthly, mesa.monthly)
    assert compiled.traits == pytest.approx(mesa.traits, rel=1e-9)
    assert compiled.tally == pytest.approx(mesa.tally, rel=1e-9)
    plain = simulate(behaving([], SHORT, settings), 1, monthly=True)[0]
    assert not np.array_equal(compiled.monthly, plain.monthly)


def test_the_shipped_values_do_not_run_away():
    peaks = simulate(behaving(["frailty"], strategies=["none"]), 100, monthly=True)[0].monthly
    assert peaks[..., 2:].sum(axis=-1).max() < 1500  # females per ha; plain rats reach 400


def two_types_as_counts(replicates, hardy_survival):
    """The spec's rules with NumPy's own samplers: ordinary and hardy rats, Aug to Aug on 1 ha."""
    rng, table = np.random.default_rng(5), scenario().regimes.rates
    young, weaned, adults = np.zeros((3, 2, replicates), dtype=int)
    hardy = rng.binomial(133, 0.1, replicates)
    subadults = np.array([133 - hardy, hardy])
    for month in np.arange(7, 7 + 24) % 12:
        rain = sum(TYPICAL_RAIN[month - lag] for lag in (1, 2, 3))
        row = table["dry" if rain < 200 else "middle" if rain <= 300 else "wet"]
        is_crowded = 2 * (subadults + adults).sum(axis=0) > 150
        births, s1, psi, s2 = (
            np.where(is_crowded, getattr(row["crowded"], name), getattr(row["sparse"], name))
            for name in ("births", "subadult_survival", "maturation", "adult_survival")
        )
        if month == 1:
            s1 = s2 = np.array([[0.1], [hardy_survival]])
        survivors = rng.binomial(subadults, s1)
        matured = rng.binomial(survivors, psi)
        subadults = rng.binomial(weaned, 0.5) + survivors - matured
        young, weaned, adults = (
            rng.poisson(births * adults),
            young,
            matured + rng.binomial(adults, s2),
        )
    return young + weaned + subadults + adults


def test_an_inherited_trait_matches_a_model_of_counts():
    time = {"time": {"first_month": "Aug", "burn_in_months": 0, "years": 2}}
    outcome = simulate(behaving([Hardy], FIXED_RAIN, time, strategies=["Feb"]), 4000, traits=True)[
        0
    ]
    females, hardy, _ = outcome.traits[:, 0, -1, 1].T
    ours = np.array([females - hardy, hardy])

    def largest_z(theirs):
        error = np.sqrt((ours.var(axis=1) + theirs.var(axis=1)) / 4000)
        return (abs(ours.mean(axis=1) - theirs.mean(axis=1)) / error).max()

    assert (
        largest_z(two_types_as_counts(4000, 0.35)) < 4 < largest_z(two_types_as_counts(4000, 0.25))
    )


def test_traits_do_not_leak_between_strategies_that_share_months():
    calendars = [calendar_name(some) for some in combinations((0, 1, 7, 8, 9, 10, 11), 3)]
    settings = (SHORT, VILLAGE, {"rats.burn_in": "individual"})
    together = simulate(behaving([Busy], *settings, strategies=calendars), 3)[1]
    for index in range(0, len(calendars), 3):
        alone = simulate(behaving([Busy], *settings, strategies=[calendars[index]]), 3)[1]
        assert np.array_equal(together[:, index], alone[:, 0])


def test_running_out_of_room_changes_no_trait(monkeypatch):
    run, wanted = behaving([Busy], VILLAGE), {"traits": True, "tally": True}
    roomy = simulate(run, 5, **wanted)[0]
    monkeypatch.setattr(driver, "_ROOM_PER_HA", -400)
    cramped = simulate(run, 5, **wanted)[0]
    assert np.array_equal(roomy.traits, cramped.traits)
    assert np.array_equal(roomy.tally, cramped.tally)


def test_the_tally_expects_the_rates_that_the_hooks_returned():
    run = behaving([Busy], {"run.area_ha": 5})
    sums = simulate(run, 40, tally=True)[0].tally.sum(axis=(1, 2))[0, :6]
    assert (abs(sums[:, OBSERVED] - sums[:, EXPECTED]) <= 4 * np.sqrt(sums[:, VARIANCE])).all()
    assert sums[1, OBSERVED] == sums[1, EXPECTED] > 0


def test_a_parameter_changes_the_rats_and_needs_no_new_compile():
    usual = behaving([Hardy], SHORT)
    before = simulate(usual, 20)[1]
    compiled = len(behaviour_compiler._compiled)
    as_others = usual.with_changes({"behaviours.Hardy.hardy_survival": 0.1})
    after = simulate(as_others, 20)[1]
    assert len(behaviour_compiler._compiled) == compiled
    assert np.array_equal(after, simulate(behaving([], SHORT), 20)[1])
    assert not np.array_equal(after, before)


def test_behaviours_act_in_the_order_given():
    class Spared(abm.Behaviour):
        def survival(self, month, chance):
            return 0.6 if month.poisoned else chance

    def pv(*given):
        return simulate(behaving(given, SHORT, {"run.area_ha": 0.3}, engine="mesa"), 1)[1]

    assert np.array_equal(pv(Hardy, Spared), pv(Spared))
    assert not np.array_equal(pv(Spared, Hardy), pv(Spared))


def test_founders_have_the_ages_of_the_stated_rule():
    time = {"first_month": "Aug", "burn_in_months": 0, "years": 1}
    rates = scenario().regimes.in_order
    staying = np.mean(
        [[each.subadult_survival * (1 - each.maturation), each.adult_survival] for each in rates],
        axis=0,
    )
    extra, spread = staying / (1 - staying), np.sqrt(staying) / (1 - staying)
    for stage, mean, deviation in (
        ("weanlings", 1, 0),
        ("subadults", 2 + extra[0], spread[0]),
        ("adults", 3 + extra.sum(), math.hypot(*spread)),
    ):
        settings = {"time": time, "rats.start": {"subadults": 0, stage: 20_000}}
        outcome = simulate(behaving([], settings, strategies=["none"]), 1, traits=True)[0]
        females, total, _ = outcome.traits[0, 0, 0, 0]
        assert abs(total / females - mean) <= 4 * deviation / math.sqrt(females)


def test_draws_are_standard_and_unrelated():
    class Drawing(abm.Behaviour):
        first: float = 0.0
        bell: float = 0.0
        product: float = 0.0
        across_hooks: float = 0.0

        def survival(self, month, chance):
            self.first, self.bell = self.uniform(), self.normal()
            self.product = self.first * self.uniform()
            return chance

        def at_birth(self, mother, month):
            self.survival(month, 0.0)
            self.after_month(month)

        def after_month(self, month):
            self.across_hooks = self.first * self.uniform()

    outcome = simulate(behaving([Drawing], SHORT, {"run.area_ha": 100}), 1, traits=True)[0]
    females, total, squares = outcome.traits[0, 0, 1:, 1:].sum(axis=0).T
    mean, variance = total / females, squares / females - (total / females) ** 2
    assert (abs(mean - [0.5, 0, 0.25, 0.25]) < 4 * np.sqrt(variance / females)).all()
    assert variance[:2] == pytest.approx([1 / 12, 1], rel=0.01)
