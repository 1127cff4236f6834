import pytest

from tests.pins.printing import LINES, SNAPSHOTS, printed


@pytest.mark.parametrize("command", LINES)
def test_a_command_prints_what_it_did(command):
    assert printed(command) == (SNAPSHOTS / f"{command}.txt").read_text(encoding="utf-8")
