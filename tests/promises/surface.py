"""What users' programs may name. `python -m tests.promises.surface` adds new names to its list."""

import inspect
from pathlib import Path

import typer

import abm
from abm.cli.app import build_app

LISTED = Path(__file__).with_name("surface.txt")


def listed():
    """Names by owner, from lines of `owner: name name`."""
    lines = (line.split(":") for line in LISTED.read_text(encoding="utf-8").splitlines())
    return {owner: set(names.split()) for owner, names in lines}


def current():
    surface = {f"abm.{name}": set(_names_of(getattr(abm, name))) for name in abm.__all__}
    root = typer.main.get_command(build_app())
    for name, command in {"": root, **root.commands}.items():
        flags = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        surface[f"mastomys {name}".strip()] = {flag for flag in flags if flag.startswith("-")}
    return surface


def _names_of(public):
    """A class's own attributes. A function's keywords, and those with a position as `0=name`."""
    if inspect.isclass(public):
        own = {*vars(public), *inspect.get_annotations(public)}
        yield from (name for name in own if not name.startswith(("_", "model_")))
        return
    for place, parameter in enumerate(inspect.signature(public).parameters.values()):
        if parameter.kind is parameter.KEYWORD_ONLY:
            yield parameter.name
        else:
            yield f"{place}={parameter.name}"


if __name__ == "__main__":
    old, new = listed(), current()
    lines = (
        " ".join([f"{owner}:", *sorted(old.get(owner, set()) | new.get(owner, set()))])
        for owner in sorted(old | new)
    )
    LISTED.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
