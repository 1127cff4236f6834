import numpy as np
import pandas as pd
import pytest

import abm
from abm.studies.common.objectives import Objective
from abm.studies.search import contest
from tests.helpers import HAMLET, SHORT

CLOSED_ONLY = {"study.search.immigration": 0}


@pytest.fixture(scope="module")
def found():
    return abm.search(replicates=60, poison=["symptomatic", "Nov-Feb"])


def test_whole_rats_and_the_matrix_have_their_known_winners(found):
    assert len(found.search) == found.search["strategy"].nunique() == 4096
    assert found.search["pv_mean"].is_monotonic_decreasing
    assert found.search["strategy"][0] == found.advice["strategy"][0] == "Feb,Nov"
    matrix = abm.search(engine="matrix", replicates=300, max_applications=3)
    assert matrix.search["strategy"][0] == "Feb,Aug,Nov"
    assert len(matrix.search) == 1 + 12 + 66 + 220
    assert matrix.advice["strategy"][0] == "Feb,Nov"  # 1 % behind, with a third less bait


def test_each_calendar_earns_what_it_earns_alone(found):
    sample = found.search.iloc[::211]
    alone = abm.run(poison=list(sample["strategy"]), replicates=60, keep=0).summary
    for column in ("pv_mean", "pv_se", "pv_median", "pv_low", "pv_high", "extinct_share"):
        np.testing.assert_allclose(sample[column], alone[column], rtol=1e-12)
    months = sample["strategy"].str.count(",") + 1
    assert sample["bait_kg"].tolist() == (2.0 * months).tolist()


def test_finalists_run_on_other_replicates_beside_the_users_own(found):
    final = found.finalists.set_index("strategy")
    first = found.search.set_index("strategy")["pv_mean"]
    assert final["pv_mean"]["none"] != first["none"]
    assert set(final.index[~final["is_finalist"]]) == {"symptomatic", "Jan,Feb,Nov,Dec"}
    assert final["is_tied"].iloc[0]
    assert not final["is_tied"]["none"]


def test_the_advice_adds_up(found):
    advice, final = found.advice.iloc[0], found.finalists.set_index("strategy")["pv_mean"]
    annuity = sum(1.07**-year for year in range(1, 11))
    assert advice["yearly_gain"] * annuity == pytest.approx(final["Feb,Nov"] - final["none"])
    assert advice["yearly_outlay"] == 2 * 2 * 6500
    assert found.findings[-1].startswith("Advice: 'Feb,Nov'")


def test_immigration_lowers_the_leader_to_its_known_value(found):
    """Fails by chance once in 15,000."""
    row = found.immigration.set_index("strategy").loc["Feb,Nov"]
    assert abs(row["pv_mean"] - 570_900) < 4 * row["pv_se"]


def test_dear_bait_is_not_advised():
    result = abm.search(replicates=5, max_applications=1, settings={"economics.poison_price": 1e6})
    assert result.findings[-1].startswith("Advice: do not poison")
    assert result.advice["worse_than_none"][0] == 0


def test_thresholds_save_bait_on_an_empty_field():
    settings = CLOSED_ONLY | {"study.search.densities": [5, 150]}
    result = abm.search(replicates=40, max_applications=4, thresholds=True, settings=settings)
    best = result.search.iloc[0]
    assert best["strategy"].endswith("if density > 5")
    assert best["bait_kg"] < 2
    assert best["bait_se"] > 0
    conditional = result.search[result.search["strategy"].str.contains(" if ")]
    assert 256 < len(conditional) < 300  # the leaders of the heats, and their frontier
    assert conditional["bait_kg"].min() < 0.9 * best["bait_kg"]


def test_a_quantile_ranks_by_itself():
    result = abm.search(replicates=50, max_applications=2, objective=0.025, settings=CLOSED_ONLY)
    assert result.search["pv_low"].is_monotonic_decreasing
    assert not result.search["pv_mean"].is_monotonic_decreasing


@pytest.mark.parametrize("text", ["mean", "median", "10%"])
def test_equal_strategies_tie_and_a_worse_one_does_not(text):
    """Five equals, 40 times over. At 5 % each, over 6 false alarms come once in 300."""
    rng, objective, alarms = np.random.default_rng(3), Objective(text), 0
    for _ in range(40):
        pv = rng.normal(size=(300, 1)) + 0.3 * rng.normal(size=(300, 6)) - [0, 0, 0, 0, 0, 0.8]
        gaps = objective.behind(pv, int(objective.scores(pv).argmax()))
        alarms += any(gap.low > 0 for gap in gaps[:5])
        assert gaps[5].low > 0
    assert alarms <= 6


def test_blocks_of_strategies_change_no_number(monkeypatch):
    asked = {"replicates": 3, "max_applications": 2, "settings": SHORT | {"fields": HAMLET}}
    whole = abm.search(**asked)
    monkeypatch.setattr(contest, "_FIELD_YEARS_A_BLOCK", 300)
    pd.testing.assert_frame_equal(abm.search(**asked).search, whole.search)


@pytest.mark.parametrize("engine", ["cohort", "mesa"])
def test_one_replicate_on_any_engine_gives_a_report(engine, cli, tmp_path):
    flags = ["--engine", engine, "--area", 0.1, "--set", "time.years=1", "--max-applications", 1]
    done = cli("search", *flags, "--replicates", 1, "--objective", "median", "--out", "out")
    assert done.status == 0
    assert "nan" not in done.out.lower().split()
    assert not any(table.isna().any(axis=None) for table in abm.load("out").tables.values())
    assert (tmp_path / "out" / "leaders.png").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--objective", "best"], "mean, median, or a quantile"),
        (["--objective", "10"], "such as 10%"),
        (["--max-applications", 13], "max_applications"),
        (["--replicates", 20_000], "the limit is"),
    ],
)
def test_bad_options_are_refused(flags, message, cli):
    done = cli("search", *flags)
    assert done.status == 2
    assert message in done.err


def test_a_users_strategy_that_beats_every_calendar_is_named():
    settings = {"economics.poison_price": 30_000, "study.search.immigration": 0}
    own = "Nov-Feb if density > 5"
    result = abm.search(poison=own, replicates=60, max_applications=1, settings=settings)
    assert any(f"Your '{own}'" in each and "beats the best" in each for each in result.findings)


def test_every_study_of_strategies_says_how_many_were_lost_in_burn_in():
    trial = {"area": 0.3, "replicates": 30, "settings": {"rats.burn_in": "individual"}}
    sentence = abm.run(**trial).findings[-1]
    assert "were lost before control began, which flatters" in sentence
    assert sentence in abm.search(max_applications=0, **trial).findings
    assert sentence in abm.sweep(vary={"economics.maize_price": [50, 100]}, **trial).findings
    swept = abm.sweep(vary={"rats.immigration": [50, 0]}, **trial)
    assert swept.findings[-1].startswith(f"{sentence} That is at rats.immigration = 0")
