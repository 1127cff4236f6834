"""Only kernels are optimised and made into machine code."""

import pytest
from numba.core import codegen

from abm.model.chance.samplers import poisson
from abm.model.compiled import inner_kernel, kernel, rule, subroutine


@rule
def _halved(count):
    return count // 2


@subroutine
def _checked_half(count):
    if count < 0:
        raise ValueError("no rats")
    return _halved(count)


def _plus_one(count):
    return _checked_half(count) + 1


@pytest.mark.parametrize("step", ["_optimize_final_module", "_finalize_final_module"])
def test_rules_skip_the_last_steps_and_the_kernel_takes_them(step, monkeypatch):
    @rule
    def doubled(count):
        return 2 * count

    @subroutine
    def quadrupled(count):
        return doubled(doubled(count))

    def entry(count):
        return quadrupled(count)

    usual, with_code = getattr(codegen.CPUCodeLibrary, step), []

    def watched(library):
        if list(library.get_defined_functions()):
            with_code.append(library.name.split(".")[-1])
        usual(library)

    inner_kernel(_plus_one, source=None).compile("(int64,)")  # Numba first compiles its own runtime
    monkeypatch.setattr(codegen.CPUCodeLibrary, step, watched)
    inner_kernel(entry, source=None).compile("(int64,)")
    assert with_code == ["entry"]


def test_a_kernel_gets_the_values_and_errors_of_its_rules():
    compiled = kernel(lambda count: _checked_half(count) + 1)
    assert compiled(9) == 5
    with pytest.raises(ValueError, match="no rats"):
        compiled(-1)


def test_a_subroutine_stays_a_call_even_from_a_rule():
    @rule
    def litter(key, mean):
        return poisson(key, mean) + poisson(key, 2 * mean)

    compiled = inner_kernel(lambda key, mean: litter(key, mean), source=None)
    compiled.compile("(uint64, float64)")
    (made,) = compiled.overloads.values()
    names = [function.name for function in made.library.get_defined_functions()]
    assert any("poisson" in name for name in names)
    assert not any("litter" in name for name in names)
