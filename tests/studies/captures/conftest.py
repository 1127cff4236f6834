import contextlib

import pytest

import abm
from tests.helpers import write_field_data


@pytest.fixture(scope="package")
def result(tmp_path_factory):
    """Of 30 invented sessions, as read back from its folder."""
    folder = tmp_path_factory.mktemp("captures")
    with contextlib.chdir(folder):
        write_field_data()
        given = {"rain": "rain.csv", "grid_ha": 1, "virtual_studies": 8, "jobs": 1}
        abm.captures("captures.csv", **given, settings={"time.years": 2}, out="result")
    return abm.load(folder / "result")
