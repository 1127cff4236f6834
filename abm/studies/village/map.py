"""Maps of fields. A field is a square, with an area in proportion to its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from scipy import sparse, spatial
from scipy.sparse import csgraph

from abm.model.compiled import Floats
from abm.model.scenario.fields import FieldSpec, neighbour_numbers
from abm.views import style

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_MOST_REFINED = 150  # fields in a group; refining takes time with the square of their number
_MOST_NAMED, _MOST_DETAILED = 40, 300
_PIVOTS = 30


class FieldMap:
    def __init__(self, fields: Sequence[FieldSpec]) -> None:
        self.fields, self.is_sketch = fields, fields[0].x is None
        sides = neighbour_numbers(tuple(fields))
        pairs = [(one, other) for one, each in enumerate(sides) for other in each if one < other]
        self._pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        given = [(field.x, field.y) for field in fields]
        self.places = _sketch(len(fields), self._pairs) if self.is_sketch else np.array(given)
        sizes = np.sqrt([field.area_ha for field in fields])
        self._reach = sizes * _largest_scale(self.places, sizes)
        self._squares = self.places[:, None] + self._reach[:, None, None] * _CORNERS
        self.is_maize = np.array([field.is_maize for field in fields])

    @property
    def aspect(self) -> float:
        """Height over width, within what a page can take."""
        width, height = np.ptp(self._squares.reshape(-1, 2), axis=0)
        return float(np.clip(height / width, 0.3, 1.3))

    @property
    def remark(self) -> str:
        """For a caption."""
        is_hatched = len(self.fields) <= _MOST_DETAILED and not self.is_maize.all()
        remark = " Fallow is hatched." if is_hatched else ""
        if self.is_sketch:
            remark += " Places are sketched from who borders whom."
        return remark

    def draw(self, axis: Any, values: Floats, norm: Any, *, named: bool = False) -> Any:
        """Colour each field by its value, or grey if that is NaN."""
        squares = PolyCollection(list(self._squares), array=values, norm=norm, linewidths=0)
        squares.set_cmap(squares.get_cmap().with_extremes(bad="#cccccc"))
        axis.add_collection(squares)
        if len(self.fields) > _MOST_DETAILED:  # gaps and hatching would only shimmer
            squares.set(edgecolor="face", linewidth=0.5, rasterized=True)
        else:
            links = LineCollection(list(self.places[self._pairs]), colors=style.GREY, zorder=0)
            fallow = PolyCollection(list(self._squares[~self.is_maize]), facecolors="none")
            links.set(linewidth=0.6)
            fallow.set(hatch="////", edgecolor="white", linewidth=0)
            axis.add_collection(links)
            axis.add_collection(fallow)
        if named and len(self.fields) <= _MOST_NAMED:
            for field, place in zip(self.fields, self.places, strict=True):
                box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
                axis.text(*place, style.short(field.name, 14), size=6, ha="center", va="center",
                          bbox=box, in_layout=False)  # fmt: skip
        axis.margins(0.02)
        axis.autoscale_view()
        axis.set_aspect("equal")
        axis.set_axis_off()
        return squares


def _largest_scale(places: Floats, sizes: Floats) -> float:
    """Half the side of a 1 ha square, such that squares stand clear of those nearest them."""
    if len(places) == 1:
        return float(1 / sizes[0])
    gaps, nearest = spatial.KDTree(places).query(places, k=min(len(places), 9), p=np.inf)
    scales = np.asarray(gaps / (sizes[:, None] + sizes[nearest]))
    apart = scales[scales > 0]
    if not len(apart):
        return float(1 / sizes.max())
    # Among many fields, a few that lie too close must not shrink them all.
    return 0.92 * float(np.quantile(apart, 0.01 if len(places) > _MOST_NAMED else 0))


def _sketch(count: int, pairs: Any) -> Floats:
    """Places about one unit from each neighbour. Unconnected groups are set out in rows."""
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    _, group_of = csgraph.connected_components(graph, directed=False)
    order = np.argsort(group_of, kind="stable")
    groups = sorted(np.split(order, np.cumsum(np.bincount(group_of))[:-1]), key=len, reverse=True)
    places, left, top, bottom = np.zeros((count, 2)), 0.0, 0.0, 0.0
    for members in groups:
        local = _spread(graph[members][:, members]) if len(members) > 1 else np.zeros((1, 2))
        local -= local[:, 0].min(), local[:, 1].max()
        if left > 1.6 * np.sqrt(count):
            left, top = 0.0, bottom - 1.5
        places[members] = local + np.array([left, top])
        left, bottom = places[members, 0].max() + 1.5, min(bottom, places[members, 1].min())
    return places


def _spread(graph: Any) -> Floats:
    """Classical scaling on the steps to a few fields; a small group is then refined."""
    count = graph.shape[0]
    pivots = np.unique(np.linspace(0, count - 1, _PIVOTS).astype(np.int64))
    steps = csgraph.shortest_path(graph, directed=False, unweighted=True, indices=pivots).T ** 2
    steps -= steps.mean(axis=0)
    axes, weights, _ = np.linalg.svd(steps - steps.mean(axis=1)[:, None], full_matrices=False)
    places = axes[:, :2] * np.sqrt(weights[:2])
    if count <= _MOST_REFINED:
        import networkx as nx

        # Fields with the same neighbours start on one spot, where nothing would part them.
        start = places / np.ptp(places) + np.random.default_rng(0).normal(0, 0.01, places.shape)
        found = nx.kamada_kawai_layout(
            nx.from_scipy_sparse_array(graph), pos=dict(enumerate(start))
        )
        places = np.array([found[field] for field in range(count)])
    one, other = graph.nonzero()
    return np.asarray(places / np.linalg.norm(places[one] - places[other], axis=1).mean())
