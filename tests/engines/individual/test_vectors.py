import llvmlite.binding as llvm
import numba
import numpy as np
import pytest

from abm.engines.individual import vectors


@pytest.mark.parametrize("feature", ["avx512f", "avx2", "plain"])
def test_packing_is_the_same_on_every_processor(feature, monkeypatch):
    if feature != "plain" and not llvm.get_host_cpu_features().get(feature):
        pytest.skip(f"this processor lacks {feature}")
    chosen = vectors._best_squeeze([f"+{feature}"])
    monkeypatch.setattr(vectors, "_best_squeeze", lambda _: chosen)
    pack = numba.extending.intrinsic(vectors._packing)

    @numba.njit
    def in_place(keys, marks):
        at = np.uint64(0)
        for first in range(0, len(keys), vectors.PACK):
            at = pack(keys, marks, first, np.uint64(2), keys, at)
        return at

    every_choice = np.unpackbits(np.arange(256, dtype=np.uint8)[::-1])
    marks = every_choice.astype(np.uint64) + np.uint64(1)
    keys = np.random.default_rng(1).integers(0, 2**64, len(marks), dtype=np.uint64)
    expected = keys[marks == 2]
    assert keys[: in_place(keys, marks)].tolist() == expected.tolist()
