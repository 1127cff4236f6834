"""`mastomys init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import abm
from abm.cli import completion
from abm.cli.shared import FILES, command


@command(FILES)
def init(
    name: Annotated[
        str | None,
        Argument(
            metavar="NAME",
            help="The shipped scenario to copy. Default: the baseline.",
            autocompletion=completion.templates,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Where to write. Default: NAME.toml, or scenario.toml."),
    ] = None,
    matrices: Annotated[
        bool, Option("--matrices", help="Write the matrices of rats NAME, for `mastomys matrix`.")
    ] = False,
    names: Annotated[bool, Option("--list", help="Name the shipped scenarios.")] = False,
) -> None:
    """Write a commented scenario to edit."""
    from abm.files.scenarios import read_toml
    from abm.files.templates import COMPANIONS, template_paths

    if names:
        templates = template_paths()
        width = max(map(len, templates))
        for each, path in templates.items():
            about = f"The companion model that `mastomys {each}` runs, as published."
            print(f"{each:{width}}  {read_toml(path).get('description') or about}")
        return
    written = abm.init(name, matrices=matrices, out=out)
    keys, chosen = read_toml(written), (name or "").lower().removesuffix(".toml")
    study = "village" if {"fields", "village"} & set(keys) else "compare"
    study = chosen if chosen in COMPANIONS else next(iter(keys.get("study", {})), study)
    study = "matrix" if "stages" in keys else study
    print(f"Wrote {written}. Edit it, then run: mastomys {study} {shlex.quote(str(written))}")
