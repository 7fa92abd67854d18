"""Numba pipelines that cut compile time by linking all kernels only once, into the entry point.

Numba's own pipeline links the callees into every caller, and optimises and translates the whole
again at each level. Its time grows with the depth of the calls, and is about three times as long.
The classes here override private methods, so pyproject.toml admits only one minor release of Numba.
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
"""The Numba compiler passes that are skipped to save time. They handle features that no kernel
uses, such as closures and `with` blocks, but would still traverse all the code."""
_BUNDLE = 16
"""The number of kernels that are linked to each other before they are linked into their caller."""
_PACKAGE = __name__.partition(".")[0]


class _DeferredLibrary(JITCodeLibrary):
    """A Numba code library that defers linking: it only lists the kernels that it calls.

    The list includes the kernels that are called indirectly.
    """

    def __init__(self, codegen: Any) -> None:
        super().__init__(codegen, _PACKAGE)
        self._callees: dict[_KernelLibrary, None] = {}

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _KernelLibrary):
            library._ensure_finalized()
            self._callees |= {library: None, **library._callees}
        else:
            super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        """Run only two cheap LLVM passes, which promote variables to registers and tidy branches.

        That leaves far less code to copy and to link. The full optimisation comes after linking.
        """
        module.data_layout = self._codegen._data_layout
        passes, builder = llvm.create_new_function_pass_manager(), self._codegen._pass_builder()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        for function in (x for x in module.functions if not x.is_declaration):
            passes.run(function, builder)


class _KernelLibrary(_DeferredLibrary):
    """The Numba code library of one kernel, in which the kernels that it calls are only declared.

    Its code runs only after it has been linked into an entry point.
    """

    def _verify_declare_only_symbols(self) -> None:
        """Skip Numba's check for undefined symbols, since the callees are linked later."""

    def _optimize_final_module(self) -> None:
        """Skip the optimisation of this kernel, which is done once in the linked entry point."""

    def _finalize_specific(self) -> None:
        """Keep a copy of the kernel's LLVM module for linking, and generate no machine code yet."""
        self._finalized = True
        for function in JITCodeLibrary._get_module_for_linking(self).functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "weak_odr"  # The linker would drop it while it has no caller.
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_specific()

    def _get_module_for_linking(self) -> Any:
        return _linked(JITCodeLibrary._get_module_for_linking(self).clone(), self._callees)


def _linked(whole: Any, callees: Iterable[_KernelLibrary]) -> Any:
    """Link the LLVM modules of the kernels `callees` into the module `whole`, and return `whole`.

    The linker traverses all of its target on each call, so the callees are first linked in bundles.
    """
    modules = [JITCodeLibrary._get_module_for_linking(x) for x in callees]
    for first in range(0, len(modules), _BUNDLE):
        bundle = modules[first].clone()
        for module in modules[first + 1 : first + _BUNDLE]:
            bundle.link_in(module, preserve=True)
        whole.link_in(bundle)
    return whole


class _EntryLibrary(_DeferredLibrary):
    """The Numba code library of an entry point, which links in all its kernels and optimises them.

    The kernels get internal linkage, so no other entry point shares them.
    """

    def _optimize_final_module(self) -> None:
        _linked(self._final_module, self._callees)
        for function in self._final_module.functions:
            if function.linkage.name == "weak_odr":
                function.linkage = "internal" if _PACKAGE in function.name else "linkonce_odr"
        # Without reference counting, one round of optimisation is enough. Unrolling gains nothing.
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_vectorization = options.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _Typing:
    """A wrapper of Numba's typing context that caches the signatures of operators and built-ins.

    Resolving such a call tries dozens of overloads, which would be repeated at every use.
    """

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
    """The Numba compiler for a kernel: it skips needless passes and leaves callees unlinked."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(_Typing(typing), target, _KernelLibrary(target.codegen()), *others)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [x for x in pipeline.passes if x[0].__name__ not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]


class EntryPipeline(Compiler):
    """The Numba compiler for an entry point: it links in all kernels, and makes cacheable code."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        closed = _EntryLibrary(target.codegen())
        closed.enable_object_caching()
        super().__init__(typing, target, closed, *others)
