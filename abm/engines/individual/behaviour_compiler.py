"""Compiles a scenario's behaviours into one function, which the month loop calls by address."""

import re
import threading
import traceback
import warnings
from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import errors
from numba.extending import intrinsic, overload_attribute, overload_method

from abm.engines.individual import behaviour_steps, bench, rat_types
from abm.engines.individual.powers import with_pythons_powers
from abm.engines.individual.rat_types import KINDS, RatType, as_number, trait_slot
from abm.model.behaviours import faults
from abm.model.behaviours.base import Behaviour, Stage, has_control
from abm.model.behaviours.reading import HOOKS, READ_ONLY, Definition
from abm.model.behaviours.rules import Rules, hook_salt
from abm.model.chance.streams import derive
from abm.model.compiled import INLINED, Keys, add_method, inner_kernel, rule, users_rule
from abm.model.errors import InputError
from abm.model.fingerprint import is_from_a_library, nested_code
from abm.model.options import APPLIED, code_of

_numba: Any = numba
_STAGE = _numba.typeof(Stage.ADULT)
_MONTH = _numba.typeof(bench.NO_MONTH)
_COMMON_SLOTS = {
    **dict.fromkeys(("_key", "_salt", "month_salt", "draw", "fault"), types.uint64),
    **dict.fromkeys(("_birth", "_draws", "age", "field", "place"), types.int64),
    **dict.fromkeys(("usual_survival", "maturation", "bad_value"), types.float64),
    "stage": _STAGE,
    "month": _MONTH,
    "rows": bench.ARGUMENTS[1],
}
_compiled: dict[str, Any] = {}
_compiling = threading.Lock()


def address_of(rules: Rules) -> int:
    """Compiled once for each version of the code, and then kept on disk."""
    with _compiling:
        if rules.checksum not in _compiled:
            _compiled[rules.checksum] = _Compiler(rules).compile()
    function = _compiled[rules.checksum]
    return int(function.library.get_pointer_to_function(function.fndesc.llvm_func_name))


def explained(rules: Rules, error: Exception, rows: Keys) -> InputError:
    """The message for an exception that came out of a compiled behaviour."""
    if isinstance(error, behaviour_steps.BadValueError):
        rat = np.flatnonzero(rows[bench.FAULT])[0]
        part, hook = divmod(int(rows[bench.FAULT, rat]) - 1, len(HOOKS))
        value = rows[bench.BAD_VALUE].view(np.float64)[rat]
        return faults.bad_value(rules.parts[part].definition, HOOKS[hook], str(value))
    last = traceback.extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__}: {error}"
    for definition, _ in rules.parts:
        if last.name in definition.members:
            what = f"{definition.name}.{last.name} failed"
            return faults.fault_at(last.filename, last.lineno or 0, what, cause)
    names = ", ".join(part.definition.name for part in rules.parts)
    return InputError(f"A hook of {names} failed with {cause}. --engine mesa shows the line.")


