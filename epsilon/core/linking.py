"""How numba is made to produce machine code only for the functions that Python calls.

Left alone, it gives every function a wrapper for Python, optimises it together with all that it calls and
makes machine code of it, once for each constant that it is called with. Most of ours are called only by other
compiled functions. They are translated to LLVM's language, and optimised as part of their caller.

Only this module and `code_cache` build on numba's own classes. Their methods keep numba's names.
"""

import ctypes
import functools
import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from llvmlite import binding
from numba.core import caching, cgutils, codegen, compiler, pythonapi, registry, types

from epsilon.core.code_cache import cache_for

# In numpy's C interface, the address of a record's bytes comes right after Python's header and a size.
_RECORD_ADDRESS = object.__basicsize__ + ctypes.sizeof(ctypes.c_ssize_t)
_FOR_ALLOCATING = ("nopython_rewrites", "inline_closure_likes")


class Entry(registry.CPUDispatcher):  # type: ignore[misc]
    """A compiled function as Python calls it. Other compiled functions see its `_Callee` instead."""

    def __init__(self, function: Callable[..., Any], options: Mapping[str, object], folder: Path) -> None:
        super().__init__(function, targetoptions=dict(options), pipeline_class=_EntryCompiler)
        self._folder = folder
        self._cache = cache_for(function, folder / "entries", caching.CompileResultCacheImpl)

    @functools.cached_property
    def _callee(self) -> "_Callee":
        options = {**self.targetoptions, "no_cpython_wrapper": True}
        callee = _Callee(self.py_func, targetoptions=options, pipeline_class=_Translator)
        callee._cache = cache_for(self.py_func, self._folder / "callees", _StoredFragment)
        return callee

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    """numba's own, without the work that gains us nothing."""

    def define_pipelines(self) -> list[Any]:
        pipelines: list[Any] = super().define_pipelines()
        if not self.state.flags.nrt:  # these passes rewrite comprehensions and sums of arrays, which allocate
            for pipeline in pipelines:
                pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _FOR_ALLOCATING]
                pipeline.finalize()
        return pipelines


class _EntryCompiler(_Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Program(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with _records_by_address(), _without_overhead():
            return super().compile_extra(function)


@contextmanager
def _without_overhead() -> Iterator[None]:
    """numba logs each pass with a description of every record, and keeps the garbage collector busy."""
    describe, collecting = types.Record.__repr__, gc.isenabled()
    types.Record.__repr__ = lambda record: record.name
    gc.disable()
    try:
        yield
    finally:
        types.Record.__repr__ = describe
        if collecting:
            gc.enable()


@contextmanager
def _records_by_address() -> Iterator[None]:
    """By default, each call has numpy describe every field of a record: 60 µs for the planner's settings."""
    from numba.core import boxing  # noqa: F401 (fills the table below, and is slow to import)

    unboxers = pythonapi._unboxers.functions
    usual, unboxers[types.Record] = unboxers[types.Record], _address_of_record
    try:
        yield
    finally:
        unboxers[types.Record] = usual


def _address_of_record(layout: Any, record: Any, call: Any) -> Any:
    builder, context = call.builder, call.context
    place = cgutils.pointer_add(builder, record, _RECORD_ADDRESS, context.get_value_type(layout).as_pointer())
    return pythonapi.NativeValue(builder.load(place))


class _Callee(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """A constant argument counts as any other of its type."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result


class _Translator(_Compiler):
    """numba's pipeline without its last step."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _Fragment(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        result = super().compile_extra(function)._replace(entry_point=object())  # a key, and no address
        state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Nothing is optimised before all is linked."""
        module.data_layout = self._codegen._data_layout


class _Program(_Library):
    """A function that Python calls, with all that it calls in turn."""

    def _optimize_final_module(self) -> None:
        # LLVM may drop the unused arguments and error checks of a function that nobody else can call.
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        # More optimisation only takes longer: loops over records do not vectorise.
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False, opt=2)
        passes.run(self._final_module, builder)


class _Fragment(_Library):
    """Code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        """The caller does this."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _StoredFragment(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """With these in the cache, an edit recompiles only the functions that depend on it."""

    def reduce(self, result: Any) -> tuple[Any, ...]:
        result.fndesc.typemap = result.fndesc.calltypes = None  # large, and not needed to call it
        return result.library._get_module_for_linking().as_bitcode(), result.fndesc, result.signature

    def rebuild(self, context: Any, stored: tuple[Any, ...]) -> Any:
        bitcode, description, signature = stored
        library = _Fragment(context.codegen(), description.qualname)
        library._shared_module, library._finalized = binding.parse_bitcode(bitcode), True
        return compiler.compile_result(
            entry_point=object(), library=library, fndesc=description, signature=signature, objectmode=False
        )
