import numpy as np
import pytest

import abm
from abm.studies.shyness.findings import new_leader
from tests.helpers import SHORT

STILL = {"births": 0, "subadult_survival": 1, "adult_survival": 1}
IDLE = {rain: {"sparse": STILL, "crowded": STILL} for rain in ("dry", "middle", "wet")}


def test_one_poisoning_selects_as_the_survivals_say():
    """At about four standard errors, the false-alarm rate is 0.0001."""
    trait = {"rats.bait_shyness": {"share": 0.2, "avoidance": 0.5}}
    settings = SHORT | trait | {"regimes.rates": IDLE}
    result = abm.shyness(poison=["none", "Aug"], area=10, replicates=100, settings=settings)
    share = result.frequency.set_index(["strategy", "month"]).shy_share
    assert share["Aug", 20] == share["none", 44] == pytest.approx(0.2, abs=0.005)
    assert share["Aug", 21] == pytest.approx(0.2 * 0.55 / (0.2 * 0.55 + 0.8 * 0.1), abs=0.013)
    assert result.shyness.months_to_half.tolist() == [float("inf"), 1]


def test_the_loss_is_the_gap_between_two_runs():
    common = {"poison": ["none", "Feb,Nov"], "area": 3, "replicates": 30}
    result = abm.shyness(settings=SHORT, **common)
    plain, shy = (
        abm.run(settings=SHORT | {"rats.bait_shyness": on}, keep=0, **common).summary.pv_mean
        for on in (False, True)
    )
    assert result.shyness.pv_lost.tolist() == pytest.approx((plain - shy).tolist())
    assert result.shyness.pv_lost[0] == 0 < result.shyness.pv_lost[1]
    assert any("rats.bait_shyness" in line and "[assumed]" in line for line in result.assumptions)


@pytest.mark.parametrize(("lead", "end"), [(0.1, "but within sampling error."), (9, "to 'Feb'.")])
def test_a_change_of_leader_is_tested(lead, end):
    site = abm.Scenario().with_changes({"strategies": ["none", "Feb"]})
    bold = np.array([[lead + 1, 0], [lead - 1, 0]] * 5)
    assert next(new_leader(site, bold, -bold)).endswith(end)


def test_the_command_with_no_rats(cli):
    run = cli("shyness", "--area", 1, "--replicates", 1, "--set", "rats.start.subadults=0")
    assert "cost none of the strategies tried anything" in run.out
    assert "nan" not in run.out
    assert "the cohort engine cannot honour" in cli("shyness", "--engine", "cohort").err
