"""The class of every figure."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure


class ShownFigure(Figure):
    """A notebook shows it even if pyplot was never imported."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with mpl.rc_context({"pdf.fonttype": 42}):  # TrueType: many journals refuse Type 3
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()
