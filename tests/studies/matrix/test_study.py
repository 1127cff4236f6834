"""The tables and sentences of `matrix`."""

import math
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.batch.runner import Batch
from abm.studies.matrix import comparison, view
from abm.studies.matrix.descriptors import stochastic_growth
from abm.studies.matrix.sizes import Ladder
from abm.theory.offspring import Law
from tests.studies.matrix.cases import QUICK, F, U, model_of

SPLIT = {"survival": U, "fecundity": F}
SEASONS = {"survival": U, "fecundity": {"poor": F / 4, "rich": 2 * F}}


@cache
def small():
    return abm.matrix(**SPLIT, start=[3, 0, 1], below=3, **QUICK | {"replicates": 2000})


def value(result, quantity):
    return result.descriptors.query("quantity == @quantity").value.to_numpy()


def test_the_tables_agree_with_one_another_and_with_the_matrix():
    result, start = small(), np.array([3, 0, 1])
    expected = [(np.linalg.matrix_power(U + F, step) @ start).sum() for step in range(9)]
    assert result.abundance.matrix.to_numpy() == pytest.approx(expected)
    last, runs = result.abundance.iloc[-1], result.replicates.individuals
    assert (last["mean"], last["median"]) == (pytest.approx(runs.mean()), runs.median())
    assert [last.low, last.high] == pytest.approx(runs.quantile([0.025, 0.975]).tolist())
    curve, summary = result.extinction, result.summary.set_index("quantity")
    ended = [(result.replicates.extinct_step <= step).sum() / 2000 for step in range(9)]
    assert curve.simulated.tolist() == ended
    assert curve.exact.iloc[-1] == pytest.approx(
        (value(result, "extinction_by_horizon") ** start).prod()
    )
    assert (curve.quasi >= curve.simulated).all()
    assert curve.matrix_quasi.tolist() == list(np.minimum.accumulate(expected) < 3)
    assert summary.simulated["growth"] == pytest.approx(stats.gmean(runs[runs > 0] / 4) ** (1 / 8))
    assert summary.gap["median"] == pytest.approx(runs.median() / expected[-1] - 1)
    assert summary.verdict[["mean", "extinction"]].tolist() == ["close", "agrees"]
    assert result.variance.variance.tolist() == pytest.approx([0, runs.var()], rel=0.15)
    assert "NOT good enough here" in result.findings[1]
    assert "(offspring poisson, breeders all)" in result.assumptions[0]


def test_the_headline_gives_the_start_needed_and_its_range():
    sizes = [
        f"{float(f'{each:.2g}'):,.0f}" for each in small().good_enough.start.agg(["min", "max"])
    ]
    said = view.headline(small())
    assert said.startswith("Over 8 steps the matrix is good enough from a start of ")
    assert said.endswith(
        f"6 ways of breeding tried need {sizes[0]} to {sizes[1]}; this start has 4."
    )
    assert len(said.split()) <= 60
    assert view.cautions(small()) == []


def test_a_mean_that_few_runs_carry_is_doubted():
    rare = abm.matrix(survival=0, fecundity=1, start=1, **QUICK | {"steps": 30})
    assert rare.summary.verdict[0] == "too few runs"
    assert view.cautions(rare)[0].startswith("A few runs carry the mean")


def test_a_wrong_exact_chance_is_called_out():
    died = np.arange(2000) < 200
    verdicts = [comparison.extinction_row(died, each)["verdict"] for each in (0.11, 0.14, 0.0)]
    assert verdicts == ["agrees", "DISAGREES", "DISAGREES"]


@pytest.mark.parametrize(
    ("law", "variance"), [(Law(), 0.8), (Law("bernoulli"), 0.16), (Law("negative_binomial"), 1.44)]
)
def test_the_start_needed_for_one_step_follows_from_the_variance(law, variance):
    """Three times the reach of a 95 % interval, so false alarms are negligible."""
    keys = {"dispersion": 1} if law.offspring == "negative_binomial" else {}
    model = model_of([[0]], [[0.8]], steps=1, offspring=law.offspring, **keys)
    expected = variance * (1.96 / (0.8 * 0.02)) ** 2
    for guess in (1, 1e9):
        found = Ladder(model, 0.02, 20_000, Batch(1)).good_from(guess)
        assert abs(found.value - expected) < 3 * found.half_width < 0.15 * expected


