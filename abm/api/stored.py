"""Result folders that are already written."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from numbers import Real
from pathlib import Path

from abm.api.catalogue import VIEWS, view_of
from abm.api.public import public, warn
from abm.files import folder as folders
from abm.files.errata import errata
from abm.files.result import Result
from abm.files.scenarios import Location, read_scenario_toml
from abm.files.stored_tables import StoredTables
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.views.pictures import PAGE_DPI, Drawing, Picture, draw

_LOWEST_DPI, _HIGHEST_DPI = 50, 1200


@public
def load(folder: Location) -> Result:
    """Open a stored result. Its files are checked now, and its tables read when first used.

    Args:
        folder: A result folder, as `out` or a command wrote it.
    """
    path = Path(folder).expanduser()
    manifest = folders.read_manifest(path)
    try:
        study, stored = manifest["study"], path / "scenario.toml"
        kind = Scenario
        if study == "matrix" or not VIEWS.get(study, "").startswith("abm.studies."):
            kind = getattr(view_of(study), "SCENARIO_TYPE")  # noqa: B009 - not of rats
        folders.check_whole(path, manifest)
        result = Result(
            study,
            kind.parse(read_scenario_toml(stored), str(stored)),
            StoredTables(path, manifest["tables"]),
            manifest["findings"],
            manifest["assumptions"],
            manifest["warnings"],
            manifest,
            path,
        )
    except (KeyError, TypeError) as error:
        raise InputError(f"{path}: manifest.json is damaged ({error}).") from None
    for erratum in errata(result):
        warn(f"{path}: {erratum}")
        result.warnings = list(dict.fromkeys([erratum, *result.warnings]))
    if isinstance(result.scenario, Scenario) and result.scenario.variation.fit:
        from abm.studies.common.runaway import fit_warnings

        for caution in fit_warnings(result.scenario):
            if caution not in result.warnings:
                warn(f"{path}: {caution}")
                result.warnings = [*result.warnings, caution]
    return result


@public
def report(folder: Location, *, dpi: int | None = None, pdf: bool = False) -> Path:
    """Rebuild the figures and `report.html` of a stored result, and return the page's path.

    Args:
        folder: A result folder, as `out` or a command wrote it.
        dpi: Resolution of the PNG files, from 50 to 1,200 dots per inch. Default: 130.
        pdf: Also write each figure as PDF.
    """
    if dpi is not None and not (isinstance(dpi, Real) and _LOWEST_DPI <= dpi <= _HIGHEST_DPI):
        raise InputError(f"dpi: should be from {_LOWEST_DPI} to {_HIGHEST_DPI:,}, not {dpi!r}.")
    formats = ("png", "svg", "pdf") if pdf else ("png", "svg")
    result, path = load(folder), Path(folder).expanduser()
    with folders.locked(path), folders.explained_failures(path):
        drawing = Drawing(formats, int(dpi or PAGE_DPI))
        pictures = partial(draw, partial(view_of(result.study).charts, result), drawing)
        folders.note_redrawn(path, write_views(result, pictures, path))
    return path / "report.html"


def write_views(result: Result, pictures: Callable[[], list[Picture]], folder: Path) -> list[Path]:
    from abm.views.report import render

    written = []
    for name, content in render(result, view_of(result.study), pictures):
        folders.write_whole(folder / name, content)
        written.append(folder / name)
    return written
