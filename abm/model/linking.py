"""A compiler for rules, which only kernels call.

Numba would optimise every rule, with all that it calls, and make machine code of it that never
runs. That took half of a first compile. Here only the kernel gets those last two steps.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler

_codegen: Any = codegen
_compiler: Any = compiler


class _LinkedOnly(_codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        """Load only the variables that Numba goes on to set."""
        whole: Any = self._final_module
        shared = [each for each in whole.global_variables if each.linkage == binding.Linkage.common]
        self._final_module: Any = binding.parse_assembly("\n".join(map(str, shared)))
        self._final_module.triple = whole.triple
        super()._finalize_final_module()
        self._final_module = whole


class RuleCompiler(_compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
