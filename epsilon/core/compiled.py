"""Decorators that compile a function with numba and keep the result between runs.

A function is compiled in two ways. For Python it gets a wrapper, and is stored with all that it calls.
Other compiled functions see it as an overload, which has no wrapper, is not compiled again for each constant
that it is called with, and is folded into its caller. Left as calls, they make the rollouts a tenth slower.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from epsilon.core import record_arguments  # noqa: F401 (registers itself with numba)
from epsilon.core.code_cache import StoredCode

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function that creates no array. Without reference counting, a call costs very little."""
    return _compile(function, _nrt=False)


def compiled_allocating(function: Function) -> Function:
    """Compile a function that creates or returns arrays."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options |= _OPTIONS
    code = StoredCode(function, options)

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return code.call(*arguments, **keywords)

    overload(call, jit_options=options | {"forceinline": True}, strict=False)(lambda *_, **__: function)
    return cast(Function, call)