def test_the_start_needed_is_found_for_every_law_that_can_be():
    result = abm.matrix(survival=U, fecundity=2 * F, **QUICK)
    table = result.good_enough.set_index(["offspring", "breeders"])
    assert table.start.isna().tolist() == [False, False, True, True, False, False]
    assert "bears 1.2 young" in table.impossible_because["bernoulli", "all"]
    assert table.start["negative_binomial", "survivors"] > 1.3 * table.start["poisson", "all"]
    assert f"from a start of {float(f'{table.start.iloc[0]:.2g}'):,.0f} (" in result.findings[0]


def test_a_chaotic_matrix_is_good_enough_at_no_size():
    result = abm.matrix(
        survival=0,
        fecundity=30,
        crowding="ricker",
        capacity=100,
        **QUICK | {"steps": 80, "replicates": 80},
    )
    assert "not good enough at any start" in result.findings[0]
    assert result.extinction.exact.isna().all()


def test_stochastic_growth_of_one_stage_is_the_mean_log():
    """False alarms: under 1 in 10,000."""
    given = {"survival": [[0]], "fecundity": [[[0.5]], [[3]]]}
    found = stochastic_growth(model_of(**given, weights=[3, 1]))
    assert abs(found.value - math.log(0.5**0.75 * 3**0.25)) < 2 * found.half_width < 0.005
    exact = stochastic_growth(model_of(**given, cycle=[1, 2, 2]))
    assert exact == pytest.approx([math.log(4.5) / 3] * 3)


def test_stochastic_growth_of_a_periodic_matrix_is_that_of_one_cohort():
    fecundity = [[[0, each], [0, 0]] for each in (0.5, 3)]
    found = stochastic_growth(model_of([[0, 0], [1, 0]], fecundity))
    assert abs(found.value - math.log(1.5) / 4) < 2 * found.half_width


def test_crowded_variance_is_split_as_the_exact_one_when_crowding_is_slight():
    exact = abm.matrix(**SEASONS, **QUICK).variance.iloc[1]
    many = QUICK | {"replicates": 4000, "settings": {"run.size_replicates": 20}}
    crowded = abm.matrix(**SEASONS, crowding="ricker", capacity=1e12, **many).variance.iloc[1]
    assert (exact.method, crowded.method) == ("exact", "simulated")
    assert abs(crowded.share - exact.share) < crowded.share_high - crowded.share_low < 0.05


@pytest.mark.parametrize(
    ("survival", "fecundity", "said", "rate", "undefined"),
    [
        ("[0.5 0; 0.2 1]", "[0 0.1; 0 0]", "None can die in: stage 2", 1.037228, "life_expectancy"),
        (
            "[0.5 0; 0.2 0.9]",
            "[0.1 0; 0 0]",
            "only the survival of stages",
            0.9,
            "generation_time_cohort",
        ),
        ("[0.5 0; 0 0.5]", "[0.1 0; 0 0.1]", "separate parts grow equally", 0.6, "stable_stage"),
        ("[0 0; 0.5 0]", "[0 2; 0 0]", "every 2 steps", 1, None),
        ("[0.5]", "[0.6]", "growth rate is 1.1", 1.1, None),
        ("[1]", "[0]", "good enough from a start of 1 individual:", 1, "net_reproductive_rate"),
        ("[0 0; 0 0]", "[0 0; 0 0]", "leaves nobody in the end", 0, "elasticity"),
    ],
)
def test_untidy_matrices_give_what_is_defined(survival, fecundity, said, rate, undefined):
    result = abm.matrix(survival=survival, fecundity=fecundity, **QUICK)
    assert value(result, "growth_rate") == pytest.approx(rate)
    assert said in " ".join([view.headline(result), *view.cautions(result), result.findings[3]])
    assert np.isnan(
        value(result, undefined) if undefined else result.descriptors.value
    ).any() == bool(undefined)
    shown = " ".join([*result.findings, *(str(each.rows) for each in view.displays(result))])
    assert not {"nan", "inf", "FAILS", "DISAGREES,"} & set(shown.replace("'", " ").split())
    assert len(list(view.charts(result))) == 4


