import math

import pandas as pd
import pytest

import abm
from abm.model.scenario.rats import STAGES
from abm.stats.bounded import ratio
from abm.studies.common import life_histories
from abm.studies.common.founders import STAGE_NAMES
from tests.helpers import HAMLET, SHORT

BUSY = SHORT | {
    "time.burn_in_months": 8,
    "fields": HAMLET,
    "rats": {"dispersal": 0.2, "edge": "open", "immigration": 2, "burn_in": "individual"},
}
COMMON = {"poison": "Feb", "replicates": 1, "settings": BUSY}


@pytest.fixture(scope="module")
def result():
    return abm.lives(**COMMON)


def test_a_reader_of_the_tables_can_rebuild_every_count(result):
    moves = {(move.key, move.month): move.to_field for move in result.moves.itertuples()}
    counts = {}
    for rat in result.lives.fillna({"death_month": 33, "left_month": 33}).itertuples():
        field, stage = rat.field, STAGE_NAMES.index(rat.first_stage)
        for month in range(rat.first_month, min(rat.death_month, rat.left_month)):
            field = moves.get((rat.key, month), field)
            stage = 3 if pd.notna(rat.maturation_month) and month == rat.maturation_month else stage
            counts[month, field, stage] = counts.get((month, field, stage), 0) + 1
            stage += stage < 2
    monthly = abm.run(**COMMON).monthly
    assert counts == {
        (row.month, row.field, stage): getattr(row, name)
        for row in monthly.itertuples()
        for stage, name in enumerate(STAGES)
        if getattr(row, name)
    }
    assert result.summary.agreeing.item() == result.summary.months.item() == 33
    assert set(result.lives.origin) == set(life_histories.ORIGINS)


def test_the_check_notices_a_lost_death(monkeypatch):
    true_histories = life_histories.histories

    def forgetful(entries):
        rats, moves = true_histories(entries)
        rats["death_month"][rats["death_month"].argmax()] = -1
        return rats, moves

    monkeypatch.setattr(life_histories, "histories", forgetful)
    assert abm.lives(**COMMON).summary.agreeing.item() < 33


def test_mesa_gives_the_same_lives(result):
    agents = abm.lives(engine="mesa", **COMMON)
    for name in result.tables:
        pd.testing.assert_frame_equal(agents[name], result[name])


def test_mothers_daughters_and_poison():
    result = abm.lives(poison="Feb", replicates=2, settings=SHORT)
    rats = result.lives.set_index(["replicate", "key"])
    born = result.lives.dropna(subset="mother")
    assert rats.index.is_unique
    litters = born.groupby(["replicate", "mother"]).size().rename_axis(rats.index.names)
    assert rats.daughters[rats.daughters > 0].to_dict() == litters.to_dict()
    dead = rats.dropna(subset="death_month")
    assert (dead.died_in_poisoned_month == (dead.death_month % 12 == 3)).all()  # gone by 1 March
    followed = born.query("birth_month <= 32")
    ages = followed.death_month.fillna(44) - followed.birth_month
    assert result.summary.lifespan.item() == pytest.approx(ages.mean())
    assert result.lifespan.share_beyond[5] == pytest.approx((ages > 5).mean())
    assert result.daughters.ending[0] == (followed.daughters == 0).sum()
    by_replicate = (ages > 5).groupby(followed.replicate).agg(["sum", "size"]).to_numpy(float).T
    expected, row = ratio(*by_replicate), result.lifespan.iloc[5]
    assert math.log(row.high / row.share_beyond) == pytest.approx(
        expected.half_width / expected.value
    )


def test_the_command_with_no_rats(cli):
    run = cli("lives", "--replicates", 2, "--set", "rats.start.subadults=0", "--out", "a", "--csv")
    assert "No rat was born" in run.out
    assert abm.load("a").lives.empty
    assert "need the individual or mesa engine" in cli("lives", "--engine", "cohort").err
