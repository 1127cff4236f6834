import json

import pytest

from tests.pins.rats import CASES, PINNED, PLATFORM, hashes

PINS = json.loads(PINNED.read_text())


@pytest.mark.parametrize("case", CASES)
def test_the_rats_are_those_of_earlier_releases(case):
    pin, found = PINS[case], hashes(case)
    if pin is None:
        assert found is None, "this engine refused this option"
    else:
        precision = "exact" if pin["platform"] == PLATFORM else "single"
        assert found[precision] == pin[precision]