class _Compiler:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.parameters = [
            f"{definition.name}.{name}"
            for definition, _ in rules.parts
            for name in definition.parameters
        ]
        self.slots = {
            trait_slot(place.trait.name): KINDS[place.trait.kind] for place in rules.places
        }
        self.slots |= _COMMON_SLOTS | dict.fromkeys(self.parameters, types.float64)
        self.copies: dict[FunctionType, FunctionType] = {}
        self.views = [
            (self._view(definition, is_mother=False), self._view(definition, is_mother=True))
            for definition, _ in rules.parts
        ]

    def compile(self) -> Any:
        rules, own = self.rules, {name: name for name in _COMMON_SLOTS}
        whole = rat_types.new_type(f"rat_{rules.checksum}", self.slots, own, set(own))
        names = vars(behaviour_steps) | {hook: self._in_turn(hook) for hook in HOOKS}
        names |= {
            "new_rat": rat_types.maker(whole, self.parameters),
            "read_record": rat_types.reader(whole, rules),
            "write_record": rat_types.writer(whole, rules),
            "as_stage": _as_stage,
            "MOTHERS": bench.RECORDS + rules.words,
        }
        for method in behaviour_steps.METHODS:
            add_method(type(whole), method.__name__, FunctionType(method.__code__, names))
        work = FunctionType(behaviour_steps.work.__code__, names)
        work.__qualname__ += f"_{rules.checksum}"
        compiled = inner_kernel(work, source=__file__)
        try:
            with warnings.catch_warnings(action="ignore", category=errors.NumbaWarning):
                compiled.compile(bench.ARGUMENTS)
        except Exception:  # the compiler fails in many ways
            self._find_fault()
            raise
        return compiled.overloads[bench.ARGUMENTS]

    def _view(self, definition: Definition, is_mother: bool) -> RatType:
        """The rat as one behaviour sees her."""
        traits = {trait.name: trait_slot(trait.name) for trait in definition.traits}
        visible = {name: name for name in (*READ_ONLY, "_key", "_salt", "_draws")} | traits
        visible |= {name: f"{definition.name}.{name}" for name in definition.parameters}
        name = f"{'mother' if is_mother else 'self'}_{definition.name}_{self.rules.checksum}"
        view = rat_types.new_type(
            name, self.slots, visible, set() if is_mother else {"_draws", *traits}
        )
        for method in (Behaviour.uniform, Behaviour.normal):
            add_method(type(view), method.__name__, method)
        for name, member in definition.members.items():
            if isinstance(member, FunctionType):
                add_method(type(view), name, self._copy(member), is_users=True)
            elif isinstance(member, staticmethod) and isinstance(member.__func__, FunctionType):
                add_method(type(view), name, _without_self(self._copy(member.__func__)))
            elif isinstance(member, property) and isinstance(member.fget, FunctionType):
                _add_attribute(view, name, users_rule(self._copy(member.fget)))
            else:
                _add_attribute(view, name, _constant(member))
        return view

    def _copy(self, function: FunctionType) -> FunctionType:
        """A copy in which the user's other plain functions are compiled too."""
        if function not in self.copies:
            # Loading from the cache imports a function's module, which the user's may not allow.
            names = function.__globals__ | {"__name__": __name__}
            cells = tuple(CellType() for _ in function.__closure__ or ())
            copy = FunctionType(function.__code__, names, None, function.__defaults__, cells)
            copy.__qualname__ += f"_{self.rules.checksum}"
            self.copies[function] = users_rule(with_pythons_powers(copy))
            used = {name for code in nested_code(function.__code__) for name in code.co_names}
            names |= {
                name: self._callable(names[name], function, used) for name in used & set(names)
            }
            for cell, original in zip(cells, function.__closure__ or (), strict=True):
                cell.cell_contents = self._callable(original.cell_contents, function, used)
        return self.copies[function]

    def _callable(self, value: Any, caller: FunctionType, used: set[str]) -> Any:
        if isinstance(value, ModuleType) and not is_from_a_library(value):
            copy = ModuleType(value.__name__)
            for name in used & set(vars(value)):
                setattr(copy, name, self._callable(vars(value)[name], caller, used - {name}))
            return copy
        if not isinstance(value, FunctionType):
            return value
        is_users = value.__module__ == caller.__module__ or not is_from_a_library(value)
        return self._copy(value) if is_users else value

    def _in_turn(self, hook: str) -> Callable[..., Any]:
        """A function of the rat and a value, which calls each behaviour's hook in order."""
        so_far: Callable[..., Any] = _unchanged
        for number, (definition, _) in enumerate(self.rules.parts):
            if hook in definition.members:
                call = self._call(number, hook)
                fault = 1 + number * len(HOOKS) + HOOKS.index(hook)
                so_far = _then(
                    so_far, call, hook_salt(definition, hook), faults.HIGHEST.get(hook), fault
                )
        return so_far

    def _call(self, number: int, hook: str) -> Callable[..., Any]:
        """The hook with its own arguments, from the rat and a value."""
        definition = self.rules.parts[number].definition
        method = self._copy(definition.members[hook])
        own, mothers = map(rat_types.viewer, self.views[number])
        if hook == "at_start":
            return rule(lambda rat, _: method(own(rat)))
        if hook == "after_month":
            return rule(lambda rat, _: method(own(rat), rat.month))
        if hook != "at_birth":
            return rule(lambda rat, value: method(own(rat), rat.month, value))
        if definition.takes_month(hook):
            return rule(lambda rat, mother: method(own(rat), mothers(mother), rat.month))
        return rule(lambda rat, mother: method(own(rat), mothers(mother)))

    def _find_fault(self) -> None:
        """Compile each hook alone, to name the one that cannot be."""
        for (definition, _), (own, mother) in zip(self.rules.parts, self.views, strict=True):
            for hook in (hook for hook in HOOKS if hook in definition.members):
                method = self._copy(definition.members[hook])
                given = (
                    (own, mother, _MONTH) if hook == "at_birth" else (own, _MONTH, types.float64)
                )
                alone = inner_kernel(method, source=None)
                try:
                    alone.compile(given[: method.__code__.co_argcount])
                except Exception as error:
                    raise _cannot_compile(definition, hook, str(error)) from None
                returned = alone.nopython_signatures[0].return_type
                if hook in faults.HIGHEST and not rat_types.is_number(returned):
                    raise faults.bad_value(
                        definition, hook, "None, or what is not a number"
                    ) from None


