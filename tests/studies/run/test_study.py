import numpy as np
import pandas as pd
import pytest

import abm
from abm.model.months import MONTHS
from tests.helpers import SHORT, shared_data


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix"])
def test_a_replicate_is_the_same_in_any_batch(engine):
    def pv(replicates, jobs):
        table = abm.run(engine=engine, poison="Feb", replicates=replicates, jobs=jobs).replicates
        return table.pv.to_numpy()

    whole = pv(9000, 2)
    for replicates, jobs in [(1, 1), (777, 3), (9000, 1)]:
        assert np.array_equal(pv(replicates, jobs), whole[:replicates])


def test_two_seeds_share_no_replicate():
    first, second = (abm.run(seed=seed, replicates=2000).replicates.pv for seed in (1, 2))
    assert not set(first) & set(second)


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix", "mesa"])
def test_no_rats_and_no_rain_give_the_bare_costs(engine):
    settings = {"rats.start.subadults": 0, "rain.values": {month: [0] for month in MONTHS}}
    result = abm.run(engine=engine, poison="Feb", replicates=1, settings=settings)
    assert result.summary.pv_mean[0] == pytest.approx(-31_800 * (1 - 1.07**-10) / 0.07)
    assert result.summary.extinct_share[0] == 1
    assert result.replicates.extinct_month[0] == 0
    assert not result.summary.isna().any(axis=None)


def test_the_tables_tell_one_story():
    result = abm.run(poison=["Nov-Feb", "symptomatic"], replicates=4, keep="all", area=2)
    runs = result.replicates.set_index(["strategy", "replicate"])
    for run, months in result.monthly.groupby(["strategy", "replicate"]):
        months = months.set_index("month")
        years = result.yearly.set_index(["strategy", "replicate"]).sort_index().loc[run]
        assert (years.profit / 1.07**years.year).sum() == pytest.approx(runs.pv[run])
        assert years.applications.sum() == months.poisoned.sum()
        females = months[["nestlings", "weanlings", "subadults", "adults"]].sum(axis=1)
        assert females[368] == runs.final_females[run]
        if run[0] == "Nov-Feb":
            assert runs.extinct_month[run] == females.idxmin()
            assert months.poisoned.sum() == 40
        else:
            due = months.calendar_month.isin(["Mar", "Jul"]) & (months.density > 150)
            assert months.poisoned.equals(due & (months.index >= 248))


def test_many_kept_replicates_are_written_in_pieces(monkeypatch, tmp_path, no_figures):
    whole = abm.run(replicates=7, keep="all", settings=SHORT)
    monkeypatch.setattr("abm.studies.run.study._ROWS_IN_MEMORY", 100)
    for out in (tmp_path / "run", None):
        pieces = abm.run(replicates=7, keep="all", settings=SHORT, out=out)
        for name in ("monthly", "yearly", "events"):
            pd.testing.assert_frame_equal(pieces[name], whole[name])


def test_the_real_rain_record():
    rain = shared_data("morogoro_rain_cpc.csv")
    settings = {"rain.draw": "replay", "rain.replay_year": 2000}
    monthly = abm.run(rain=rain, settings=settings, replicates=1).monthly
    record = pd.read_csv(rain).query("year * 12 + month >= 2000 * 12 + 8")
    assert monthly.rain_mm[248:368].tolist() == record.rain_mm[:120].tolist()


def test_an_agent_needs_the_mesa_engine():
    with pytest.raises(abm.InputError, match="needs the mesa engine"):
        abm.run(agent=abm.Rat)


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="Did you mean 'replicates'"):
        abm.run(replicate=3)


def test_the_burn_in_sentence_says_when_rounding_left_no_rat():
    assert "had no rat when control began" in abm.run(area=0.0001, replicates=5).findings[-1]
    assert "had no rat" not in abm.run(replicates=5).findings[-1]


def test_a_condition_that_can_never_hold_is_refused():
    with pytest.raises(abm.InputError, match="can never hold"):
        abm.run(poison="Feb if density > 100 and density < 50")
