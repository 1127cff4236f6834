from contextlib import closing

import numpy as np
import pytest

import abm
from abm.dashboard.frames import frame_of
from abm.dashboard.playback import Playback
from abm.dashboard.rat_map import RatMap
from abm.model.scenario.support import as_matrix
from tests.helpers import FIXED_RAIN, HAMLET, SHORT, scenario, simulate

OPEN_HAMLET = {"fields": HAMLET, "rats.dispersal": 0.1, "rats.edge": "open"}


@pytest.mark.parametrize(
    "changes", [{"rats.burn_in": "individual"}, OPEN_HAMLET, {"behaviours": {"frailty": {}}}]
)
def test_it_plays_the_replicate_that_the_other_engines_run(changes):
    chosen = scenario(SHORT, changes, strategies=["Feb"])
    with closing(Playback(chosen, replicate=2)) as playback:
        for _ in range(30):  # past the end, where it must stay
            playback.step()
    for shown, twin in ((playback.counts, chosen), (playback.matrix, as_matrix(chosen))):
        expected = simulate(twin, 3, monthly=True)[0].monthly[2, 0, chosen.timeline.control_start :]
        assert expected[-1].any()
        np.testing.assert_array_equal(shown, expected)


def test_each_month_tells_its_rain_and_events():
    with closing(Playback(scenario(SHORT, FIXED_RAIN, strategies=["Feb"]))) as playback:
        moments = [playback.moment]
        for _ in range(12):
            playback.step()
            moments.append(playback.moment)
    assert moments[0] == ("1 August, month 0 of 24", "Control begins.")
    assert moments[7].news == "February had 81 mm of rain. Poison was laid. Maize is planted."
    assert moments[8] == ("1 April, month 8 of 24", "March had 128 mm of rain.")
    assert moments[12].news == "July had 10 mm of rain. Maize is harvested."


def test_other_controls_are_told_of_in_the_month_after():
    chosen = scenario(SHORT, FIXED_RAIN, strategies=["fertility: Aug"])
    with closing(Playback(chosen)) as playback:
        playback.step()
        assert playback.moment.news == "August had 9 mm of rain. 'fertility' was applied."
        playback.step()
        assert playback.moment.news == "September had 9 mm of rain."


def test_an_empty_field_is_drawn():
    empty = scenario(SHORT, {"rats.start.subadults": 0})
    with closing(Playback(empty)) as playback:
        frame = frame_of(playback, RatMap(empty.landscape))
    assert "No rat is left." in frame.moment.news
    assert frame.females.rows[0] == ["whole rats", "0", "0", "0", "0"]


@pytest.mark.parametrize(("side", "is_labelled"), [(5, True), (12, False)])
def test_every_field_has_a_row_and_its_own_place_on_the_map(side, is_labelled):
    grid = {"village.grid": {"rows": side, "columns": side, "area_ha": 0.02}}
    village = scenario(SHORT, grid)
    with closing(Playback(village)) as playback:
        frame = frame_of(playback, RatMap(village.landscape))
    names = [field.name for field in village.landscape]
    assert [row[0] for row in frame.females.rows[2:]] == [f"in {name}" for name in names]
    assert [spot["name"] for spot in frame.spots] == names
    assert [spot["label"] for spot in frame.spots] == [
        name if is_labelled else "" for name in names
    ]
    corners = [
        [float(spot["box"][edge][:-1]) for edge in ("left", "bottom")] for spot in frame.spots
    ]
    left, bottom = np.reshape(corners, (side, side, 2)).transpose(2, 0, 1)
    assert (np.diff(left, axis=1) > 0).all()
    assert (np.diff(bottom, axis=0) < 0).all()
    assert 0 < np.min(corners) < np.max(corners) < 100


def test_too_many_rats_to_watch_are_refused():
    with pytest.raises(abm.InputError, match=r"up to 200 ha .* has 5,000 ha"):
        Playback(scenario({"run.area_ha": 5000}))
