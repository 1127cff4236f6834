import configparser
import re

import numpy as np

from abm.batch.runner import Batch
from abm.batch.store import ChunkStore
from abm.files.provenance import versions
from abm.studies.sensitivity.global_indices import Design, indices_table, run_design
from tests.helpers import ROOT, SHORT, scenario

# They read, store or show numbers. What they read is in the scenario, which is compared whole.
CHANGE_NO_NUMBER = {"filelock", "jinja2", "matplotlib", "openpyxl", "psutil", "pyarrow"}
CHANGE_NO_NUMBER |= {"cloudpickle", "pydantic", "rich", "tomli-w", "typer", "typing-extensions"}


def test_every_requirement_that_can_change_a_number_is_recorded():
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg", encoding="utf-8")
    required = set(re.findall(r"^[\w-]+", config["options"]["install_requires"], re.MULTILINE))
    assert required - CHANGE_NO_NUMBER <= set(versions())
    assert "not installed" not in versions().values()


def test_stored_outputs_are_never_paired_with_another_design(tmp_path):
    site = scenario(SHORT, strategies=("Feb",), engine="matrix")
    ranges = {"economics.maize_price": (50, 150), "economics.poison_price": (6000, 7000)}
    path = np.array([[50.0, 6000], [150, 6000], [150, 7000]])
    other = np.array([[50.0, 6000], [50, 7000], [150, 7000]])
    old, new = (
        Design(site, ranges, "morris", np.array([points] * 4), (False, False), 2)
        for points in (path, other)
    )
    stored = Batch(1, ChunkStore(tmp_path))
    run_design(old, stored)
    resumed, fresh = (indices_table(new, run_design(new, each)) for each in (stored, Batch(1)))
    assert resumed.equals(fresh)
