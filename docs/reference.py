"""Rewrites reference.md from the docstrings. Run it with `python docs/reference.py`."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import abm
from abm.api.keywords import DESCRIPTIONS
from abm.api.public import read_docstring

PAGE = Path(__file__).with_name("reference.md")
_INTRODUCTION = """\
# Python reference

<!-- Generated: edit the docstrings, then run `python docs/reference.py`. -->

Every public name, as `help()` describes it. [Python](python.md) has worked examples. A keyword that
is left out, or is `None`, leaves the choice to the scenario. Each study returns a
[`Result`](#abmresult).
"""


def page() -> str:
    names = {name: getattr(abm, name) for name in abm.__all__}
    summaries = {f"[`{name}`](#abm{name.lower()})": _summary(each) for name, each in names.items()}
    parts = [_INTRODUCTION, _table("name", summaries)]
    for name, each in names.items():
        parts.append(f"## abm.{name}\n")
        parts += _class(each) if inspect.isclass(each) else _call(each)
    parts += ["## Shared keywords\n", _table("keyword", _quoted(DESCRIPTIONS))]
    return "\n".join(parts)


def _call(call: Callable[..., Any]) -> Iterator[str]:
    text, meanings = read_docstring(call)
    own = {name: each for name, each in meanings.items() if each != DESCRIPTIONS.get(name)}
    yield f"`abm.{call.__name__}({_arguments(call)})`\n"
    yield f"{text}\n"
    if own:
        yield _table("keyword", _quoted(own))
    if shared := [f"`{name}`" for name in meanings if name not in own]:
        yield f"[Shared keywords](#shared-keywords): {', '.join(shared)}.\n"


def _arguments(call: Callable[..., Any]) -> str:
    """Those that may be given by position. An ellipsis stands for the rest."""
    shown = []
    for name, parameter in inspect.signature(call).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            return ", ".join([*shown, "*", "..."])
        is_required = parameter.default is parameter.empty
        shown.append(name if is_required else f"{name}={parameter.default!r}")
    return ", ".join(shown)


def _class(kind: type) -> Iterator[str]:
    text, _, listed = (inspect.getdoc(kind) or "").partition("\n\nAttributes:\n")
    members = dict(re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", listed, re.MULTILINE))
    for name, member in vars(kind).items():
        if name.startswith(("_", "model_")) or not member.__doc__:
            continue
        if inspect.isfunction(member):
            members[f"{name}()"] = member.__doc__
        elif inspect.isdatadescriptor(member) or inspect.ismethoddescriptor(member):
            members[name] = member.__doc__
    yield f"{text}\n"
    if members:
        yield _table("attribute", _quoted(members))


def _summary(public: object) -> str:
    return (inspect.getdoc(public) or "").splitlines()[0]


def _quoted(meanings: Mapping[str, str]) -> dict[str, str]:
    return {f"`{name}`": meaning for name, meaning in meanings.items()}


def _table(heading: str, meanings: Mapping[str, str]) -> str:
    cells = {name: " ".join(each.split()).replace("|", "\\|") for name, each in meanings.items()}
    rows = "".join(f"| {name} | {meaning} |\n" for name, meaning in cells.items())
    return f"| {heading} | meaning |\n|---|---|\n{rows}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
