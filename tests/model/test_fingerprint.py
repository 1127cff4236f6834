"""A batch of a user's rats resumes only while they behave the same."""

import subprocess
import sys

import pytest

import abm
from abm.model.fingerprint import fingerprint
from tests.helpers import ENVIRONMENT, SHORT

SCRIPT = """
import dataclasses, functools, math
import numpy as np
import abm, settings
from abm.model.fingerprint import fingerprint

GLOBAL, TABLE = 0.11, np.array([0.12])

@dataclasses.dataclass
class Values:
    field: float = 0.13

values = Values()

@functools.cache
def helper(default=0.14):
    return math.prod(each * GLOBAL for each in TABLE) + default

class Base(abm.Rat):
    attribute = 0.15

    @property
    def inherited(self):
        return 0.16

def make(enclosed):
    class Mine(Base):
        def survival_chance(self):
            young = self.stage in {"nestling", "weanling"}
            own = helper() + enclosed + values.field + settings.VALUE
            return super().survival_chance() * young * own
    return Mine

agent = make(0.17)
"""


def printed(script, folder, value):
    (folder / "settings.py").write_text(f"VALUE = {value}")
    command = [sys.executable, "-B", "-c", f"{script}print(fingerprint(agent))"]
    return subprocess.check_output(command, cwd=folder, env=ENVIRONMENT)


def test_the_same_class_in_another_process_is_recognised(tmp_path):
    first, again, other = (printed(SCRIPT, tmp_path, value) for value in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("value", [f"0.1{digit}" for digit in range(1, 8)])
def test_every_value_that_the_class_uses_counts(value):
    def of(script):
        names = sys.modules["__main__"].__dict__
        with pytest.MonkeyPatch.context() as patch:
            own = {"__name__": "__main__"}
            exec(script.replace(", settings", ""), own)
            patch.setitem(names, "Values", own["Values"])
            return fingerprint(own["agent"])

    assert of(SCRIPT) == of(SCRIPT) != of(SCRIPT.replace(value, "0.9"))


def test_a_folder_refuses_the_same_code_with_another_value(tmp_path, no_figures):
    class Tuned(abm.Rat):
        chance = 0.1

        def maturation_chance(self):
            return self.chance

    trial = {"engine": "mesa", "agent": Tuned, "area": 0.1, "settings": SHORT, "out": tmp_path}
    abm.run(replicates=1, **trial)
    assert len(abm.run(replicates=2, **trial).replicates) == 2
    Tuned.chance = 0.2
    with pytest.raises(abm.InputError, match="differs in: agent"):
        abm.run(replicates=3, **trial)
