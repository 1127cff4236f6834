"""The base of every scenario section: validation, plain messages, changes by dotted key."""

import copy
import os
import unicodedata
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from abm.model.errors import InputError, suggestion
from abm.model.months import MONTHS, parse_month


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {str(value).lower()}.")
    return value


def _share(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        try:
            return float(value.strip()[:-1]) / 100
        except ValueError:
            raise ValueError(f"'{value}' is not a percentage.") from None
    return _not_a_switch(value)


def _label(value: Any) -> Any:
    text = str(value) if isinstance(value, int) else value
    if isinstance(text, str) and any(ord(letter) < 32 for letter in text):
        raise ValueError("a name must be one line, without tabs or control characters.")
    return text.strip() if isinstance(text, str) else text


def as_path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"should be the path of a file, not a {type(value).__name__}.")
    if not str(value).strip() or "\0" in str(value):
        raise ValueError(f"should be the path of a file, not {str(value)!r}.")
    return str(value)


def _keyword(value: Any) -> Any:
    is_text = isinstance(value, str)
    return unicodedata.normalize("NFKC", value).strip().rstrip(".").lower() if is_text else value


MAX_NESTING = 32  # a scenario needs about 6
LARGEST = 1e12  # keeps every product of inputs finite
Number = Annotated[float, BeforeValidator(_not_a_switch), Field(ge=-LARGEST, le=LARGEST)]
Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Amount = Annotated[float, BeforeValidator(_not_a_switch), Field(ge=0, le=LARGEST)]
Positive = Annotated[float, BeforeValidator(_not_a_switch), Field(gt=0, le=LARGEST)]
Chance = Annotated[float, Field(ge=0, le=1), BeforeValidator(_share)]  # 0.02 or "2%"
Month = Annotated[str, BeforeValidator(lambda value: MONTHS[parse_month(value)])]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_label)]
FilePath = Annotated[str, BeforeValidator(as_path)]
AnyCase = BeforeValidator(_keyword)
# For a section that is off when absent: `true` turns it on with its defaults, `false` off.
Switch = BeforeValidator(
    lambda value: ({} if value else None) if isinstance(value, bool) else value
)


def check_nesting(given: Any, source: str = "") -> None:
    """Refuse what is nested so deeply that reading it would exhaust Python's stack."""
    level = [given]
    for _ in range(MAX_NESTING + 1):
        holders = {id(each): each for each in level if isinstance(each, dict | list | tuple)}
        if not holders:
            return
        level = []
        for each in holders.values():
            level += each.values() if isinstance(each, dict) else each
    raise _too_deep(source)


def _too_deep(source: str) -> InputError:
    cause = f"keys or brackets are nested more than {MAX_NESTING} deep."
    return InputError(f"{source}: {cause}" if source else cause)


def setting(default: Any, description: str) -> Any:
    """A scenario key with its default and its line in the manual."""
    return Field(default, description=description)


class Section(BaseModel):
    """A frozen table of keys. An unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    if not TYPE_CHECKING:

        def __init__(self, /, **given):
            try:
                super().__init__(**given)
            except ValidationError as error:
                check_nesting(given)
                raise InputError(_plain(error.errors()[0], given)) from None

        # Else pydantic would call it for nested sections, and their errors would lose their place.
        __init__.__pydantic_base_init__ = True

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        known: dict[str, Any] = {}
        for name, value in given.items():
            lower = str(name).lower()
            if lower not in cls.model_fields:
                raise ValueError(f"'{name}' is not a key. {_offer(cls, lower)}")
            if lower in known:
                raise ValueError(f"'{lower}' is given twice.")
            known[lower] = value
        return known

    @classmethod
    def parse(cls, given: Mapping[str, Any], source: str = "") -> Self:
        """Validate, raising one plain `InputError` that starts with `source`."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            check_nesting(given, source)
            message = _plain(error.errors()[0], given)
            raise InputError(f"{source}: {message}" if source else message) from None
        except RecursionError:
            check_nesting(given, source)
            raise

    def to_dict(self) -> dict[str, Any]:
        """Every key that has a value, as plain data."""
        plain: dict[str, Any] = _with_lists(self.model_dump(exclude_none=True))
        return plain

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """A copy with dotted keys replaced, as in `{"rats.immigration": 2}`."""
        if not changes:
            return self
        return self.parse(changed(self.to_dict(), key_by_key(type(self), changes)))


class _On(dict[str, Any]):
    """A change that turns a section on, and keeps the keys that it already has."""


