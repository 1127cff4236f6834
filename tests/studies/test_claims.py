"""What we print must not outrun the evidence. Coverage in full: `python -m validation.coverage`."""

import re

import numpy as np
import pandas as pd
import pytest

import abm
from abm.model.assumptions import assumptions, cautions
from abm.stats.bounded import small_chance
from abm.stats.intervals import Estimate
from abm.studies.common.displays import gap_chart
from abm.studies.compare import study as compare
from abm.studies.compare.one_step import one_step_sentence
from abm.studies.extinction import waiting
from abm.studies.noise import study as noise
from abm.studies.noise.variance_parts import split
from tests.helpers import SHORT, scenario
from validation.coverage import __main__ as command
from validation.coverage.families import shares
from validation.coverage.tally import holds, tally

NO_RATS = SHORT | {"rats.start.subadults": 0}


@pytest.mark.parametrize("count", [200, 500, 2000])
def test_a_share_is_covered_at_every_chance(count):
    assert shares.exact_coverage(count)[0] > 0.93


def test_a_long_tailed_variance_is_covered():
    """Student's interval holds 87 % here, and ours 93 %. False-alarm rate below 0.001."""
    random, held = np.random.default_rng(1), 0
    for _ in range(1500):
        series = np.zeros((1000, 3))
        series[:, 0] = random.normal(size=1000) * np.where(random.random(1000) < 0.01, 10, 1)
        rain = split(series, 1, 4)["rain"]
        held += rain["variance_low"] <= 1.99 <= rain["variance_high"]
    assert held / 1500 > 0.905


@pytest.mark.parametrize("spread", [2, 3, 5])
def test_a_tiny_chance_is_covered(spread):
    """Of lognormal chances; Student's held 44 % of the widest. False-alarm rate below 0.001."""
    chances = np.exp(np.random.default_rng(1).normal(-60, spread, (500, 2000)))
    effective = chances.sum(axis=1) ** 2 / (chances**2).sum(axis=1)
    found = map(small_chance, np.log(chances.mean(axis=1)), effective, [2000] * 500)
    assert np.mean([holds(each, np.exp(-60 + spread**2 / 2)) for each in found]) > 0.91


def test_no_extinction_seen_does_not_rule_out_a_gain_from_it():
    pv = np.random.default_rng(1).normal(100, 10, (50, 4))
    columns = noise.gap_columns(pv, np.full_like(pv, 100), pv < 0, margin=0.02)
    assert columns["from_extinct"] == 0 < columns["from_extinct_high"]


def test_the_replicates_named_do_decide():
    """The old rule decided 7 times in 10. False-alarm rate below 0.001."""
    random, decided = np.random.default_rng(1), []
    for truth in random.uniform(0.01, 0.03, 1500):
        gap = truth + random.normal(0, 0.002)
        first = Estimate(gap, gap - 0.00392, gap + 0.00392)
        if compare.verdict(first, 0.02) == "undecided":
            share = 1000 / compare.replicates_to_decide(first, 0.02, 1000)
            rest = truth + random.normal(0, 0.002 * (share / (1 - share)) ** 0.5)
            decided.append(abs(share * gap + (1 - share) * rest - 0.02) > 0.00392 * share**0.5)
    assert 0.92 < np.mean(decided) < 0.98


def test_the_one_step_check_tells_a_shared_error_from_one_regimes():
    table = pd.DataFrame(
        {"rate": "maturation", "regime": ["dry", "wet"], "expected": [1e6, 1e4], "poisoned": False}
    ).assign(variance=lambda rows: rows.expected, z=0.0, z_limit=4.158, verdict="passes")
    sentence = one_step_sentence(table)
    assert re.findall(r"[\d.]+%", sentence) == ["0.5%", "5%"]
    assert "maturation (wet)" in sentence


@pytest.mark.parametrize("study", ["compare", "noise", "extinction", "shyness", "lives", "run"])
def test_too_few_replicates_are_called_so(study):
    result = getattr(abm, study)(poison="Feb", area=1, replicates=5, settings=SHORT)
    assert "less than 93 times" in " ".join(result.findings)


def test_enough_replicates_are_not():
    result = abm.compare(poison="Feb", area=1, replicates=500, settings=SHORT)
    assert "less than 93 times" not in " ".join(result.findings)


def test_the_gap_is_drawn_only_where_it_was_computed():
    gaps = pd.DataFrame({"strategy": "Feb", "area_ha": [1, 10], "gap": [0.2, 0.01]})
    gaps = gaps.assign(gap_low=gaps.gap - 0.01, gap_high=gaps.gap + 0.01)
    lines = gap_chart(gaps, 0.02, ["Feb"], "").figure.axes[0].lines
    assert [line.get_linestyle() for line in lines if line.get_label() == "Feb"] == ["None"]


def test_poison_that_helps_the_rats_is_warned_of():
    with pytest.warns(abm.ScenarioWarning, match="helps the rats"):
        abm.run(poison="Feb", replicates=2, keep=0, settings=SHORT | {"poison.survival": 0.8})
    (warning,) = cautions(scenario({"poison.survival": 0.51}))
    assert warning.endswith(": wet.crowded.adult_survival 0.505.")
    assert not cautions(scenario({"poison.survival": 0.505}))


@pytest.mark.parametrize(
    "key", ["poison.survival", "rats.weanling_survival", "regimes.rates.wet.sparse.births"]
)
def test_a_replaced_rate_is_an_assumption(key):
    added = set(assumptions(scenario({key: 0.25}))) - set(assumptions(scenario()))
    assert added == {f"In place of the published rates: {key} 0.25 [assumed]."}


def test_a_mean_over_no_rats_is_missing(tmp_path):
    abm.lives(poison="none", replicates=2, settings=NO_RATS, out=tmp_path)
    means = abm.load(tmp_path).summary.filter(regex="lifespan|daughters|share")
    assert means.shape == (1, 18)
    assert means.isna().all(axis=None)
    shy = abm.shyness(poison="none", area=1, replicates=2, settings=NO_RATS).shyness
    assert shy.final_shy_share.isna().all()
    assert np.isnan(list(waiting.time_to_event(np.array([]), 24).values())).all()
    assert np.isnan(waiting.occupancy_columns(np.zeros((5, 3)), 24)["months_to_recolonise"])


@pytest.mark.parametrize(
    ("held", "promised", "status"), [(93, True, 0), (92, True, 1), (92, False, 0)]
)
def test_the_coverage_command_fails_below_93_percent(held, promised, status, monkeypatch, capsys):
    row = tally("a share", "9 replicates", np.arange(100) < held, promised)
    monkeypatch.setattr(shares, "measure", lambda trials: [row])
    assert command.main(["shares"]) == status
    assert f"| {held}.0 (" in capsys.readouterr().out
