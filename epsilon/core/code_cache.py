"""Where numba keeps a compiled function, and the check that its files are whole.

numba notices an edit to a function's own file only, and would go on using a stale copy of a callee from
another file. So the folder is named after the contents of the file and of all that it imports. numba also
runs whatever its files hold, so a folder that does not match its checksum is emptied first.
"""

import contextlib
import functools
import gc
import hashlib
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numba

from epsilon.cache import cache_folder

KEPT_FOR = 30 * 86_400.0  # s after its last use, until code of another source or release is deleted

_SOURCE_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(rb"^from (epsilon[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_CHECKSUM = "checksum"
_configuring = threading.Lock()


class StoredCode:
    """A function as Python calls it. Nothing is read or written before the first call."""

    def __init__(self, function: Callable[..., Any], options: Mapping[str, object]) -> None:
        self._function, self._options = function, options
        # Now, since the file may be edited before the first call.
        _digest(Path(function.__code__.co_filename))
        self._dispatcher: Any = None
        self._signatures = 0

    def call(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            if self._dispatcher is None:
                self._dispatcher = self._open()
                with _without_garbage_collection():
                    result = self._dispatcher(*arguments, **keywords)
            else:
                result = self._dispatcher(*arguments, **keywords)
        except OSError:  # the code could not be stored, as on a full disk
            self._dispatcher = self._dispatcher or numba.njit(self._function, **self._options)
            result = self._dispatcher(*arguments, **keywords)
        if len(self._dispatcher.overloads) != self._signatures:
            self._signatures = len(self._dispatcher.overloads)
            if self._dispatcher.stats.cache_misses:
                _seal(_folder_of(self._function))
        return result

    def _open(self) -> Any:
        _empty_if_damaged(_folder_of(self._function))
        with _configuring:
            usual = numba.config.CACHE_LOCATOR_CLASSES  # it stays in force for the user's own functions
            numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__}"
            try:
                return numba.njit(self._function, cache=True, **self._options)
            finally:
                numba.config.CACHE_LOCATOR_CLASSES = usual


class Locator:
    """A cache locator, as numba defines them. With it, copies of one source share their code."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._folder, self._py_file = _folder_of(function), file

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "Locator":
        return cls(function, file)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> None:
        """The folder's name stands for the source."""

    def get_disambiguator(self) -> str:
        return ""


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and the collector would visit them again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _folder_of(function: Callable[..., Any]) -> Path:
    code = function.__code__
    return _root() / _digest(Path(code.co_filename)) / f"{code.co_name}-{code.co_firstlineno}"


def _empty_if_damaged(folder: Path) -> None:
    with contextlib.suppress(OSError):
        if (folder / _CHECKSUM).read_bytes() == _checksum(folder):
            with contextlib.suppress(OSError):
                folder.parent.touch()  # in use, so it is kept
            return
    for place in (folder.parent, folder):
        if place.is_file():
            place.unlink(missing_ok=True)
    with contextlib.suppress(FileNotFoundError):
        shutil.rmtree(folder)


def _seal(folder: Path) -> None:
    with contextlib.suppress(OSError):
        (folder / _CHECKSUM).write_bytes(_checksum(folder))
        _delete_unused()


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for file in sorted(folder.glob("*.nb?")):
        digest.update(file.name.encode() + file.read_bytes())
    return digest.digest()


@functools.cache
def _delete_unused() -> None:
    for folder in _root().glob("[0-9a-f]" * 16):
        if time.time() - folder.stat().st_mtime > KEPT_FOR:
            shutil.rmtree(folder, ignore_errors=True)


@functools.cache
def _root() -> Path:
    return cache_folder("compiled")


@functools.cache
def _digest(source: Path) -> str:
    """A name that changes whenever `source`, a module of ours that it imports, or the compiler does."""
    text = source.read_bytes()
    digest = hashlib.sha256(text + f"{numba.__version__} {sys.implementation.cache_tag}".encode())
    for module, names in _OWN_IMPORT.findall(text):
        place = _SOURCE_ROOT.joinpath(*module.decode().split("."))
        for imported in (place, *(place / name for name in re.findall(r"\w+", names.decode()))):
            if imported.with_suffix(".py").is_file():
                digest.update(_digest(imported.with_suffix(".py")).encode())
    return digest.hexdigest()[:16]
