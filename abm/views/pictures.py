"""Figures as files: laid out once, and then saved in each format."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from abm.batch.forks import in_forks
from abm.views.style import Chart, house_style, panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE_DPI = 130
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Drawing:
    formats: tuple[str, ...] = ("png", "svg")
    dpi: int = PAGE_DPI  # of the PNG files; the page keeps its own, to stay small
    forks: int = 1  # figures saved at once; above 1, only in a process without other threads


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    files: dict[str, bytes]  # by format
    for_page: bytes


@contextmanager
def _styled() -> Iterator[None]:
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a name in another script
        yield


def draw(charts: Callable[[], Iterable[Chart]], drawing: Drawing) -> list[Picture]:
    with _styled():
        return in_forks((partial(_picture, chart, drawing) for chart in charts()), drawing.forks)


def editable(charts: Callable[[], Iterable[Chart]]) -> dict[str, "Figure"]:
    """Figures by name, which keep their look when saved outside the house style."""
    with _styled():
        figures = {chart.name: chart.figure for chart in charts()}
        for figure in figures.values():
            figure.draw_without_rendering()  # ticks take their style when first drawn
    return figures


def warm_up() -> None:
    """Load what Matplotlib loads only for its first figure: fonts, and each format's code."""

    def smallest() -> Iterator[Chart]:
        figure, _ = panels()
        figure.set_size_inches(1, 1)
        figure.set_layout_engine(None)
        figure.axes[0].set(xticks=[0], yticks=[])
        yield Chart("", "", figure)

    draw(smallest, Drawing())


def _picture(chart: Chart, drawing: Drawing) -> Picture:
    figure = chart.figure
    figure.set_dpi(PAGE_DPI)
    _spare_needless_measuring(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)  # with any engine, even "none", saving draws twice
    saves = [partial(_save, figure, name, drawing.dpi) for name in drawing.formats]
    files = dict(zip(drawing.formats, in_forks(saves, drawing.forks), strict=True))
    for_page = files["png"] if drawing.dpi == PAGE_DPI else _save(figure, "png", PAGE_DPI)
    return Picture(chart.name, chart.caption, files, for_page)


def _spare_needless_measuring(figure: "Figure") -> None:
    """Matplotlib would measure every tick again to place an empty label, and to bound a spine."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0.5, 0.5)
        for spine in axes.spines.values():
            spine.set_in_layout(False)


def _save(figure: "Figure", format_name: str, dpi: int) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=format_name, dpi=dpi, metadata=_UNDATED.get(format_name))
    return content.getvalue()
