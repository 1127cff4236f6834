"""Rewrites scenario-keys.md from the schema. Run it with `python docs/scenario_keys.py`."""

import importlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from abm.api.catalogue import VIEWS
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section, dotted_keys, sections_in
from abm.model.scenario.support import METHODS, SUPPORT

PAGE = Path(__file__).with_name("scenario-keys.md")
_INTRODUCTION = """\
# Scenario keys

<!-- Generated: edit the keys' descriptions, then run `python docs/scenario_keys.py`. -->

A scenario file states only what differs from these defaults, and paths in it are relative to it.
`mastomys init` writes one to edit. On the command line, `--set rats.immigration=2` changes a key;
in Python, `settings={"rats.immigration": 2}`. An unknown key is an error.

`<name>` stands for the name of an item, as in `--set fields.north.area_ha=2`. A section that is
*off* is turned on by giving any of its keys, or `true`. A share may be written `0.02` or `"2%"`.
The keys of the companion models are in the files that `mastomys init leafminer` and
`mastomys init herd` write. [Any stage matrix](matrix.md) has those of `matrix`.

| mark | means |
|---|---|
| [read] | The study is ambiguous, and this is our reading. |
| [departs] | The study's text says otherwise, but its tables come out only this way. |
| [fitted] | The study's value is not available. |
| [ours], [assumed] | Not in the study. |
"""
_SUPPORT = """\
## What works where

Every key works everywhere, but for those below when they are not at their defaults. A study
honours what its engine does, unless it has a column of its own:

- *exact* and *growth* are the exact chance of extinction and the growth rate when rare;
- *trapping* stands for `forecast`, `calibrate`, `hindcast` and `outbreaks`.

Where the table says **no**, an engine or a study of trapping data refuses the key by name. The
exact chance is then not given, and the growth rate says what it left out. So does the matrix model
where it runs beside whole rats, as in `compare`. *Warns* means that the run goes on without the
key. For `rain.draw` that concerns only `replay`.

A study that reports no harvest has no use for `crop` or `economics`, and `rain` simulates no rats.
`variation.trapping_error` bears only on trapping, and `rats.max_females` only on `individual`. A
subclass of `abm.Rat` runs on `mesa`, in `run`, `compare` and `lives`.

"""


def page() -> str:
    sections = {
        name: type(field.default) if isinstance(field.default, Section) else None
        for name, field in Scenario.model_fields.items()
    }
    keys = [(name, field) for name, field in dotted_keys(Scenario) if not sections.get(name)]
    parts = [_INTRODUCTION, _support()]
    parts.append(_table("Top level", [key for key in keys if not sections[key[0].split(".")[0]]]))
    parts += [
        _table(f"[{name}]", list(dotted_keys(section)))
        for name, section in sections.items()
        if section
    ]
    parts += [_table(f"[study.{name}]", list(dotted_keys(kind))) for name, kind in _options()]
    return "\n".join(parts)


def _support() -> str:
    lines = [f"| key | {' | '.join(METHODS)} |", "|---" * (len(METHODS) + 1) + "|"]
    for key, row in sorted(SUPPORT.items()):
        marks = dict.fromkeys(row.beyond, "**no**") | dict.fromkeys(row.ignored_by, "warns")
        if marks:
            lines.append(f"| `{key}` | {' | '.join(marks.get(each, 'yes') for each in METHODS)} |")
    return _SUPPORT + "\n".join(lines) + "\n"


def _options() -> Iterator[tuple[str, type[Section]]]:
    for name, view in VIEWS.items():
        if view.startswith("abm.studies."):  # the companions have scenarios of their own
            call = vars(importlib.import_module(f"abm.api.{name}"))
            if kind := call.get("Options") or call.get("FieldOptions"):
                yield name, kind


def _table(title: str, keys: list[tuple[str, FieldInfo]]) -> str:
    rows = "".join(_rows(keys))
    return f"## {title}\n\n| key | default | meaning |\n|---|---|---|\n{rows}"


def _rows(keys: list[tuple[str, FieldInfo]]) -> Iterator[str]:
    """A kind of section that comes again is not spelt out again."""
    first_names: dict[type[Section], str] = {}
    repeated: tuple[str, ...] = ()
    for name, field in keys:
        if name.startswith(repeated):
            continue
        meaning = (field.description or "").replace("|", "\\|")
        for _, kind in sections_in(field.annotation):
            if (first := first_names.setdefault(kind, name)) != name:
                meaning += f" It has the keys of `{first}`."
                repeated += (f"{name}.",)
        is_published = name.split(".")[0] == "rates"  # Regimes fills these in itself
        if meaning:
            yield f"| `{name}` | {'published' if is_published else _default(field)} | {meaning} |\n"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default is None:
        return "off" if any(not path for path, _ in sections_in(field.annotation)) else ""
    is_empty = field.default in ((), {}, "")
    return "" if is_empty or isinstance(field.default, Section) else f"`{_toml(field.default)}`"


def _toml(value: Any) -> str:
    if isinstance(value, Section):
        value = value.to_dict()
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name} = {_toml(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
