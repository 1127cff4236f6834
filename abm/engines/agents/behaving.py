"""Runs a scenario's behaviours as plain Python.

A rat's traits are attributes of her agent. In a hook, `self` is a view of her, which lets the hook
read and set just what the compiled engine does.
"""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from abm.model import fates
from abm.model.behaviours import faults
from abm.model.behaviours.base import Month, Stage
from abm.model.behaviours.reading import HOOKS, Definition, Trait
from abm.model.behaviours.rules import Part, Rules, hook_salt
from abm.model.chance.streams import Key, derive

if TYPE_CHECKING:
    from abm.engines.agents.rat import Rat

_STAGES = tuple(Stage)
_NUMBERS = (float, int, np.floating, np.integer, np.bool_)


class _Hook(NamedTuple):
    definition: Definition
    salt: Key
    rat: Any  # views
    mother: Any


class Behaving:
    """One model's hooks. Each method calls one kind, of every behaviour in order."""

    def __init__(self, rules: Rules) -> None:
        self.defaults = {place.trait.name: place.trait.default for place in rules.places}
        self._hooks: dict[str, list[_Hook]] = {name: [] for name in HOOKS}
        for part in rules.parts:
            views = _view(part, is_mother=False), _view(part, is_mother=True)
            for name in set(HOOKS) & set(part.definition.members):
                salt = hook_salt(part.definition, name)
                self._hooks[name].append(_Hook(part.definition, salt, *views))

    def at_start(self, rat: "Rat", month: int) -> None:
        rat.__dict__.update(self.defaults)
        for hook in self._hooks["at_start"]:
            _call(hook, "at_start", rat, month)

    def at_birth(self, rat: "Rat", mother: "Rat", month: Month) -> None:
        rat.__dict__.update(self.defaults)
        for hook in self._hooks["at_birth"]:
            vars(hook.mother).update(_rat=mother, _now=mother.model.month)
            more = (month,) if hook.definition.takes_month("at_birth") else ()
            _call(hook, "at_birth", rat, mother.model.month, hook.mother, *more)

    def rate(self, name: str, rat: "Rat", month: Month, value: float) -> float:
        """`name` is `litter`, `survival` or `maturation`."""
        for hook in self._hooks[name]:
            value = _call(hook, name, rat, rat.model.month, month, value)
            if not (isinstance(value, _NUMBERS) and 0 <= value <= faults.HIGHEST[name]):
                raise faults.bad_value(hook.definition, name, str(value))
            value = float(value)
        return value

    def after_month(self, rat: "Rat", month: Month) -> None:
        for hook in self._hooks["after_month"]:
            _call(hook, "after_month", rat, rat.model.month, month)


def _call(hook: _Hook, name: str, rat: "Rat", month: int, *arguments: Any) -> Any:
    vars(hook.rat).update(_rat=rat, _now=month, _salt=_salt_in(month, hook.salt), _draws=0)
    try:
        return hook.definition.members[name](hook.rat, *arguments)
    except Exception as error:
        raise faults.failure(hook.definition, name, error) from error


@lru_cache(maxsize=256)
def _salt_in(month: int, salt: Key) -> Key:
    return derive(fates.month_salt(month), salt)


def _view(part: Part, is_mother: bool) -> Any:
    """An instance of the user's class whose attributes are those of the rat that it points to."""
    definition = part.definition
    traits = {trait.name: _trait_property(trait) for trait in definition.traits}
    settable = set() if is_mother else {"_draws", *traits}

    def set_attribute(view: Any, name: str, value: Any) -> None:
        if name not in settable:
            is_known = hasattr(type(view), name) or is_mother
            cause = faults.read_only(name, is_mother) if is_known else None
            raise faults.SlipError(cause or faults.unknown_name(definition, name))
        object.__setattr__(view, name, value)

    def missing(view: Any, name: str) -> Any:
        is_draw = is_mother and name == "_draws"
        raise faults.SlipError(
            faults.read_only(name, is_mother) if is_draw else faults.unknown_name(definition, name)
        )

    members = {
        **part.parameters,
        **traits,
        "stage": property(lambda view: _STAGES[view._rat.stage_index]),
        "age": property(lambda view: max(view._now - view._rat._birth_month, 0)),
        "field": property(lambda view: view._rat.cell.coordinate),
        "_key": property(lambda view: np.uint64(view._rat.key)),
        "__setattr__": set_attribute,
        "__getattr__": missing,
    }
    return type(definition.kind.__name__, (definition.kind,), members)()


def _trait_property(trait: Trait) -> property:
    def store(view: Any, value: Any) -> None:
        if not isinstance(value, _NUMBERS):
            raise faults.SlipError(f"the trait '{trait.name}' holds a number, not {value!r}.")
        if trait.kind is int and isinstance(value, float | np.floating):
            raise faults.SlipError(faults.not_whole(trait.name))
        setattr(view._rat, trait.name, trait.kind(value))

    return property(lambda view: getattr(view._rat, trait.name), store)
