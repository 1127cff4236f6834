"""`abm.init`."""

from __future__ import annotations

from pathlib import Path

from abm.api.public import public
from abm.files.folder import out_path
from abm.files.new_files import write_new
from abm.files.scenarios import Location, load_scenario, path_keys, read_toml
from abm.files.templates import template_paths
from abm.model.errors import InputError, suggestion


@public
def init(name: str | None = None, *, matrices: bool = False, out: Location | None = None) -> Path:
    """Write a commented copy of a shipped scenario, with any files it names, and return its path.

    Args:
        name: The shipped scenario to copy, an example of `abm.matrix`, "leafminer" or "herd". By
            default the baseline.
        matrices: Write the matrices of a scenario of rats instead, as `NAME-matrices.toml` for
            `abm.matrix`. `name` may then be your own file.
        out: A TOML file or a folder. By default `NAME.toml`, or without a name `scenario.toml`.
    """
    if matrices:
        return _write_matrices(name, out_path(out or ""))
    templates = template_paths()
    chosen = (name or "baseline").lower().removesuffix(".toml")
    if chosen not in templates:
        raise InputError(
            f"No shipped scenario is named '{name}'. {suggestion(chosen, templates)} "
            "To name your copy, use --out."
        )
    source, target = templates[chosen], out_path(out or "")
    if target.is_dir() or not target.suffix:
        target /= f"{chosen if name else 'scenario'}.toml"
    contents = {target: source.read_bytes()}
    for section, key in path_keys(read_toml(source)):
        contents[target.parent / section[key]] = (source.parent / section[key]).read_bytes()
    write_new(contents)
    return target


def _write_matrices(name: str | None, target: Path) -> Path:
    from abm.studies.matrix.rats import as_matrix_scenario

    if target.is_dir() or not target.suffix:
        target /= f"{Path(name or 'baseline').stem}-matrices.toml"
    write_new({target: as_matrix_scenario(load_scenario(name)).encode()})
    return target
