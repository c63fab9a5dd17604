"""All that relies on numba's private parts: a cache that environments share, and a quicker way to compile.

Numba optimizes every function and makes machine code of it, and then does both again inside each of its callers, at
every level. For a part that only kernels call, once is enough: in the outermost kernel.
"""

import contextlib
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import caching, codegen, compiler, registry, types

Untyped = Any  # Numba's classes have no annotations.


class _PartLibrary(codegen.JITCodeLibrary):
    """Keeps a function's code for its callers to link, and has no machine code of its own."""

    _final_module: llvm.ModuleRef

    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        """Numba would also set up its passes for each function that the module only declares."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        """That is left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()
        # Numba will store a pointer in the function's environment, so that alone must exist.
        environments = [str(each) for each in self._final_module.global_variables if "NumbaEnv" in each.name]
        self._final_module = llvm.parse_assembly(
            "\n".join([str(self._codegen._create_empty_module("")), *environments])
        )
        super()._finalize_final_module()


class _PartCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., object]) -> object:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Part(registry.CPUDispatcher):
    def get_call_template(self, args: Untyped, kws: Untyped) -> Untyped:
        """Numba would compile it again for each whole number that it is called with, as a type of its own."""
        general = [each.literal_type if isinstance(each, types.IntegerLiteral) else each for each in args]
        return super().get_call_template(tuple(general), kws)


def as_part(function: Callable[..., object], options: dict[str, bool | str]) -> Untyped:
    """For kernels to call. Python can't."""
    if getattr(numba.config, "DISABLE_JIT", False):
        return function
    settings = options | {"nopython": True, "no_cpython_wrapper": True}
    return _Part(function, targetoptions=settings, pipeline_class=_PartCompiler)


class _Kernel(registry.CPUDispatcher):
    """Python gets the cached machine code, and other kernels get the same function as a part."""

    part: Untyped

    @property
    def _numba_type_(self) -> Untyped:
        return self.part._numba_type_


def _cache_in(folder: str, function: Callable[..., object]) -> caching.FunctionCache:
    """Numba's own caches are tied to the source's path, and so to one environment. The folder names the source."""

    class Locator(caching.UserWideCacheLocator):
        def get_cache_path(self) -> str:
            return folder

        def get_source_stamp(self) -> None:
            return None

    class Implementation(caching.CompileResultCacheImpl):
        _locator_classes = [Locator]  # noqa: RUF012

    class Cache(caching.FunctionCache):
        _impl_class = Implementation

    return Cache(function)


def as_kernel(function: Callable[..., object], options: dict[str, bool | str], folder: str) -> Untyped:
    """For Python and for kernels to call. It is compiled on first use, and cached in the folder."""
    if getattr(numba.config, "DISABLE_JIT", False):
        return function
    kernel: Untyped = _Kernel(function, targetoptions=options | {"nopython": True})
    kernel.part = as_part(function, options)
    with contextlib.suppress(RuntimeError):  # The folder can't be written: compile in every process.
        kernel._cache = _cache_in(folder, function)
    return kernel
