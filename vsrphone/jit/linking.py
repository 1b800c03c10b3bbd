"""A quicker way to compile a kernel that only other kernels call.

numba optimises every function and makes machine code of it, and then does both again within each caller. Here a called
kernel stays plain LLVM text until it is linked into the kernel that Python calls. That takes numba's private names, so
versions of numba that it has not been tried with compile in the usual way.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TRIED_WITH = ("0.68.",)


class _LinkOnlyLibrary(JITCodeLibrary):
    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._final_module = self._get_module_for_linking().clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # for which LLVM makes no machine code


class _LinkOnlyCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def link_only_options() -> dict[str, Any]:
    """For `numba.njit`."""
    quick = {"pipeline_class": _LinkOnlyCompiler} if numba.__version__.startswith(_TRIED_WITH) else {}
    return {"no_cpython_wrapper": True, **quick}
