"""One look for every figure, safe for colour-blind readers."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # Matplotlib is slow to import, and the answer is printed without it
    from matplotlib.figure import Figure

# Okabe and Ito's palette.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#888888",
)  # fmt: skip
MARKERS = "osD^vP*X"
COLOUR_MAP = "viridis"
MOST_SERIES = len(COLOURS)  # in one figure
PV_LABEL = "Present value (1,000 shillings per ha)"
DENSITY_LABEL = "Subadults and adults per ha"

_SETTINGS: Any = {
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # finding room for each title is slow, and no axis has ticks on top
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "font.size": 9,
    "figure.labelsize": 9,
    "figure.constrained_layout.w_pad": 0.07,  # inches; it leaves room for tick marks
    "legend.frameon": False,
    "image.cmap": COLOUR_MAP,
    "savefig.dpi": 130,
    "svg.fonttype": "none",
    "svg.hashsalt": "mastomys",
    "text.parse_math": False,  # users' names are text
}


@dataclass(frozen=True)
class Chart:
    name: str  # of its files
    caption: str
    figure: "Figure"


def house_style() -> AbstractContextManager[None]:
    """Figures must be both made and saved inside this."""
    import matplotlib as mpl

    return mpl.rc_context(_SETTINGS)


def panels(
    rows: int = 1, columns: int = 1, height: float = 4.0, **shared: Any
) -> tuple["Figure", Any]:
    """A figure of the report's width, and its two-dimensional array of axes."""
    from abm.views.figure import ShownFigure

    figure = ShownFigure(figsize=(8.0, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def plain_ticks(axis: Any) -> None:
    """Numbers as 0.1 and 1,000. Logarithmic axes need this: their default labels are maths."""
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axis.set_minor_formatter("")


def short(name: str, width: int = 32) -> str:
    """A user's name as a label. Legends drop labels that start with an underscore."""
    tail = (width - 1) // 3  # long names often differ only at the end
    cut = f"{name[: width - 1 - tail]}\u2026{name[len(name) - tail :]}"
    text = name if len(name) <= width else cut
    return f" {text}" if text.startswith("_") else text


def first_few(names: Any) -> tuple[list[Any], str]:
    """The names that fit in a figure, and a remark for its caption if some did not."""
    unique = list(dict.fromkeys(names))
    remark = f" Only the first {MOST_SERIES} of {len(unique):,} are drawn."
    return unique[:MOST_SERIES], remark if len(unique) > MOST_SERIES else ""
