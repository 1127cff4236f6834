"""Result folders that are already written."""

from __future__ import annotations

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
        result.warnings = [erratum, *result.warnings]
    return result


@public
def report(folder: Location) -> Path:
    """Rebuild the figures and `report.html` of a stored result, and return the page's path.

    Args:
        folder: A result folder, as `out` or a command wrote it.
    """
    result, path = load(folder), Path(folder).expanduser()
    with folders.locked(path), folders.explained_failures(path):
        folders.note_redrawn(path, write_views(result, path))
    return path / "report.html"


def write_views(result: Result, folder: Path) -> list[Path]:
    from abm.views.report import render

    written = []
    for name, content in render(result, view_of(result.study)):
        folders.write_whole(folder / name, content)
        written.append(folder / name)
    return written
