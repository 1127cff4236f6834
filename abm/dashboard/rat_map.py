"""The fields from above, with a dot for each rat."""

import math
from typing import Any, TypedDict

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from abm.dashboard.picture import Picture, picture
from abm.dashboard.playback import Playback
from abm.engines.agents.field import Application, Poisoning
from abm.model.chance.streams import derive
from abm.model.compiled import Floats, Integers
from abm.model.scenario.fields import FieldSpec
from abm.model.scenario.rats import STAGES
from abm.studies.village.map import FieldMap
from abm.views import style
from abm.views.phrases import hectares

_MOST_DOTS, _MOST_NAMES = 3000, 64
_GROUNDS = {"maize": "#f7f2da", "fallow": "#e3e7e8"}
_POISONED: dict[str, Any] = {"facecolor": "none", "edgecolor": style.VERMILION}
_TREATED: dict[str, Any] = {"facecolor": "none", "edgecolor": style.PURPLE, "linestyle": ":"}
_STAGE_LOOKS = ((style.PURPLE, "P"), (style.GREEN, "^"), (style.BLUE, "o"), (style.BLACK, "s"))
_FILL = 0.82  # of a field's square in the reports' maps; the rest leaves room for links and names


class Spot(TypedDict):
    """A field on the picture."""

    name: str
    label: str  # its name, shortened; empty if there are too many fields to name all at once
    box: dict[str, str]  # CSS
    account: str


def _spot(field: FieldSpec, corners: Floats, counts: Floats, letters: int) -> Spot:
    (left, bottom), (width, height) = corners.min(axis=0), np.ptp(corners, axis=0)
    box = {"left": left, "bottom": bottom, "width": width, "height": height}
    females = ", ".join(
        f"{stage} {count:,.0f}" for stage, count in zip(STAGES, counts, strict=True)
    )
    return Spot(
        name=field.name,
        label=style.short(field.name, letters) if letters else "",
        box={side: f"{share:.2%}" for side, share in box.items()},
        account=f"{field.name}: {hectares(field.area_ha)} of {field.crop}. Females: {females}.",
    )


class RatMap(FieldMap):
    """Fields stand where they do in the maps of `village`."""

    def with_rats(self, playback: Playback) -> tuple[Picture, list[Spot]]:
        """The page sets the names over the picture, so that they stay text."""
        figure = Figure(figsize=(4.0, 4.3))
        axis = figure.add_axes((0.01, 0.11, 0.98, 0.88), aspect="equal")
        axis.set_axis_off()
        links = list(self.places[self._pairs])
        axis.add_collection(LineCollection(links, colors=style.GREY, lw=1, zorder=0))
        squares = _FILL * self._squares + (1 - _FILL) * self.places[:, None]
        grounds = [_GROUNDS[field.crop] for field in self.fields]
        axis.add_collection(
            PolyCollection(list(squares), facecolors=grounds, edgecolors=style.GREY, lw=0.6)
        )
        breadth = np.ptp(squares, axis=(0, 1)).max() / (2 * _FILL * self._reach.max())  # in fields
        for deed, look in ((Poisoning, _POISONED), (Application, _TREATED)):
            outlined = [squares[each.field] for each in playback.just_done(deed)]
            axis.add_collection(PolyCollection(outlined, lw=min(2.5, 14 / breadth), **look))
        places, stages, one_in = self._dots(playback)
        size = float(np.clip(70 / math.sqrt(max(playback.scenario.area_ha, 1) * 200), 1.8, 4.5))
        for stage, (colour, marker) in enumerate(_STAGE_LOOKS):
            axis.plot(*places[stages == stage].T, marker, color=colour, markersize=size,
                      markeredgewidth=0, label=STAGES[stage])  # fmt: skip
        axis.margins(0.04)
        handles = [*axis.lines, Patch(label="poisoned", lw=2, **_POISONED)]
        if playback.model.controls:
            handles.append(Patch(label="treated", lw=2, **_TREATED))
        for crop in sorted({field.crop for field in self.fields}):
            handles.append(Patch(color=_GROUNDS[crop], label=crop))
        figure.legend(handles=handles, loc="lower center", ncols=4, markerscale=6 / size,
                      borderaxespad=0, columnspacing=0.8, handlelength=1)  # fmt: skip
        caption = "Each dot is a female." if one_in == 1 else f"One female in {one_in} is drawn."
        caption += " Her place within a field means nothing."
        drawn = picture(figure, caption + (" Lines join neighbours." if links else ""))
        if not playback.scenario.has_fields:
            return drawn, []
        to_shares = (axis.transData - figure.transFigure).transform
        letters = max(int(48 / breadth), 6) if len(self.fields) <= _MOST_NAMES else 0
        places_and_counts = zip(self.fields, squares, playback.counts[-1], strict=True)
        return drawn, [
            _spot(field, to_shares(square), counts, letters)
            for field, square, counts in places_and_counts
        ]

    def _dots(self, playback: Playback) -> tuple[Floats, Integers, int]:
        """Places and stages. A rat's key sets her place, so she keeps it from month to month."""
        rats = list(playback.model.agents)
        keys = np.array([rat.key for rat in rats], dtype=np.uint64)
        one_in = 1
        while len(rats) > one_in * _MOST_DOTS:
            one_in *= 2
        with np.errstate(over="ignore"):
            x, y, lot = (derive(keys, part) / 2.0**64 for part in range(3))
        fields = np.array([rat.cell.coordinate for rat in rats], dtype=np.int64)
        offsets = 0.94 * _FILL * (2 * np.column_stack([x, y]) - 1)
        places = self.places[fields] + self._reach[fields, None] * offsets
        shown = lot <= 1 / one_in
        return places[shown], np.array([rat.stage_index for rat in rats])[shown], one_in
