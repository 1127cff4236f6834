import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.api.catalogue import view_of
from abm.batch.runner import Batch
from abm.model.scenario.policy import parse_policy
from abm.studies.common.calendars import as_strategies
from abm.studies.common.objectives import Objective
from abm.studies.search import contest, rules
from abm.views import answer
from tests.helpers import HAMLET, SHORT
from tests.shown import assert_table, figures_of, interval

FEW = {"study.search.densities": [5], "study.search.rule_densities": [2, 20]}
ANNUITY = sum(1.07**-year for year in range(1, 11))


@pytest.fixture(scope="module")
def found():
    return abm.search(rules=True, engine="matrix", replicates=60, max_applications=4, settings=FEW)


def searcher(settings=None, replicates=100):
    scenario = abm.load_scenario(None, {"run.engine": "matrix"} | (settings or {}))
    return rules.RuleSearch(scenario, Objective("mean"), Batch(1), replicates, 12, (2, 20))


def test_the_winner_is_a_rule_that_run_accepts_and_that_beats_every_threshold(found):
    winner = found.search.iloc[0]
    months = parse_policy(winner.strategy).months
    assert len(set(months) - {None}) > 1
    assert sum(map(bool, months)) <= 4
    alone = abm.run(poison=winner.strategy, engine="matrix", replicates=60, keep=0).summary
    assert alone.strategy[0] == winner.strategy
    assert alone.pv_mean[0] == pytest.approx(winner.pv_mean)
    simpler = abm.search(
        thresholds=True, engine="matrix", replicates=60, max_applications=4, settings=FEW
    )
    fresh = found.finalists.set_index("strategy").pv_mean
    assert fresh[winner.strategy] > simpler.finalists.pv_mean[0]


def test_a_rule_that_needs_a_closed_field_is_shown_but_not_advised(found):
    winner = found.search.strategy[0]
    tests = found.rule_tests[found.rule_tests.strategy == winner].set_index("test")
    assert tests.is_ahead["as given"]
    assert tests.lead_high["a noisy count and immigration"] < tests.lead_low["as given"]
    assert found.advice.strategy[0] == "Feb,Nov"
    said = " ".join(answer.cautions(found, view_of("search")))
    assert f'"{winner}"' in said
    assert "not advised" in said
    assert "taken to be free" in said
    assert_table(found, "best rule", tests.reset_index(), {"lead": interval("lead")})
    assert "rule_tests" in figures_of(found)


def test_at_the_worth_of_a_count_the_rule_has_no_lead(found):
    row = found.rule_tests.iloc[0]
    assert row.count_worth * row.counts_a_year * ANNUITY == pytest.approx(row.lead)
    gaps = []
    for cost in (0, row.count_worth):
        scenario = found.scenario.with_changes({"economics.count_cost": cost})
        both = as_strategies([row.strategy, row.calendar])
        gaps.append(-np.diff(contest.contest("", scenario, both, range(3), Batch(1)).pv))
    np.testing.assert_allclose(gaps[0] - gaps[1], row.lead)


def test_thresholds_that_save_a_little_bait_on_an_open_field_are_not_advised():
    settings = {"rats.immigration": 2, "study.search.densities": [5, 10]}
    result = abm.search(thresholds=True, replicates=60, max_applications=2, settings=settings)
    near = result.finalists[result.finalists.pv_mean > 0.98 * result.finalists.pv_mean[0]]
    assert near.bait_kg.min() < 4
    assert result.advice.strategy[0] == "Feb,Nov"
    assert set(result.rule_tests.test) == {"as given", "a noisy count"}


@pytest.fixture(scope="module")
def surviving():
    settings = FEW | {"study.search.immigration": 0, "economics.count_cost": 10}
    settings |= {"economics.poison_price": 15_000}
    return abm.search(thresholds=True, replicates=40, max_applications=2, settings=settings)


def test_a_rule_that_survives_its_tests_is_advised(surviving):
    advised = surviving.advice.strategy[0]
    assert advised.endswith("if density > 5")
    assert surviving.rule_tests.is_ahead[surviving.rule_tests.strategy == advised].all()
    assert advised in view_of("search").headline(surviving)
    assert not any("free" in sentence for sentence in surviving.findings)


def test_the_outlay_has_students_interval(surviving):
    advice = surviving.advice.iloc[0]
    error = surviving.finalists.set_index("strategy").bait_se[advice.strategy]
    reach = advice.yearly_outlay_high - advice.yearly_outlay
    assert reach == pytest.approx(15_000 * error * stats.t.ppf(0.975, 39))


def test_pruning_drops_idle_conditions_and_keeps_those_that_earn():
    wordy = "Feb if rain < 9000; Aug,Nov if density > 2; May if density > 2.001; Mar if rain > 9000"
    pruned = searcher()._prune(parse_policy(wordy).months)
    assert pruned[2] is None
    assert pruned[4] == pruned[7] == pruned[10]
    assert "rain" not in rules.spell(pruned)
    assert "density > 2" in rules.spell(pruned)


def test_dear_counts_leave_no_condition_on_density():
    start = as_strategies(["Feb,Aug,Nov if density > 2"])
    (rule,) = searcher({"economics.count_cost": 20_000}, 30).from_each(start)
    assert "density" not in rule.name
    assert "Feb" in rule.name


def test_workers_and_a_second_start_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(rules, "MOST_PASSES", 1)
    monkeypatch.setattr("abm.batch.workers._WORTH_THREADS", 0)
    monkeypatch.setattr("abm.views.report.render", lambda *_, **__: [])
    asked = {"rules": True, "replicates": 4, "max_applications": 1, "objective": "median"}
    asked |= {"settings": SHORT | FEW | {"fields": HAMLET}, "engine": "cohort"}
    whole = abm.search(**asked, jobs=2)
    with monkeypatch.context() as broken:
        broken.setattr(rules.RuleSearch, "_prune", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            abm.search(**asked, jobs=1, out=tmp_path / "out")
    resumed = abm.search(**asked, jobs=1, out=tmp_path / "out")
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(resumed[name], table)
