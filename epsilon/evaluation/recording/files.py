"""The files of an episode's folder, their format version, and how damage is reported."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from epsilon.core.errors import InputError

FORMAT_VERSION = 3  # docs/metrics.md says what the earlier ones lack

SUMMARY = "summary.json"
SCENE = "scene.json"
TRACE = "trace.parquet"
CYCLES = "cycles.parquet"
PLAYBACK = "playback.zip"
TRACEBACK = "traceback.txt"
RECORDING_FILES = (SCENE, TRACE, CYCLES, PLAYBACK)

LARGEST_FILE = 2**32  # bytes; a ten-minute drive needs a hundredth of this

# What the decoders raise on bytes that are not what they should be.
_DECODING_ERRORS = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    MemoryError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def reading(file: Path) -> Iterator[None]:
    """Turn any failure to decode `file` into one line that names it."""
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{file} is missing") from None
    except _DECODING_ERRORS as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        raise InputError(f"{file} is damaged: {cause or type(error).__name__}") from None


def read_bytes(file: Path) -> bytes:
    if file.exists() and not file.is_file():
        raise ValueError("it is not a plain file")
    if file.stat().st_size > LARGEST_FILE:
        raise ValueError(f"it is larger than {LARGEST_FILE >> 30} GB")
    return file.read_bytes()


def read_versioned(file: Path) -> dict[str, Any]:
    """A JSON object whose `format_version` this release can read."""
    with reading(file):
        content = json.loads(read_bytes(file))
        if not isinstance(content, dict):
            raise ValueError("it holds no JSON object")
        version = content["format_version"]
        if type(version) is not int or version < 1:
            raise ValueError("format_version is not a whole number from 1")
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{file} has format version {version}, and this release reads up to {FORMAT_VERSION}: "
            "upgrade epsilon-carla"
        )
    return content


class NewerFormatError(InputError):
    """A result of a later release. It is refused, not treated as damaged."""