def test_200_stages():
    survival, fecundity = 0.9 * np.eye(200, k=-1), np.zeros((200, 200))
    fecundity[0] = 0.15
    result = abm.matrix(survival=survival, fecundity=fecundity, **QUICK | {"replicates": 80})
    assert value(result, "growth_rate") == pytest.approx(1.05)
    assert "fails" not in set(result.one_step.verdict)


def test_the_default_horizon_stops_short_of_what_cannot_be_counted():
    with pytest.warns(abm.ScenarioWarning, match="The horizon is 9 steps"):
        result = abm.matrix(survival=0, fecundity=11, replicates=100)
    assert result.abundance.matrix.iloc[-1] == 100 * 11**9


def assert_same(first, second):
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second[name], check_dtype=False)
    assert first.findings == second.findings


def test_a_result_resumes_repeats_and_ignores_workers(tmp_path, no_figures, monkeypatch):
    monkeypatch.setattr("abm.batch.workers._WORTH_THREADS", 0)
    given = SEASONS | QUICK | {"cycle": [1, 2, 2], "replicates": 1200}
    abm.matrix(**given | {"replicates": 600}, out=tmp_path / "a")
    extended = abm.matrix(**given | {"jobs": 2}, out=tmp_path / "a")
    assert_same(abm.matrix(**given), abm.load(tmp_path / "a"))
    assert_same(extended, abm.matrix(tmp_path / "a"))
    with pytest.raises(abm.InputError):
        abm.matrix(**given, breeders="survivors", out=tmp_path / "a")


def test_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    here = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    given = {"survival": 0, "fecundity": 2, "breeders": "all", **QUICK}
    with distributed.LocalCluster(n_workers=1, processes=False, **here) as cluster:
        assert_same(abm.matrix(**given), abm.matrix(**given, scheduler=cluster.scheduler_address))


def test_precision_adds_replicates():
    result = abm.matrix(**SPLIT, start=10, precision="2%", **QUICK)
    mean = result.summary.iloc[0]
    assert mean.replicates > 1000
    assert 0.01 < (mean.gap_high - mean.gap_low) / 2 <= 0.02
    assert any("±2% was reached" in each for each in result.findings)


def test_a_function_alone_is_a_model_and_is_needed_again(tmp_path, no_figures):
    def doubling(counts, step, environment):
        return [[1.0]], [[0.0 if step else 1.0]]

    given = {"start": 10, "offspring": "bernoulli", "steps": 3, "replicates": 5}
    result = abm.matrix(function=doubling, **given, out=tmp_path / "a")
    assert result.abundance["mean"].tolist() == [10, 20, 20, 20]
    with pytest.raises(abm.InputError, match="the Python function doubling"):
        abm.matrix(tmp_path / "a")


def test_the_report_shows_the_tables_and_keeps_names_as_text(tmp_path):
    names = ["<b>egg</b>", "$5_$", "=1+1"]
    result = abm.matrix(**SEASONS, stages=names, cycle=True, **QUICK, out=tmp_path / "a")
    page = Path(result.folder, "report.html").read_text(encoding="utf-8")
    assert ("<b>egg" in page, "&lt;b&gt;egg" in page, page.count("<img")) == (False, True, 4)
    first, mean = next(view.displays(result)), result.summary.iloc[0]
    assert first.rows[0][:2] == ["mean total", f"{mean.reference:.3g}"]
    assert first.rows[0][2] == f"{mean.simulated:.3g} ({mean.low:.3g} to {mean.high:.3g})"
    copy = shutil.copytree(result.folder, tmp_path / "b")
    assert abm.report(copy).read_text(encoding="utf-8") == page
