"""Reads tables and figures as a user would, to set them against a result's own tables.

Titles, headers and labels are found by a pattern, so that their wording may change.
"""

import calendar
import math
import re

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.container import BarContainer

from abm.api.catalogue import view_of
from abm.views.style import house_style

_NUMBER = re.compile(r"([-+]?\d+(?:,\d{3})*(?:\.(\d+))?(?:e([-+]\d+))?)(%?)")
PLACE = {"strategy": "strategy", r"^ha$": "area_ha"}
EXTINCT = {"extinct": ["extinct_share", "extinct_low", "extinct_high"]}


def interval(name):
    return [name, f"{name}_low", f"{name}_high"]


def numbers_in(text):
    """Each number, and one unit of its last digit."""
    found = []
    for digits, decimals, power, percent in _NUMBER.findall(text):
        scale = 0.01 if percent else 1
        unit = 10.0 ** (int(power or 0) - len(decimals))
        found.append((scale * float(digits.replace(",", "")), scale * unit))
    return found


def _round_to(values, shown, text):
    """What is spelt as '<0.1%' or '>99.9%' may be a whole unit away."""
    slack = 1 if re.search("[<>]", text) else 0.5
    return len(values) == len(shown) and all(
        abs(value - number) <= slack * unit * (1 + 1e-6)
        for value, (number, unit) in zip(values, shown, strict=True)
    )


def states(sentence, *values):
    """Whether the values stand in the sentence, one after the other."""
    shown = numbers_in(sentence)
    return any(
        _round_to(values, shown[at : at + len(values)], sentence) for at in range(len(shown))
    )


def _cell_holds(cell, values):
    if isinstance(values[0], str):
        return cell.removesuffix(" *") == values[0] or cell.startswith(f"{values[0]} (")
    shown = numbers_in(cell)
    if not shown:  # a word, such as 'best' or 'unknown'
        return not any(value and math.isfinite(value) for value in values)
    return _round_to([value for value in values if math.isfinite(value)], shown, cell)


def _matches(pattern, text):
    return re.search(pattern, text, re.IGNORECASE)


def display_of(result, title):
    """The first whose title matches."""
    found = [each for each in view_of(result.study).displays(result) if _matches(title, each.title)]
    assert found, f"no table's title matches '{title}'"
    return found[0]


def column_of(display, header):
    """The cells of the first column whose header matches."""
    found = [at for at, each in enumerate(display.headers) if _matches(header, each)]
    assert found, f"none of {display.headers} matches '{header}'"
    return [row[found[0]] for row in display.rows]


def assert_table(result, title, table, columns):
    """Under each header stand the values of the named column or columns, row by row."""
    display = display_of(result, title)
    assert len(display.rows) == len(table) > 0, f"{len(display.rows)} rows, not {len(table)}"
    for header, names in columns.items():
        rows = table[[names] if isinstance(names, str) else names].to_numpy().tolist()
        for cell, values in zip(column_of(display, header), rows, strict=True):
            assert _cell_holds(cell, values), f"'{header}' shows '{cell}' for {names} = {values}"


def figures_of(result):
    with house_style():
        return {chart.name: chart.figure for chart in view_of(result.study).charts(result)}


def panel(figure, title):
    found = [axis for axis in figure.axes if _matches(title, axis.get_title("left"))]
    assert len(found) == 1, f"{len(found)} panels match '{title}'"
    return found[0]


def exactly(name):
    return f"^{re.escape(name)}$"


def labelled(artists, label):
    found = [each for each in artists if _matches(label, each.get_label())]
    assert len(found) == 1, f"{len(found)} of {[*map(str, artists)]} match '{label}'"
    return found[0]


def _points(x, y):
    return np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)])


def _same_points(drawn, expected):
    """In any order, and however often each is repeated."""
    if not len(drawn):
        return False
    is_near = np.isclose(drawn[:, None], expected, rtol=1e-9, atol=1e-9).all(axis=-1)
    return is_near.any(axis=0).all() and is_near.any(axis=1).all()


def assert_line(axis, label, x, y):
    """With no label, the panel's first line."""
    line = labelled(axis.lines, label) if label else axis.lines[0]
    np.testing.assert_allclose(line.get_xydata(), _points(x, y), atol=1e-9)
    return line


def assert_spans(axis, starts, ends, colour=None):
    """A band, or a set of error bars, joins these points. Each is given as (x, y)."""
    starts, ends = _points(*starts), _points(*ends)
    known = np.isfinite(starts + ends).all(axis=1)
    assert known.any(), "no interval is finite"
    expected = np.vstack([starts[known], ends[known]])
    for each in axis.collections:
        colours = each.get_color() if isinstance(each, LineCollection) else each.get_facecolor()
        drawn = np.vstack([np.empty((0, 2)), *(path.vertices for path in each.get_paths())])
        if _same_points(drawn, expected) and (not colour or to_rgb(colours[0]) == to_rgb(colour)):
            return
    raise AssertionError(f"nothing in the colour {colour} joins {starts} to {ends}")


def assert_curve(axis, label, x, values):
    """A line and its band, in one colour. `values` has the columns estimate, low and high."""
    y, low, high = np.asarray(values, dtype=float).T
    assert_spans(axis, (x, low), (x, high), assert_line(axis, label, x, y).get_color())


def bars(axis, label=""):
    return labelled([each for each in axis.containers if isinstance(each, BarContainer)], label)


def ticks(axis):
    """The labels of an x or y axis, by place."""
    return dict(
        zip(axis.get_ticklocs(), (t.get_text() for t in axis.get_ticklabels()), strict=True)
    )


def mid_month(table):
    """Rows with `year` and `month` as years; a session with `part` falls on its day."""
    return table.year + (table.month - 1 + table.get("part", 0.5)) / 12


def with_month_names(table):
    names = [calendar.month_abbr[month] for month in table.month]
    return table.assign(
        name=[f"{name} {year}" for name, year in zip(names, table.year, strict=True)]
    )
