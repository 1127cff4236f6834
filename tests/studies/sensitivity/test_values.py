import pytest

import abm
from tests import small_results


def test_shillings_are_those_of_one_percent_more_of_a_rate():
    result = small_results.sensitivity()
    lower, upper = (
        abm.run(result.scenario, settings={"poison.survival": survival}, keep=0).summary.pv_mean
        for survival in (0.095, 0.105)
    )
    rows = result.elasticities.query("rate == 'poisoned_survival'")
    assert rows.shillings_per_percent.tolist() == pytest.approx(((upper - lower) / 10).tolist())
    assert rows.shillings_per_percent.any()
