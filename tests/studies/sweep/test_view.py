import numpy as np
import pytest
from scipy import stats

from tests import small_results
from tests.shown import EXTINCT, assert_table, exactly, figures_of, interval, labelled, panel
from tests.small_results import IMMIGRATION, PRICES


def test_the_table_is_that_stored():
    result = small_results.sweep()
    columns = {
        PRICES: PRICES,
        IMMIGRATION: IMMIGRATION,
        "strategy": "strategy",
        "mean": ["pv_mean", "pv_se"],
        "behind": interval("behind_best"),
    }
    assert_table(result, "present value", result.sweep, columns | EXTINCT)


def test_each_point_is_a_mean_with_its_95_percent_interval():
    result = small_results.sweep()
    figure = figures_of(result)["sweep"]
    for (name, value), rows in result.sweep.sort_values(PRICES).groupby(["strategy", IMMIGRATION]):
        points, _, (spans,) = labelled(panel(figure, f"= {value}$").containers, exactly(name))
        assert points.get_xdata().tolist() == [50, 100, 150]
        assert points.get_ydata().tolist() == pytest.approx((rows.pv_mean / 1000).tolist())
        ends = 1000 * np.array(spans.get_segments())[:, :, 1]
        errors = (ends - rows[["pv_mean"]].to_numpy()) / rows[["pv_se"]].to_numpy()
        student = stats.t.interval(0.95, rows.replicates.iloc[0] - 1)
        assert errors == pytest.approx(np.tile(student, (3, 1)))