def _then(earlier: Any, call: Any, salt: Any, highest: float | None, fault: int) -> Any:
    """Calls one more hook. One that returns a rate has a `highest` value, and a `fault` number."""

    def acting(rat: Any, value: Any) -> Any:
        earlier(rat, value)
        rat._salt, rat._draws = derive(rat.month_salt, salt), 0
        call(rat, value)

    def returning(rat: Any, value: float) -> Any:
        value = earlier(rat, value)
        rat._salt, rat._draws = derive(rat.month_salt, salt), 0
        returned = as_number(call(rat, value))
        if (returned >= 0) & (returned <= highest):
            return returned
        rat.fault, rat.bad_value = fault, returned
        return value

    return rule(acting if highest is None else returning)


@rule
def _unchanged(rat: Any, value: Any) -> Any:
    return value


def _without_self(function: Any) -> Any:
    return lambda rat, *arguments: function(*arguments)


def _constant(value: Any) -> Any:
    return rule(lambda rat: value)


def _add_attribute(view: RatType, name: str, getter: Any) -> None:
    offer: Any = overload_attribute
    offer(type(view), name, jit_options=INLINED)(lambda rat: lambda rat: getter(rat))


def _cannot_compile(definition: Definition, hook: str, report: str) -> InputError:
    """One line from the compiler's report, whose first place is the innermost."""
    code = definition.members[hook].__code__
    file, report = code.co_filename, re.sub(r"\x1b\[[\d;]*m", "", report)
    places = re.findall(r'File "([^"]+)", line (\d+)|at (\S+) \((\d+)\)', report)
    ours = [
        int(first or second)
        for path, first, other, second in places
        if file.endswith((path or other).lstrip("./\\"))
    ]
    line, what = ours[0] if ours else code.co_firstlineno, f"{definition.name}.{hook} failed"
    unknown = re.search(
        r"Unknown attribute '(\w+)' of type (self|mother|Month)"
        r"|resolve setattr: \((self|mother)\S*\)\.(\w+)",
        report,
    )
    if refused := re.search(r"Cannot set '(\w+)' of (self|mother)", report):
        cause = faults.read_only(refused[1], refused[2] == "mother")
    elif rounded := re.search(r"Cannot round '(\w+)'", report):
        cause = faults.not_whole(rounded[1])
    elif unknown and unknown[2] == "Month":
        cause = faults.unknown_in_month(unknown[1])
    elif unknown:
        cause = faults.unknown_name(definition, unknown[1] or unknown[4])
    else:
        what = f"{definition.name}.{hook} cannot be compiled"
        cause = (
            "compiled hooks are limited to numbers, tuples, `math` and plain functions, and a "
            "parameter is a float. Use --engine mesa, which runs any Python."
        )
    return faults.fault_at(file, line, what, cause)


def _add_month_method(name: str, first_bit: int) -> None:
    """The control's name must be known when compiling, and is then replaced by its code."""

    def typed(month: Any, control: Any) -> Any:
        if month != _MONTH or not isinstance(control, types.StringLiteral):
            return None
        code = code_of(control.literal_value)
        return lambda month, control: has_control(month, code, first_bit)

    offer: Any = overload_method
    offer(types.NamedTuple, name, jit_options=INLINED, prefer_literal=True, strict=False)(typed)


_add_month_method("in_force", 0)
_add_month_method("applied", APPLIED)


def _staging(_: Any, stage: Any) -> Any:
    return _STAGE(types.int64), lambda context, builder, signature, arguments: arguments[0]


_as_stage: Any = intrinsic(_staging)
