"""Pieces of the page. They set text only as text, so that no name can become markup."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import solara
from ipyvuetify.Html import Html

from abm.dashboard.picture import Picture
from abm.dashboard.wording import in_page_terms
from abm.views.display import Display


@cache
def _widget_of(name: str) -> Any:
    """A class for each tag: a widget that is used again keeps its first tag in the browser."""
    return type(f"Html_{name}", (Html,), {})


def tag(name: str, *children: Any, classes: str = "", **attributes: str) -> Any:
    """An HTML element. Use it in a `with` to give it further children."""
    return _widget_of(name).element(
        tag=name, children=list(children), class_=classes, attributes=attributes
    )


def note(text: str) -> Any:
    return tag("p", text, classes="note")


def alert(text: str, *, has_boxes: bool = False) -> Any:
    return tag("p", in_page_terms(text, has_boxes=has_boxes), classes="alert", role="alert")


def bullets(lines: Iterable[str], **attributes: str) -> Any:
    return tag("ul", *(tag("li", line) for line in lines), **attributes)


def figure(picture: Picture, name: str) -> Any:
    image = tag("img", src=picture.address, alt=picture.caption)
    return tag("figure", image, tag("figcaption", picture.caption), id=name)


@solara.component_vue("table.vue")
def _Table(name: str, title: str, headers: list[str], rows: list[list[str]]) -> None:  # noqa: N802
    """One widget, since a widget for each cell is slow with hundreds of fields."""


def table(display: Display, name: str) -> Any:
    return _Table(name=name, title=display.title, headers=display.headers, rows=display.rows)


def button(label: str, on_click: Any, **look: Any) -> Any:
    return solara.Button(label, on_click=on_click, depressed=True, **look)
