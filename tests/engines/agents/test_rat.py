"""Faults in a user's own rat."""

import pytest

import abm
from tests.helpers import SHORT


def run_with(agent):
    return abm.run(engine="mesa", agent=agent, replicates=1, area=0.1, settings=SHORT)


@pytest.mark.parametrize("daughters", [-1, 2.5])
def test_a_litter_must_be_a_count(daughters):
    class Miscounting(abm.Rat):
        def litter_size(self):
            return daughters

    with pytest.raises(ValueError, match=f"whole number, 0 or more, not {daughters}"):
        run_with(Miscounting)


@pytest.mark.parametrize("agent", ["Rat", dict])
def test_an_agent_must_be_a_class_of_rat(agent):
    with pytest.raises(abm.InputError, match=r"be a subclass of abm\.Rat"):
        run_with(agent)
