"""What a `Result` shows of itself, through its study's view."""

from typing import TYPE_CHECKING, Any

from abm.api.catalogue import view_of
from abm.files.result import Result
from abm.views import methods, pictures, report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def headline(result: Result[Any]) -> str:
    return view_of(result.study).headline(result)


def figures(result: Result[Any]) -> dict[str, "Figure"]:
    return pictures.editable(lambda: view_of(result.study).charts(result))


def methods_paragraph(result: Result[Any]) -> str:
    return methods.paragraph(result, view_of(result.study))


def references(result: Result[Any]) -> list[str]:
    return methods.works(result, view_of(result.study))


def for_notebook(result: Result[Any]) -> str:
    return report.for_notebook(result, view_of(result.study))
