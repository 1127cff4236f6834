import numpy as np
import pytest

from tests import small_results
from tests.shown import (
    EXTINCT,
    assert_line,
    assert_table,
    column_of,
    display_of,
    figures_of,
    interval,
    labelled,
    ticks,
)


@pytest.fixture(scope="module")
def figures():
    return figures_of(small_results.search())


@pytest.mark.parametrize(
    ("title", "name"), [("leaders", "finalists"), ("immigration", "immigration")]
)
def test_the_leaders_are_those_stored_and_ties_are_marked(title, name):
    result = small_results.search()
    cells = column_of(display_of(result, title), "strategy")
    names = [cell.removesuffix(" *") for cell in cells]
    assert names[:5] == result[name].strategy[:5].tolist()
    rows = result[name].set_index("strategy").loc[names]
    columns = {"bait": "bait_kg", "mean": interval("score"), "behind": interval("behind_best")}
    assert_table(result, title, rows, columns | EXTINCT)
    assert [cell.endswith("*") for cell in cells] == rows.is_tied.tolist()


def test_the_frontier_beats_all_that_use_less_bait(figures):
    result = small_results.search()
    table, axis = result.search, figures["frontier"].axes[0]
    assert_line(axis, "calendar", table.bait_kg, table.score / 1000)
    unbeaten = [
        row.score == table.score[table.bait_kg <= row.bait_kg].max() for row in table.itertuples()
    ]
    frontier = table[unbeaten].sort_values("bait_kg")
    assert_line(axis, "frontier", frontier.bait_kg, frontier.score / 1000)
    advised = table[table.strategy == result.advice.strategy[0]]
    assert_line(axis, "advice", advised.bait_kg, advised.score / 1000)


def test_each_leaders_months_have_the_colour_that_the_legend_gives_its_standing(figures):
    result, figure = small_results.search(), figures["leaders"]
    (legend,) = figure.legends
    colours = {
        is_tied: labelled(legend.legend_handles, label).get_facecolor()
        for is_tied, label in ((True, "tied"), (False, "behind"))
    }
    tables = result.finalists.query("is_finalist"), result.immigration
    for axis, table in zip(figure.axes, tables, strict=True):
        assert set(table.is_tied) == {True, False}
        (mesh,), months = axis.collections, np.array([*ticks(axis.xaxis).values()])
        for cells, row in zip(mesh.to_rgba(mesh.get_array()), table.itertuples(), strict=True):
            marked = months[np.isclose(cells, colours[row.is_tied]).all(axis=1)]
            assert set(marked) == set(row.strategy.split(",")) - {"none"}
