"""A Numba pipeline that links a kernel's callees only once, into the entry that Python calls.

Numba links them into every caller, and optimises and translates the whole again at each level, so
its time grows with the depth of the calls. Numba's own pipeline takes about three times as long.
This one overrides private methods, so pyproject.toml admits only one minor release of Numba.
"""

from collections.abc import Iterable
from typing import Any, ClassVar

import llvmlite.binding as llvm
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_NEEDLESS = (
    "InlineClosureLikes",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "InlineOverloads",
    "WithLifting",
    "NopythonRewrites",
)
"""Passes for what no kernel has. Each would still go through all of it."""
_BUNDLE = 16
_PACKAGE = __name__.partition(".")[0]


class _Caller(JITCodeLibrary):
    """Code that only notes which kernels it calls, directly or not."""

    def __init__(self, codegen: Any) -> None:
        super().__init__(codegen, _PACKAGE)
        self._callees: dict[_Unlinked, None] = {}

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Unlinked):
            library._ensure_finalized()
            self._callees |= {library: None, **library._callees}
        else:
            super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        """Only its variables become values, which leaves far less to copy and to link."""
        module.data_layout = self._codegen._data_layout
        passes, builder = llvm.create_new_function_pass_manager(), self._codegen._pass_builder()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        for function in (x for x in module.functions if not x.is_declaration):
            passes.run(function, builder)


class _Unlinked(_Caller):
    """One kernel, whose callees are only declared. It never runs but as a part of an entry."""

    def _verify_declare_only_symbols(self) -> None:
        """They are linked later."""

    def _optimize_final_module(self) -> None:
        """That is done once, in the entry."""

    def _finalize_specific(self) -> None:
        """Keep a copy for linking, and make no machine code of the original."""
        self._finalized = True
        for function in JITCodeLibrary._get_module_for_linking(self).functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "weak_odr"  # It is linked before anything asks for it.
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_specific()

    def _get_module_for_linking(self) -> Any:
        return _linked(JITCodeLibrary._get_module_for_linking(self).clone(), self._callees)


def _linked(whole: Any, callees: Iterable[_Unlinked]) -> Any:
    """The linker goes through all of its target each time, so the callees are bundled first."""
    modules = [JITCodeLibrary._get_module_for_linking(x) for x in callees]
    for first in range(0, len(modules), _BUNDLE):
        bundle = modules[first].clone()
        for module in modules[first + 1 : first + _BUNDLE]:
            bundle.link_in(module, preserve=True)
        whole.link_in(bundle)
    return whole


class _Closed(_Caller):
    """An entry, which keeps its linked kernels to itself."""

    def _optimize_final_module(self) -> None:
        _linked(self._final_module, self._callees)
        for function in self._final_module.functions:
            if function.linkage.name == "weak_odr":
                function.linkage = "internal" if _PACKAGE in function.name else "linkonce_odr"
        # One round is enough with no reference counts. Unrolled loops would run no faster.
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_vectorization = options.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _Typing:
    """Numba's context, which here remembers the calls of operators. Each tries dozens of forms."""

    calls: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, given: Any, named: Any) -> Any:
        if named or not isinstance(function, types.Function):
            return self._context.resolve_function_type(function, given, named)
        if (key := (function, *given)) not in self.calls:
            self.calls[key] = self._context.resolve_function_type(function, given, named)
        return self.calls[key]


class KernelPipeline(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(_Typing(typing), target, _Unlinked(target.codegen()), *others)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [x for x in pipeline.passes if x[0].__name__ not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]


class EntryPipeline(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        closed = _Closed(target.codegen())
        closed.enable_object_caching()
        super().__init__(typing, target, closed, *others)
