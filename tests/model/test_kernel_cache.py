"""Compiled code on disk is never stale, and never in the way."""

import errno
import importlib.util
import re
import shutil
import sys

import numba
import pytest

from abm.model import kernel_cache
from abm.model.kernel_cache import cache_name, sources_of
from tests.helpers import ROOT

KERNEL = "from abm.model.compiled import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports a small kernel anew, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "small.py").write_text(KERNEL)

    def load():
        spec = importlib.util.spec_from_file_location("small", tmp_path / "small.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "small", module)
        spec.loader.exec_module(module)
        return module.double

    return load


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_cache_is_compiled_again_and_mended(suffix, fresh, tmp_path):
    fresh()(1)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:40])
    for hits in (0, 1):
        double = fresh()
        assert double(4) == 8
        assert sum(double.stats.cache_hits.values()) == hits


def test_a_cache_that_cannot_be_written_is_done_without(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full)
    assert fresh()(4) == 8


def test_code_for_other_arguments_is_not_served(fresh, tmp_path):
    double = fresh()
    double(1), double(1.0)
    shutil.copy(*sorted(tmp_path.rglob("*.nbc")))
    assert fresh()(0.25) == 0.5


@pytest.mark.parametrize(
    "line",
    [
        "from abm.deep.er.limits import MOST",
        "from abm.deep.er import (\n    other,\n    limits as bounds,\n)",
        "import abm.deep.er.limits",
        "if True:\n    from .er.limits import MOST",
    ],
)
def test_a_constant_in_any_imported_file_renames_the_cache(line, tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_ROOT", tmp_path)
    deep = tmp_path / "abm" / "deep"
    (deep / "er").mkdir(parents=True)
    (deep / "loop.py").write_text("from abm.deep.between import MOST")
    (deep / "between.py").write_text(line)

    def name(most, unread):
        (deep / "er" / "limits.py").write_text(f"MOST = {most}")
        (deep / "er" / "view.py").write_text(f"COLOUR = {unread}")
        kernel_cache._read.cache_clear()
        return cache_name(deep / "loop.py")

    assert name(1, 1) == name(1, 2) != name(2, 2)


def test_the_rats_kernels_read_the_limits_and_no_study_view_or_command():
    files = [
        path for path in ROOT.glob("abm/**/*.py") if re.search(b"\n@kernel", path.read_bytes())
    ]
    # A study's own kernel is left out, since it lies in that study.
    read = set().union(*(sources_of(path) for path in files if "studies" not in path.parts))
    assert "limits.py" in {path.name for path in read}
    assert not {path.relative_to(ROOT).parts[1] for path in read} & {
        "studies",
        "views",
        "cli",
        "batch",
        "files",
    }


@pytest.mark.parametrize(
    ("setting", "value"), [("CPU_NAME", "other"), ("CPU_FEATURES", "+other"), ("BOUNDSCHECK", 2)]
)
def test_processors_and_bounds_checks_keep_their_own_caches(setting, value, monkeypatch):
    source = ROOT / "abm" / "__main__.py"
    usual = cache_name(source)
    monkeypatch.setattr(numba.config, setting, value)
    assert cache_name(source) != usual
