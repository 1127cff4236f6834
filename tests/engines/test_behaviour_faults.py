"""What users are told of slips in a behaviour."""

import math
import random

import pytest

import abm
from abm.model.behaviours.rules import with_behaviours
from tests.engines.behaviours import Hardy
from tests.helpers import SHORT, scenario, simulate


def run(*given, engine="mesa", settings=None):
    base = scenario(SHORT, {"run.area_ha": 0.2}, settings or {}, engine=engine)
    return simulate(with_behaviours(base, given), 1)[1]


class Returns(abm.Behaviour):
    lives = matures = bears = 0.5

    def survival(self, month, chance):
        return math.inf - math.inf if self.lives == 9 else self.lives

    def maturation(self, month, chance):
        return self.matures

    def litter(self, month, mean):
        return self.bears / (self.bears - 7) * (self.bears - 7)


@pytest.mark.parametrize("engine", ["individual", "mesa"])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"lives": 1.5}, r"line \d+: Returns.survival returned 1.5. It must return a chance"),
        ({"lives": 9}, "Returns.survival returned nan"),
        ({"matures": -0.25}, "Returns.maturation returned -0.25"),
        ({"bears": 101}, "Returns.litter returned 101.* from 0 to 100"),
        (
            {"bears": 7},
            "Returns.* failed.*ZeroDivisionError",
        ),
    ],
)
def test_a_bad_value_names_the_hook(engine, values, message):
    with pytest.raises(abm.InputError, match=message):
        run(Returns, engine=engine, settings={"behaviours.Returns": values})


class MisreadsTrait(Hardy):
    def survival(self, month, chance):
        return chance * self.is_hardi


class MissetsTrait(Hardy):
    def at_start(self):
        self.is_hardi = True


class MisreadsMonth(abm.Behaviour):
    def survival(self, month, chance):
        return 0.5 if month.poisond else chance


class SetsStage(abm.Behaviour):
    def after_month(self, month):
        self.stage = abm.Stage.ADULT


class SetsMother(Hardy):
    def at_birth(self, mother):
        mother.is_hardy = True


class StoresAFraction(abm.Behaviour):
    dose: int = 0

    def after_month(self, month):
        self.dose += 0.5


class ForgetsToReturn(abm.Behaviour):
    def survival(self, month, chance):
        if month.poisoned:
            return 0.5
        return None


class ReadsPastTheEnd(abm.Behaviour):
    def survival(self, month, chance):
        return (1.0, 0.5)[self.age]


@pytest.mark.parametrize("engine", ["individual", "mesa"])
@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (
            MisreadsTrait,
            r"survival failed at `return chance \* .*no 'is_hardi'. Did you mean 'is_hardy'",
        ),
        (MissetsTrait, "at_start failed at `self.is_hardi = True`.*Did you mean 'is_hardy'"),
        (MisreadsMonth, "survival failed at .*month has no 'poisond'. Did you mean 'poisoned'"),
        (SetsStage, "after_month failed at `self.stage = .*'stage' cannot be set"),
        (SetsMother, "at_birth failed at `mother.is_hardy = True`.*cannot change her"),
        (StoresAFraction, "after_month failed at `self.dose .*'dose' is an int"),
        (ForgetsToReturn, "ForgetsToReturn.survival returned None"),
        (ReadsPastTheEnd, "ReadsPastTheEnd.* failed.*IndexError"),
    ],
)
def test_a_slip_is_named_on_both_engines(engine, kind, message):
    with pytest.raises(abm.InputError, match=message):
        run(kind, engine=engine)


def test_code_that_cannot_compile_gets_its_line_and_runs_on_mesa():
    class Fancy(abm.Behaviour):
        def survival(self, month, chance):
            lower = chance * 0.9
            return sorted({"a": lower}.values())[0]

    line = Fancy.survival.__code__.co_firstlineno + 2
    message = f"py, line {line}: Fancy.survival cannot be compiled at `return sor.*--engine mesa"
    with pytest.raises(abm.InputError, match=message) as caught:
        run(Fancy, engine="individual")
    assert len(str(caught.value)) < 400
    assert run(Fancy) != run()


def kind(**members):
    return type("Mine", (abm.Behaviour,), members)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([kind(survivel=lambda self, month, chance: 1)], "Mine.survivel is not a hook.*'survival'"),
        ([kind(survival=lambda self, chance: 1)], r"def survival\(self, month, chance\):"),
        ([kind(survival=lambda self, month, chance: self.stage == "adult")], "abm.Stage.ADULT"),
        ([kind(at_start=lambda self: random.random())], "Draw with self.uniform"),
        ([kind(__init__=lambda self: None)], "__init__ is never called"),
        ([kind(__annotations__={"name": str})], "Mine.name: a trait must be a bool"),
        ([kind(__annotations__={"age": int})], "Mine.age: a trait cannot have this name"),
        ([kind(__annotations__={"size": int}, size=0.5)], "0.5 is not a value for a trait"),
        ([kind(__annotations__={f"t{n}": bool for n in range(33)})], "The limit is 32"),
        ([Hardy, kind(__annotations__={"is_hardy": bool})], "both have a trait named 'is_hardy'"),
        ([Hardy, Hardy], "given twice"),
        ([Hardy()], "the class itself"),
        (["frialty"], "Did you mean 'frailty'"),
    ],
)
def test_a_slip_in_the_class_is_refused_before_anything_runs(given, message):
    with pytest.raises(abm.InputError, match=message):
        run(*given)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"behaviours.frailty.spred": 1}, "Did you mean 'spread'"),
        ({"behaviours.frailty.inheritance": 2}, "should be from 0 to 1, not 2"),
        ({"behaviours.Hardy.share": 0.2}, "never runs code.*--behaviour FILE.py:Hardy"),
    ],
)
def test_a_slip_in_the_scenario_is_refused(settings, message):
    with pytest.raises(abm.InputError, match=message):
        run(settings=settings)


def test_a_changed_global_is_compiled_again():
    names = {"abm": abm, "LEFT": 1.0, "__name__": "__main__"}
    source = "class Cell(abm.Behaviour):\n def survival(self, month, chance): return chance * LEFT"
    exec(source, names)
    assert run(names["Cell"], engine="individual") == run()
    names["LEFT"] = 0.7
    assert run(names["Cell"], engine="individual") == run(names["Cell"]) != run()