def key_by_key(section: type[Section], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Spell out changes that are given as dictionaries, so that a section's other keys stay."""
    dotted: dict[str, Any] = {}
    for name, value in changes.items():
        parts = [part.strip().lower() for part in str(name).split(".")]
        if len(parts) > MAX_NESTING:
            raise _too_deep(parts[0])
        check_nesting(value, str(name))
        # New classes of rain or density come with a whole new table of rates.
        is_whole = parts[-1] == "rates" and any(str(key).endswith("_classes") for key in changes)
        if isinstance(value, Mapping) and value and not is_whole and _holds_keys(section, parts):
            dotted |= key_by_key(section, {f"{name}.{key}": item for key, item in value.items()})
        elif value is True and _is_switch(section, ".".join(parts)):
            dotted[str(name)] = _On()
        else:
            dotted[str(name)] = value
    return dotted


def _is_switch(section: type[Section], dotted: str) -> bool:
    return any(name == dotted and Switch in field.metadata for name, field in dotted_keys(section))


def _holds_keys(section: type[Section], parts: list[str]) -> bool:
    """Whether a path leads to sections or studies. Other tables of keys are single values."""
    if parts[0] == "study" or parts[0] not in section.model_fields:
        return parts == ["study"]
    annotation = section.model_fields[parts[0]].annotation
    path, inner = next(sections_in(annotation), ("", None))
    if inner is None:
        return False
    if rest := parts[1 + path.count(".") :]:
        return _holds_keys(inner, rest)
    return get_origin(annotation) is not tuple or len(parts) > 1  # a whole list is one value


def dotted_keys(section: type[Section], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every key at any depth, each section before its own. `<name>` stands for a list's item."""
    for name, field in section.model_fields.items():
        yield prefix + name, field
        for path, inner in sections_in(field.annotation):
            yield from dotted_keys(inner, f"{prefix}{name}.{path}")


def sections_in(annotation: Any, path: str = "") -> Iterator[tuple[str, type[Section]]]:
    """The sections that a key of this type holds, and the dotted path to each."""
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, Section):
        yield path, annotation
    for inner in get_args(annotation):
        yield from sections_in(inner, f"{path}<name>." if origin in (tuple, dict) else path)


def changed(tree: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Set dotted keys in `tree`. An item of a list is addressed by its name."""
    for dotted, value in changes.items():
        *parents, last = (part.strip() for part in dotted.split("."))
        branch: Any = tree
        for part in parents:
            place = _place(branch, part, dotted)
            if isinstance(branch, dict) and branch.get(place, True) is True:
                branch[place] = {}
            branch = branch[place]
        place = _place(branch, last, dotted)
        if not (isinstance(value, _On) and isinstance(branch.get(place), dict)):
            branch[place] = copy.deepcopy(value)
    return tree


def _place(branch: Any, part: str, dotted: str) -> Any:
    if isinstance(branch, dict):
        same_but_case = (name for name in branch if str(name).lower() == part.lower())
        return part if part in branch else next(same_but_case, part)
    if not isinstance(branch, list) or not all(isinstance(item, dict) for item in branch):
        raise InputError(f"{dotted}: '{part}' follows a key that holds a value, not a section.")
    names = [str(item.get("name")) for item in branch]
    if part not in names:
        offer = suggestion(part, names) if names else "The list is empty."
        raise InputError(f"{dotted}: nothing there is named '{part}'. {offer}")
    return names.index(part)


def _with_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_lists(item) for name, item in value.items()}
    return [_with_lists(item) for item in value] if isinstance(value, list | tuple) else value


def _offer(section: type[Section], name: str) -> str:
    for parent, field in section.model_fields.items():
        if isinstance(field.default, Section) and name in type(field.default).model_fields:
            return f"Did you mean '{parent}.{name}'?"
    return suggestion(name, section.model_fields)


def _plain(error: ErrorDetails, given: Any) -> str:
    place = ""
    for part in error["loc"]:
        if isinstance(part, int):
            given = given[part] if isinstance(given, list | tuple) and part < len(given) else None
            name = given.get("name") if isinstance(given, Mapping) else None
            place += f"['{name}']" if name else f"[item {part + 1}]"
        else:
            given = given.get(part) if isinstance(given, Mapping) else None
            place += f".{part}" if place else part
    shown = repr(error["input"])
    shown = shown if len(shown) <= 60 else f"{shown[:57]}..."
    if error["type"] == "value_error":
        cause = error["msg"].removeprefix("Value error, ")
    elif error["type"] == "missing":
        cause = "is required."
    elif error["type"] == "literal_error":
        choices = str(error["ctx"]["expected"]).replace(" or ", ", ").replace("'", "").split(", ")
        cause = f"{shown} is not a choice. {suggestion(str(error['input']), choices)}"
    elif error["type"] in ("model_type", "dict_type"):
        cause = f"should be a section of keys, not {shown}."
    elif error["type"] in ("too_short", "too_long"):
        cause = f"should {error['msg'].split(' should ')[1].replace(' after validation', '')}."
    else:
        demand = error["msg"].removeprefix("Input ").split(", unable")[0].replace("tuple", "list")
        cause = f"{demand}, not {shown}."
        is_share = error["type"] == "less_than_equal" and error["ctx"]["le"] == 1
        if is_share and isinstance(error["input"], int | float | str) and "%" not in shown:
            per_cent = float(error["input"])
            cause += f" For a percentage, write '{per_cent:g}%'." if per_cent <= 100 else ""
    return f"{place}: {cause}" if place else cause
