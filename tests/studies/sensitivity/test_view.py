import pytest

from tests import small_results
from tests.shown import (
    assert_spans,
    assert_table,
    column_of,
    display_of,
    exactly,
    figures_of,
    interval,
    labelled,
    numbers_in,
    panel,
    ticks,
)


def assert_dots(axis, names_axis, table, column, names):
    """Each strategy's dots and bars lie in the rows that bear their names."""
    row_names = ticks(names_axis.yaxis)
    for strategy, rows in table.groupby("strategy"):
        line = labelled(axis.lines, exactly(strategy))
        values, places = line.get_xydata().T
        assert values == pytest.approx(rows[column].to_numpy())
        for place, words in zip(places, rows[names].to_numpy(), strict=True):
            label = row_names[round(place)].replace("_", " ")
            assert all(word.replace("_", " ") in label for word in words if word != "all")
        low, high = rows[f"{column}_low"], rows[f"{column}_high"]
        assert_spans(axis, (low, places), (high, places), line.get_color())


def test_elasticities_and_morris():
    result = small_results.sensitivity()
    columns = {
        "strategy": "strategy",
        "present value": interval("pv_elasticity"),
        "shillings": interval("shillings_per_percent"),
    }
    assert_table(result, "all elasticities", result.elasticities, columns)
    cells = column_of(display_of(result, "all elasticities"), "growth")
    growth = [numbers_in(cell)[0][0] for cell in cells]
    assert growth == pytest.approx(result.elasticities.growth_elasticity.tolist(), abs=5e-4)
    columns = {
        "key": "key",
        "range": ["range_low", "range_high"],
        r"mu\*": interval("mu_star"),
        r"mu\)": interval("mu"),
        "sigma": "sigma",
    }
    assert_table(result, "morris", result.morris, columns)
    figures = figures_of(result)
    figure = figures["elasticities"]
    for title, column in ("growth", "growth_elasticity"), ("present value", "pv_elasticity"):
        axis = panel(figure, title)
        assert_dots(axis, figure.axes[0], result.elasticities, column, ["rate", "regime"])
    (axis,) = figures["morris"].axes
    assert_dots(axis, axis, result.morris, "mu_star", ["key"])


def test_sobols_indices_stand_under_their_own_names():
    result = small_results.sensitivity("sobol")
    figure = figures_of(result)["sobol"]
    for order in ("first", "total"):
        assert_table(
            result, "sobol", result.sobol, {"key": "key", order: interval(f"{order}_order")}
        )
        assert_dots(panel(figure, order), figure.axes[0], result.sobol, f"{order}_order", ["key"])
