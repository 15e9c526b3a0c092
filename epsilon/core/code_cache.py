"""The files of compiled code. One that is damaged counts as missing, so it is compiled and written again.

numba's own files have no checksum, and it runs whatever they hold. Here each signature of a function has one
file, which begins with a checksum of its name and content, and there is no index that could disagree with it.
"""

import contextlib
import functools
import hashlib
import pickle
import shutil
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize

_CHECKSUM = 32  # bytes


class CodeFiles:
    """Stands in for numba's `IndexDataCacheFile`, whose methods it has."""

    def __init__(self, folder: Path, function: str) -> None:
        self._folder, self._function = folder, function

    def load(self, key: Any) -> Any:
        file = self._file(key)
        try:
            content = file.read_bytes()
        except OSError:
            return None
        if content[:_CHECKSUM] != _checksum(file, content[_CHECKSUM:]):
            return None
        stored_key, code = pickle.loads(content[_CHECKSUM:])
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        """Where that fails, as on a full disk, the code is still there for this run."""
        file, content = self._file(key), serialize.dumps((key, code))
        draft = file.with_name(f".{uuid.uuid4().hex[:16]}")
        with contextlib.suppress(OSError):
            self._clear_the_way(file)
            try:
                draft.write_bytes(_checksum(file, content) + content)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)

    def _file(self, key: Any) -> Path:
        signature, *machine_and_source = key
        described = (
            [str(each) for each in signature],
            machine_and_source,
            numba.__version__,
            llvmlite.__version__,
        )
        return self._folder / f"{self._function}.{hashlib.sha256(repr(described).encode()).hexdigest()[:12]}"

    def _clear_the_way(self, file: Path) -> None:
        for folder in (self._folder.parent, self._folder):
            if not folder.is_dir():
                folder.unlink(missing_ok=True)
                folder.mkdir(parents=True, exist_ok=True)
        if file.is_dir():
            shutil.rmtree(file)


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + content).digest()


def cache_for(function: Callable[..., Any], folder: Path, form: type) -> Any:
    """numba's cache, which here does not care where the sources lie or what date they have."""
    cache = _cache_class(folder, form)(function)
    cache._cache_file = CodeFiles(folder, cache._impl.filename_base)
    return cache


@functools.cache
def _cache_class(folder: Path, form: type) -> type:
    class Locator(caching._CacheLocator):  # type: ignore[misc]
        def __init__(self, function: Any, file: str) -> None:
            self._py_file, self._line = file, function.__code__.co_firstlineno

        @classmethod
        def from_function(cls, function: Any, file: str) -> "Locator":
            return cls(function, file)

        def ensure_cache_path(self) -> None:
            """`CodeFiles` does."""

        def get_cache_path(self) -> str:
            return str(folder)

        def get_source_stamp(self) -> None:
            return None

        def get_disambiguator(self) -> str:
            return str(self._line)

    located = type("Located", (form,), {"_locator_classes": [Locator]})
    return type("Cache", (caching.FunctionCache,), {"_impl_class": located})
