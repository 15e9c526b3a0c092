"""Digests of files and folders, by their content, so that a move or a copy changes none."""

import functools
import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from epsilon.documents.paths import typed_path
from epsilon.evaluation.manifest import MANIFEST

# Loaders add these to the name that they are given, as Stable-Baselines3 and TensorFlow do.
IMPLIED_SUFFIXES = (".zip", ".index", ".pt", ".pth", ".npz", ".npy", ".pkl", ".ckpt", ".onnx")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def file_digest(file: Path) -> str:
    """SHA-256. A file is read once for as long as it stays the same."""
    try:
        status = file.stat()
        return _sha256(file.absolute(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return "unreadable"


def folder_digest(folder: Path, suffixes: Sequence[str] = ("",)) -> str:
    files = (file for file in files_under(folder) if file.name.endswith(tuple(suffixes)))
    lines = (f"{file.relative_to(folder).as_posix()} {file_digest(file)}" for file in files)
    return digest(os.fsencode("\n".join(lines)))


def files_under(folder: Path) -> Iterator[Path]:
    """In order of name, without hidden files, Python's caches and environments, and stored results."""
    seen = set()  # a link may lead in a circle
    for parent, folders, files in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen or "pyvenv.cfg" in files or (MANIFEST in files and "episodes" in folders):
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "__pycache__")
        paths = (Path(parent, name) for name in sorted(files) if not name.startswith("."))
        yield from filter(os.path.isfile, paths)


def named_digest(value: Any, bases: Sequence[Path] = (Path(),)) -> Any:
    """`value` with a digest in place of each text that names a file or a folder, from one of `bases`."""
    if isinstance(value, dict):
        return {key: named_digest(item, bases) for key, item in value.items()}
    if isinstance(value, list):
        return [named_digest(item, bases) for item in value]
    if not isinstance(value, str) or not value.strip("/\\"):
        return value
    for path in (base / typed_path(value) for base in bases):
        if os.path.isdir(path):  # noqa: PTH112 (never raises)
            return folder_digest(path)
        if file := next(filter(os.path.isfile, (f"{path}{end}" for end in ("", *IMPLIED_SUFFIXES))), None):
            return file_digest(Path(file))
    return value


@functools.lru_cache(maxsize=4096)
def _sha256(file: Path, *_status: int) -> str:
    content = hashlib.sha256()
    with file.open("rb") as stream:
        while block := stream.read(1 << 20):
            content.update(block)
    return content.hexdigest()
