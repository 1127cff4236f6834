"""Checks on a user's subclass of `abm.Rat`, and on scenarios that were run with one."""

import difflib
import dis
import inspect
from collections.abc import Iterator
from types import CodeType

from abm.model.errors import InputError
from abm.model.fingerprint import nested_code
from abm.model.scenario.root import Scenario

_HOOKS = ("survival_chance", "maturation_chance", "survives", "matures", "litter_size", "step")
_DECIDE_HER_DRAWS = ("key", "draw")


def class_name(agent: type) -> str:
    return f"{agent.__module__}.{agent.__qualname__}"


def check_agent(scenario: Scenario, agent: type | None) -> None:
    """Refuse to run plain rats in place of a subclass. A stored name is never imported."""
    if agent is not None and not isinstance(agent, type):
        raise InputError(f"agent: must be a subclass of abm.Rat, not {agent!r}.")
    named = scenario.run.agent or "none"
    if agent is None and named.lower() != "none":
        raise InputError(
            f"run.agent: this scenario was run with the subclass {named}, whose code it does not "
            f"hold. In Python, pass agent={named.rpartition('.')[2]} to abm.run, abm.compare or "
            "abm.lives. For plain rats, set run.agent=none, as with --set."
        )


def with_agent_name(scenario: Scenario, agent: type | None) -> Scenario:
    """The scenario as it is stored: with the name of the user's subclass, if there is one."""
    name = class_name(agent) if agent and _own_classes(agent) else None
    return scenario.model_copy(update={"run": scenario.run.model_copy(update={"agent": name})})


def subclass_warnings(agent: type) -> list[str]:
    members = [each for kind in _own_classes(agent) for each in vars(kind).items()]
    codes = [code for _, member in members for code in _code_of(member)]
    used = {name for code in codes for name in code.co_names}
    inherited = {name for kind in agent.__mro__ if _is_ours(kind) for name in dir(kind)}
    notes = [
        f"{agent.__name__}.{name} is never called by the model. Did you mean '{hook}'?"
        for name, member in members
        if inspect.isfunction(member)
        and name not in used | inherited
        and (hook := _hook_like(name))
    ]
    assigned = {name for name, _ in members} | {
        step.argval
        for code in codes
        for step in dis.get_instructions(code)
        if step.opname == "STORE_ATTR"
    }
    return notes + [
        f"{agent.__name__} assigns '{name}', which decides a rat's random draws, so rats may share "
        "their fates. Give your own attribute another name."
        for name in _DECIDE_HER_DRAWS
        if name in assigned
    ]


def _is_ours(kind: type) -> bool:
    return kind.__module__.partition(".")[0] in ("abm", "mesa", "builtins", "typing")


def _own_classes(agent: type) -> list[type]:
    return [kind for kind in agent.__mro__ if not _is_ours(kind)]


def _code_of(member: object) -> Iterator[CodeType]:
    for function in (member.fget, member.fset) if isinstance(member, property) else (member,):
        if callable(function) and inspect.isfunction(plain := inspect.unwrap(function)):
            yield from nested_code(plain.__code__)


def _hook_like(name: str) -> str | None:
    plain = name.lower().strip("_")
    same_stem = [hook for hook in _HOOKS if hook[:5] == plain[:5]]
    nearest = difflib.get_close_matches(plain, _HOOKS, 1, 0.75)
    nearest = nearest or difflib.get_close_matches(plain, same_stem, 1, 0)
    return nearest[0] if nearest else None
