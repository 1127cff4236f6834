import numpy as np
import pytest

from abm.model.fates import threshold
from abm.model.movement import side_taken
from tests.helpers import scenario, simulate

ONE_YEAR = {"time": {"burn_in_months": 0, "first_month": "Aug", "years": 1}}


@pytest.mark.parametrize("sides", range(1, 9))
@pytest.mark.parametrize("preference", [0, 1])
def test_every_side_takes_its_share_of_the_draws(sides, preference):
    limits = np.array([threshold(share) for share in (1, *np.arange(1, sides + 1) / sides, 0)])
    lots = [threshold((lot + 0.5) / (10 * sides)) | 5 << 32 for lot in range(10 * sides)]
    taken = [side_taken(lot, limits, 1, 1 + sides, preference) for lot in lots]
    assert taken == np.repeat(np.arange(1, sides + 1), 10).tolist()


HUB = {"name": "hub", "area_ha": 0.001}
SPOKES = [{"name": name, "area_ha": 0.8, "neighbours": ["hub"]} for name in "abcdefg"]


@pytest.mark.parametrize(
    "landscape",
    [
        {"fields": [HUB, *SPOKES], "rats.dispersal": 1},
        {"fields": [*SPOKES, HUB], "rats.dispersal": 1, "rats.bait_shyness.share": 0.5},
        {"village.grid": {"rows": 9, "columns": 8, "area_ha": 0.03}, "rats.dispersal": 0.3},
    ],
    ids=["arrivals overfill the first field", "and the last", "many fields"],
)
def test_mesa_moves_the_same_rats(landscape):
    mesa, individual = (
        simulate(scenario(ONE_YEAR, landscape, strategies=["Sep"], engine=engine), 1, monthly=True)
        for engine in ("mesa", "individual")
    )
    assert np.array_equal(mesa[0].monthly, individual[0].monthly)
