"""Numba's compiler, set to make machine code once for a whole kernel.

Left alone, it optimises each function with all that it calls and makes machine code of it, and
then does so again for each caller. For a kernel of a hundred small functions that is most of the
wait. This extends classes that are not public, so Numba's version is pinned.
"""

import gc
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from filelock import FileLock
from numba import types
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import IRLegalization, NopythonRewrites

log = logging.getLogger(__name__)
_NARROW = types.uint8, types.uint16, types.uint32, types.int16, types.int32


class _QuickFlags(Flags):
    """Numba compares the flags for each call that it types, by asking for them one by one."""

    def values(self) -> dict[str, Any]:
        return _DEFAULT_FLAGS | self._values


_DEFAULT_FLAGS = Flags().values()


class _InnerLibrary(JITCodeLibrary):
    """The code of one inner function, tidied. It is linked only when an entry needs it."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that Numba compiles in its own way, such as a user's `njit` function."""
        if self._shared_module is None:
            self._link_callees()
        return super()._get_module_for_linking()

    def _link_callees(self) -> None:
        """All that it calls, however deep, and each function once."""
        module = self._final_module
        own = {function.name for function in module.functions if not function.is_declaration}
        waiting, seen, numbas_own = self._linking_libraries, set(), []
        while waiting:
            if (library := waiting.pop()) in seen:
                continue
            seen.add(library)
            if isinstance(library, _InnerLibrary):
                waiting += library._linking_libraries
                module.link_in(library._final_module, preserve=True)
            else:
                numbas_own.append(library)
        for library in numbas_own:  # last, since LLVM takes only what is called by then
            module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = llvm.Linkage.internal


class _EntryLibrary(_InnerLibrary):
    def finalize(self) -> None:
        self._link_callees()
        JITCodeLibrary.finalize(self)

    def _optimize_final_module(self) -> None:
        """Once no other code can call the inner functions, their unused arguments can go."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Compiler(Compiler):
    # This pass fuses expressions of whole arrays, which no kernel has.
    needless_passes: tuple[type, ...] = (NopythonRewrites,)

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0] not in self.needless_passes]
        pipeline.finalize()
        return [pipeline]


class InnerCompiler(_Compiler):
    """For a function that only compiled code calls."""

    # The second marks where each variable dies, which matters only to reference counts.
    needless_passes = NopythonRewrites, IRLegalization

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _InnerLibrary(state.targetctx.codegen(), function.__qualname__)
        state.flags = _QuickFlags(state.flags)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        # Numba finds a callee by its entry point, which must be a built-in, but is never called.
        key = result.library.__sizeof__
        result.target_context.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)


class EntryCompiler(_Compiler):
    """For a function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _EntryLibrary(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        state.flags = _QuickFlags(state.flags)
        return super().compile_extra(function)


class InnerFunction(CPUDispatcher):
    """One compilation serves all constants and narrow integers, which LLVM sees as it inlines."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        general = [types.unliteral(kind) for kind in arguments]
        general = [types.int64 if kind in _NARROW else kind for kind in general]
        return super().get_call_template(general, keywords)


class _ForgivingCache(FunctionCache):
    """A damaged file counts as none, and a full disk only costs the next command a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # Unpickling raises many kinds.
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            if not self.index():
                self.flush()  # Numba would read it again, in order to add to it.
            super().save_overload(signature, compiled)

    def index(self) -> dict[Any, str]:
        with suppress(Exception):
            return self._cache_file._load_index()
        return {}


class EntryFunction(CPUDispatcher):
    """Of the processes that need it at once, one compiles it, and the others load the result."""

    def enable_caching(self) -> None:
        self._cache = _ForgivingCache(self.py_func)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, self._its_turn():
            if not self.is_on_disk(signature):
                _announce()
                with _without_garbage_collection():
                    return super().compile(signature)
        return super().compile(signature)

    def is_on_disk(self, signature: Any = None) -> bool:
        """Whether Numba's cache has it for this CPU, and for this signature or any."""
        if not isinstance(self._cache, _ForgivingCache):
            return False
        index, codegen = self._cache.index(), self.targetctx.codegen()
        asked = [key[0] for key in index] if signature is None else [signature]
        return any(self._cache._index_key(each, codegen) in index for each in asked)

    @contextmanager
    def _its_turn(self) -> Iterator[None]:
        with ExitStack() as stack:
            if folder := self._cache.cache_path:
                with suppress(OSError):  # Without a lock, each process compiles for itself.
                    stack.enter_context(FileLock(Path(folder, f"{self.py_func.__name__}.lock")))
            yield


@cache
def _announce() -> None:
    log.info("Compiling. That takes some seconds, once on each machine.")


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # This ages all objects, so no collection is due at once.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()
