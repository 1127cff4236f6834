"""`report.html`, one file that needs no network, and a result's look in a notebook."""

import base64
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any

import jinja2

from abm.files.result import Result
from abm.files.scenarios import to_toml
from abm.views import answer, methods
from abm.views.display import MARKS, View
from abm.views.pictures import Drawing, Picture, draw
from abm.views.settings import settings_display

_MAX_EMBEDDED_BYTES = 2_000_000  # of the scenario; the page must still fit in an email


def render(
    result: Result[Any], view: View, get_pictures: Callable[[], list[Picture]]
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each figure's files, and of the page.

    The pictures are asked for last, since another process may still be drawing them.
    """
    page, _ = _template("report.html"), _template("parts.html")
    words = {
        **_opening(result, view),
        "title": view.TITLE,
        "displays": [*view.displays(result)],
        "settings": settings_display(result.scenario),
        "marks": MARKS,
        "scenario": _embedded(to_toml(result.scenario).encode()),
        "methods": methods.paragraph(result, view),
        "works": methods.works(result, view),
    }
    pictures = get_pictures()
    for picture in pictures:
        for suffix, content in picture.files.items():
            yield f"{picture.name}.{suffix}", content
    yield "report.html", page.render(**words, pictures=_inline(pictures)).encode()


def for_notebook(result: Result[Any], view: View) -> str:
    """The headline, the main table and the main figure."""
    pictures = draw(lambda: islice(view.charts(result), 1), Drawing(formats=("png",)))
    return _template("notebook.html").render(
        **_opening(result, view),
        pictures=_inline(pictures),
        main=[*islice(view.displays(result), 1)],
        assumptions=answer.main_assumptions(result),
    )


def _opening(result: Result[Any], view: View) -> dict[str, Any]:
    headline, cautions = view.headline(result), answer.cautions(result, view)
    return {"result": result, "headline": headline, "cautions": cautions}


def _inline(pictures: list[Picture]) -> list[dict[str, str]]:
    return [
        {"caption": each.caption, "png": base64.b64encode(each.for_page).decode()}
        for each in pictures
    ]


def _template(name: str) -> jinja2.Template:
    return _templates().get_template(name)


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("abm.views", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _embedded(content: bytes) -> str | None:
    return base64.b64encode(content).decode() if len(content) <= _MAX_EMBEDDED_BYTES else None
