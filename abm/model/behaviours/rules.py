"""The behaviours of a scenario, together: their order, their parameters, and a rat's record.

A rat's record is a few 64-bit words: her key; her month of birth, with a bit for each `bool`
trait; and a word for each other trait.
"""

import hashlib
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from abm.model.behaviours.ages import Staying, usual_staying
from abm.model.behaviours.reading import Definition, Trait, read_behaviour
from abm.model.behaviours.record import (
    BIRTH_BITS,
    BIRTH_OFFSET,
    BIRTH_WORD,
    MAX_TRAITS,
)
from abm.model.behaviours.shipped import SHIPPED
from abm.model.behaviours.shyness import Shyness
from abm.model.chance.streams import BEHAVIOUR, GOLDEN, Key, derive
from abm.model.compiled import Keys
from abm.model.errors import InputError, suggestion
from abm.model.scenario.controls import spelt_as_defined
from abm.model.scenario.root import Scenario

SHYNESS = "rats.bait_shyness"


class Part(NamedTuple):
    definition: Definition
    parameters: dict[str, float]


class Place(NamedTuple):
    """Where a trait stands in the record."""

    trait: Trait
    word: int
    bit: int  # of a `bool`


@dataclass(frozen=True)
class Rules:
    parts: tuple[Part, ...]
    staying: Staying

    @cached_property
    def places(self) -> tuple[Place, ...]:
        places, word, bit = [], BIRTH_WORD + 1, BIRTH_BITS
        for trait in (trait for part in self.parts for trait in part.definition.traits):
            if trait.kind is bool:
                places.append(Place(trait, BIRTH_WORD, bit))
                bit += 1
            else:
                places.append(Place(trait, word, 0))
                word += 1
        return tuple(places)

    @property
    def words(self) -> int:
        return 1 + max([BIRTH_WORD, *(place.word for place in self.places)])

    @property
    def recorded(self) -> list[str]:
        """What is summed month by month."""
        return ["age", *(place.trait.name for place in self.places)]

    @cached_property
    def checksum(self) -> str:
        """Of the code. The values of parameters are no part of it."""
        each = [(part.definition.name, part.definition.checksum) for part in self.parts]
        return hashlib.sha256(repr(each).encode()).hexdigest()[:16]

    def record(self, key: int, birth_month: int, traits: Sequence[Any] | None = None) -> Keys:
        """Without `traits`, a rat has their defaults."""
        words = [key, birth_month + BIRTH_OFFSET] + [0] * (self.words - 2)
        values = traits or [place.trait.default for place in self.places]
        for place, value in zip(self.places, values, strict=True):
            packed = struct.pack("=d" if place.trait.kind is float else "=q", value)
            words[place.word] |= struct.unpack("=Q", packed)[0] << place.bit
        return np.array(words, dtype=np.uint64)

    def traits_in(self, records: Keys) -> dict[str, Any]:
        """A column for each trait, from records by rat and word."""
        columns = {}
        for trait, word, bit in self.places:
            words = np.ascontiguousarray(records[:, word])
            is_flag = trait.kind is bool
            columns[trait.name] = (
                (words >> bit & 1).astype(bool) if is_flag else words.view(trait.kind)
            )
        return columns


def rules_of(scenario: Scenario) -> Rules:
    """Bait shyness comes first, and then the scenario's behaviours in their order."""
    parts = []
    if shyness := scenario.rats.bait_shyness:
        parts.append(Part(_ours(SHYNESS), dict(shyness)))
    for name, stated in (scenario.behaviours or {}).items():
        definition = _definition(scenario, name)
        parts.append(Part(definition, _parameters(definition, stated)))
    owners: dict[str, str] = {}
    for definition, _ in parts:
        for control in definition.controls_read:
            try:
                spelt_as_defined(control, scenario.controls)
            except InputError as error:
                raise InputError(f"{definition.name}: {error}") from None
        for trait in definition.traits:
            if owners.setdefault(trait.name, definition.name) != definition.name:
                raise InputError(
                    f"{owners[trait.name]} and {definition.name} both have a trait named "
                    f"'{trait.name}'. Rename one."
                )
    if len(owners) > MAX_TRAITS:
        raise InputError(f"The behaviours have {len(owners)} traits. The limit is {MAX_TRAITS}.")
    return Rules(tuple(parts), usual_staying(scenario))


def with_behaviours(scenario: Scenario, given: Sequence[object] = ()) -> Scenario:
    """Add classes or shipped names to the scenario's behaviours, and spell out every parameter.

    A user's class travels with the scenario in memory. Only its name is ever stored.
    """
    names, definitions = [], dict(scenario._definitions)
    for each in given:
        if isinstance(each, str) and each not in SHIPPED:
            raise InputError(
                f"behaviour: '{each}' is not shipped. {suggestion(each, SHIPPED)} Give your own as "
                "FILE.py:CLASS."
            )
        definition = _ours(each) if isinstance(each, str) else read_behaviour(each)
        if definition.name in names:
            raise InputError(f"behaviour: '{definition.name}' is given twice.")
        if not isinstance(each, str):
            if definition.name in SHIPPED:
                raise InputError(f"behaviour: '{definition.name}' is shipped. Rename your class.")
            definitions[definition.name] = definition
        names.append(definition.name)
    stated = scenario.behaviours or {}
    if not set(stated) <= set(names):
        names = [*stated, *(name for name in names if name not in stated)]
    if not names:
        return scenario
    scenario = scenario.model_copy()
    scenario._definitions = definitions
    behaviours = {
        name: _parameters(_definition(scenario, name), stated.get(name, {})) for name in names
    }
    return scenario.model_copy(update={"behaviours": behaviours})


def definitions_of(scenario: Scenario) -> list[Definition]:
    return [_definition(scenario, name) for name in scenario.behaviours or {}]


def hook_salt(definition: Definition, hook: str) -> Key:
    """By name, so that one behaviour's draws do not depend on which others are on."""
    digest = hashlib.sha256(f"{definition.name}.{hook}".encode()).digest()
    with np.errstate(over="ignore"):
        return derive(derive(GOLDEN, BEHAVIOUR), int.from_bytes(digest[:8], "little"))


@cache
def _ours(name: str) -> Definition:
    return read_behaviour(Shyness if name == SHYNESS else SHIPPED[name], name)


def _definition(scenario: Scenario, name: str) -> Definition:
    if name in SHIPPED:
        return _ours(name)
    if name not in scenario._definitions:
        offer = suggestion(name, [*scenario._definitions, *SHIPPED]).replace("Choose from", "Known")
        raise InputError(
            f"behaviours.{name}: this is not a shipped behaviour, and a scenario never runs code "
            f"of its own. If it is yours, give it again: --behaviour FILE.py:{name}, or "
            f"behaviour={name} in Python. {offer}"
        )
    definition: Definition = scenario._definitions[name]
    return definition


def _parameters(definition: Definition, stated: dict[str, float]) -> dict[str, float]:
    declared = definition.parameters
    for name in stated:
        if name not in declared:
            raise InputError(
                f"behaviours.{definition.name}: '{name}' is not one of its parameters, which are "
                f"the numbers in its class that have no annotation. {suggestion(name, declared)}"
            )
    values = {name: float(stated.get(name, default)) for name, default in declared.items()}
    for name, value in values.items():
        low, high = declared[name].low, declared[name].high
        if not low <= value <= high:
            raise InputError(
                f"behaviours.{definition.name}.{name}: should be from {low:g} to {high:g}, "
                f"not {value:g}."
            )
    return values
