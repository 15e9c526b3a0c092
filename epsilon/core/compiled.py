"""Decorators that compile a function with numba and keep the result between runs.

numba notices an edit to a function's own file only, and would go on using a stale copy of a callee from
another file. So the cache folder is named after the contents of the file and of all that it imports.
"""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from epsilon.cache import cache_folder
from epsilon.core.linking import Entry

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCE_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(rb"^from (epsilon[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function that creates no array. Without reference counting, a call costs very little."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """As `compiled`, for a small formula that is always folded into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def compiled_allocating(function: Function) -> Function:
    """Compile a function that creates or returns arrays."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    folder = _numba_folder() / _digest(Path(function.__code__.co_filename))
    return cast(Function, Entry(function, _OPTIONS | options, folder))


@functools.cache
def _numba_folder() -> Path:
    return cache_folder("compiled")


@functools.cache
def _digest(source: Path) -> str:
    """A name that changes whenever `source`, or a module of ours that it imports, does."""
    text = source.read_bytes()
    digest = hashlib.sha256(text)
    for module, names in _OWN_IMPORT.findall(text):
        place = _SOURCE_ROOT.joinpath(*module.decode().split("."))
        for imported in (place, *(place / name for name in re.findall(r"\w+", names.decode()))):
            if imported.with_suffix(".py").is_file():
                digest.update(_digest(imported.with_suffix(".py")).encode())
    return digest.hexdigest()[:16]
