"""Figures as images for the page."""

import base64
import io
from typing import NamedTuple

from matplotlib.figure import Figure


class Picture(NamedTuple):
    address: str  # a data URL
    caption: str


def picture(figure: Figure, caption: str) -> Picture:
    content = io.BytesIO()
    # The image never leaves this machine, so speed matters more than size.
    figure.savefig(content, format="png", dpi=160, pil_kwargs={"compress_level": 1})
    encoded = base64.b64encode(content.getvalue()).decode()
    return Picture(f"data:image/png;base64,{encoded}", caption)
