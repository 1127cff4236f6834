import inspect

import numpy as np
import pandas as pd
import pytest

import abm
from abm.engines.individual import behaviour_steps
from abm.studies.compare import runs, view
from abm.studies.compare.best import behaviour_best_row
from tests.shown import PLACE, assert_curve, assert_table, figures_of, interval, panel
from tests.small_results import SMALL_AREAS, compare, trial


@pytest.fixture(scope="module")
def result():
    return abm.compare(**trial(area=SMALL_AREAS, behaviour="frailty", calendars=1))


def test_three_models_run_on_the_same_draws(result):
    plain = compare()
    assert result.gaps["plain"].tolist() == plain.gaps["whole"].tolist()
    assert result.gaps["plain_gap_low"].tolist() == plain.gaps["gap_low"].tolist()
    for name in ("replicates", "summary", "density"):
        whole = plain[name].query("engine == 'individual'").reset_index(drop=True)
        pd.testing.assert_frame_equal(result[f"plain_{name}"], whole)
    alone = abm.run(**trial(area=0.3, behaviour="frailty", keep=0))
    gaps = result.gaps.query("area_ha == 0.3")
    assert gaps["whole"].tolist() == pytest.approx(alone.summary["pv_mean"].tolist())
    assert gaps["effect"].tolist() == pytest.approx((gaps["whole"] / gaps["plain"] - 1).tolist())
    traits = result.traits.query("area_ha == 0.3").drop(columns="area_ha")
    pd.testing.assert_frame_equal(traits.reset_index(drop=True), alone.traits)
    mapped = result.calendars.query("strategy == 'Feb'")
    assert mapped["effect"].tolist() == result.gaps.query("strategy == 'Feb'")["effect"].tolist()


def test_they_stand_side_by_side(result):
    named = abm.Result(
        "compare", result.scenario, {k: v for k, v in result.tables.items() if k != "calendars"}, []
    )
    models = {"matrix": "matrix", "plain": "plain", "your": "whole"}
    assert_table(named, "^mean", result.gaps, PLACE | models)
    changes = {"^plain": interval("plain_gap"), "^yours": interval("effect")}
    assert_table(named, "behaviours change", result.gaps, changes)
    leads = {"lead, plain": interval("plain_lead"), "lead, your": interval("lead")}
    assert_table(named, "survive", result.behaviour_best, leads)
    figures, rows = figures_of(named), result.gaps.query("area_ha == 0.3")
    assert list(figures) == ["models", "gap", "density", "traits"]
    for shift, (label, column) in zip((-0.2, 0, 0.2), models.items(), strict=True):
        axis = panel(figures["models"], "0.3 ha")
        assert_curve(axis, label, np.arange(3) + shift, rows[interval(column)] / 1000)
    assert len(view.headline(named).split()) <= 60


@pytest.mark.parametrize(
    ("means", "verdict", "rival"),
    [([0, 9, 5], "same", "c"), ([9, 5, 0], "changes", "a"), ([0, 5, 5.001], "undecided", "c")],
)
def test_whether_the_best_strategy_survives(means, verdict, rival):
    noise = np.random.default_rng(1).normal(size=(2, 400, 3))
    plain, yours = noise - noise.mean(axis=1, keepdims=True) + [[[1, 4, 2]], [means]]
    row = behaviour_best_row("abc", 1, plain, yours)
    assert (row["plain_best"], row["verdict"], row["rival"]) == ("b", verdict, rival)
    assert row["lead"] == pytest.approx(means[1] - means["abc".index(rival)])


def test_no_replicate_runs_twice(monkeypatch):
    ran, run = [], runs.Simulation.__call__

    def counted(simulation, draws):
        ran.append(len(draws))
        return run(simulation, draws)

    monkeypatch.setattr(runs.Simulation, "__call__", counted)
    abm.compare(**trial(area=0.1, behaviour="frailty", measure="density"))
    assert sum(ran) == 3 * 40


def test_the_one_step_check_follows_the_rates_that_the_rule_returned(result):
    """False-alarm rate 0.001. Frailty moves survival far from the scenario's rates."""
    assert set(result.one_step["verdict"]) == {"passes", "exact", "too few"}
    assert "the rates that the behaviours returned" in " ".join(result.findings)
    poisoned = result.one_step.query("poisoned and rate == 'subadult_survival'").sum()
    assert poisoned["expected"] / poisoned["trials"] > 1.3 * result.scenario.poison.survival


class OnlyWithAPlantedError(abm.Behaviour):
    """Its faulty machine code is cached, so no other test may use it."""

    def survival(self, month, chance):
        return chance**0.8


def test_the_one_step_check_finds_an_error_planted_in_the_engine(monkeypatch):
    source, planted = inspect.getsource(behaviour_steps.survives), dict(vars(behaviour_steps))
    assert "<= chance" in source
    exec(source.replace("<= chance", "<= chance * (0.95 if chance < 0.9 else 1.0)"), planted)
    methods = [planted[method.__name__] for method in behaviour_steps.METHODS]
    monkeypatch.setattr(behaviour_steps, "METHODS", methods)
    result = abm.compare(**trial(area=3, behaviour=OnlyWithAPlantedError))
    failed = set(result.one_step.query("verdict == 'fails'")["rate"])
    assert "adult_survival" in failed
    assert all("survival" in rate for rate in failed)
    assert "do not follow the rates that the behaviours returned" in view.cautions(result)[0]
