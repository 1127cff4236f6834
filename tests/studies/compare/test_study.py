import math
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import abm
from abm.stats.intervals import Estimate
from abm.studies.common.agreement import replicates_to_decide, verdict
from tests.helpers import ROOT, SHORT


@pytest.fixture(scope="module")
def result():
    return abm.compare(poison=["none", "Feb,Nov", "Feb,Aug,Nov"], replicates=1500)


def test_the_gap_is_paired_and_has_the_expected_verdicts(result):
    table = result.compare.set_index(["area_ha", "strategy"])
    assert table.verdict.tolist() == ["differs", "differs", "agrees", "agrees", "agrees", "agrees"]
    pv = result.replicates.query("area_ha == 1 and strategy == 'Feb,Nov'")
    pv = pv.pivot(index="replicate", columns="engine", values="pv")
    row = table.loc[1, "Feb,Nov"]
    assert row.gap == pytest.approx(pv.individual.mean() / pv.matrix.mean() - 1)
    assert row.median_gap == pytest.approx(pv.individual.median() / pv.matrix.median() - 1)
    error = (pv.individual - pv.matrix).sem()
    assert row.gap_shillings_high - row.gap_shillings == pytest.approx(1.96 * error, rel=0.01)


def test_the_best_strategy_changes_on_one_hectare(result):
    best = result.best.iloc[0]
    assert (best.matrix_best, best.individual_best) == ("Feb,Aug,Nov", "Feb,Nov")
    assert best.verdict == "changes"
    assert best.cost == pytest.approx(742_600 - 711_100, abs=5000)


def test_the_one_step_check_passes(result):
    """False-alarm rate 0.001."""
    assert set(result.one_step.verdict) <= {"passes", "exact", "too few"}
    z = result.one_step.query("verdict == 'passes'").z
    assert 0.7 < z.std() < 1.3


@pytest.mark.parametrize(
    ("gap", "expected", "needed"),
    [
        (Estimate(0.0, -0.01, 0.01), "agrees", 1000),
        (Estimate(-0.04, -0.05, -0.03), "differs", 1000),
        (Estimate(0.0, -0.0399, 0.0399), "undecided", 1_500_000),
        (Estimate(0.03, 0.0001, 0.0599), "undecided", 650_000),
        (Estimate(0.0, -math.inf, math.inf), "undecided", 2000),
    ],
)
def test_verdicts(gap, expected, needed):
    assert verdict(gap, 0.02) == expected
    assert replicates_to_decide(gap, 0.02, 1000) == needed


class FrailAdults(abm.Rat):
    def survival_chance(self):
        return super().survival_chance() * (0.95 if self.stage == "adult" else 1)


class OneLostNestling(abm.Rat):
    def survives(self):
        return super().survives() and not (self.stage == "nestling" and self.unique_id % 1000 == 0)


@pytest.mark.parametrize(
    ("agent", "rate", "replicates"),
    [(FrailAdults, "adult_survival", 40), (OneLostNestling, "nestling_survival", 3)],
)
def test_the_one_step_check_finds_an_error_in_an_agent(agent, rate, replicates):
    result = abm.compare(
        engine="mesa", agent=agent, poison="none", area=3, replicates=replicates, settings=SHORT
    )
    assert set(result.one_step.query("verdict == 'fails'").rate) == {rate}
    assert any("FAILS" in sentence for sentence in result.findings)
    assert result.manifest["agent"].endswith(agent.__name__)


def test_a_pass_says_how_large_an_error_it_could_have_missed():
    few, many = (abm.compare(poison="none", area=1, replicates=count) for count in (10, 1000))
    errors = [float(re.search(r"an error of (\S+)%", " ".join(r.findings))[1]) for r in (few, many)]
    assert errors[0] > 5 > errors[1]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.2)


def test_the_one_step_check_finds_an_error_planted_in_the_compiled_engine(tmp_path):
    """The copy includes the compiled cache, so this also shows that stale code is not served."""
    shutil.copytree(ROOT / "abm", tmp_path / "abm")
    shutil.copytree(ROOT / "scenarios", tmp_path / "abm" / "scenarios")
    engine = tmp_path / "abm" / "engines" / "individual" / "fast_path.py"
    source = engine.read_text(encoding="utf-8")
    assert "threshold(rates.maturation)" in source
    engine.write_text(source.replace("(rates.maturation)", "(0.95 * rates.maturation)"), "utf-8")
    script = (
        "import abm; table = abm.compare(replicates=100).one_step;"
        "print(set(table.rate[table.verdict == 'fails']))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.strip() == b"{'maturation'}", done.stderr


def test_losses_in_burn_in_are_reported():
    settings = {"rats.burn_in": "individual"}
    result = abm.compare(poison="none", area=1, replicates=2000, settings=settings)
    lost = (result.replicates.query("engine == 'individual'").extinct_month <= 248).sum() / 2000
    assert lost == pytest.approx(0.055, abs=0.02)
    assert f"{lost:.1%}" in result.findings[-1]


@pytest.mark.parametrize(
    ("replicates", "settings"),
    [
        (1, {}),
        (9, {"rats.start.subadults": 0}),
        (9, {"economics": dict.fromkeys(["maize_price", "fertiliser_price", "fixed_cost"], 0)}),
    ],
)
def test_edge_cases_give_results(replicates, settings, tmp_path):
    result = abm.compare(
        poison=["none", "Feb"], replicates=replicates, settings=settings, out=tmp_path
    )
    for name in ("compare", "best", "summary", "one_step", "leads"):
        assert not np.any(result[name].isna()), name
    assert " nan" not in " ".join(result.findings)


def test_other_controls_act_in_both_models():
    """False-alarm rate 0.001, for the one-step check."""
    strategies = ["Feb", "Feb; fertility: Apr,Jul", "trapping: Jan-Mar"]
    result = abm.compare(
        poison=strategies, area=30, replicates=20, measure="density", settings=SHORT
    )
    gaps = result.gaps.set_index("strategy").loc[strategies]
    assert gaps["matrix"].iloc[1] < 0.9 * gaps["matrix"].iloc[0]
    assert gaps["whole"].tolist() == pytest.approx(gaps["matrix"].tolist(), rel=0.04)
    assert "fails" not in set(result.one_step["verdict"])
    assert "poison" not in result.headline
