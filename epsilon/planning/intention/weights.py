"""Weight files: a NumPy archive of plain arrays and one JSON header. Reading one never runs code."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Ints
from epsilon.core.errors import InputError
from epsilon.documents import replacing


class Format(NamedTuple):
    name: str
    version: int  # covers the network's shape and the meaning of its inputs
    writer: str  # what makes such files, for messages
    largest: int  # bytes, unpacked


INTENTION = Format("epsilon-intention", 1, "epsilon intention train", 64_000_000)  # its network takes 0.15 MB


@dataclass(frozen=True, eq=False)
class Weights:
    arrays: Mapping[str, NDArray[Any]]
    about: Mapping[str, Any]  # what they were trained on, and how; anything that JSON holds

    @property
    def scenarios(self) -> Ints:
        """Fingerprints of the scenarios that they were trained on."""
        return np.asarray(self.arrays.get("scenarios", ()), np.int64).ravel()


def write_weights(file: Path, weights: Weights, kind: Format = INTENTION) -> None:
    """The file appears whole or not at all."""
    header = json.dumps({**weights.about, "format": kind.name, "format_version": kind.version})
    arrays: dict[str, Any] = {**weights.arrays, "header": np.frombuffer(header.encode(), np.uint8)}
    with replacing(file) as stream:
        np.savez(stream, **arrays)


def read_weights(file: Path, kind: Format = INTENTION) -> Weights:
    if not file.is_file():
        raise InputError(f"{file}: no such weight file")
    try:
        arrays = _read_arrays(file, kind.largest)
        about = json.loads(arrays.pop("header").tobytes())
        if about["format"] != kind.name:
            raise ValueError(about["format"])
        version = int(about["format_version"])
    except _DAMAGE as error:
        raise InputError(f"{file}: not a weight file of {kind.writer!r}, or damaged") from error
    if version > kind.version:
        raise InputError(
            f"{file}: weights of format version {version}; this release reads up to {kind.version}"
        )
    for name, array in arrays.items():
        if array.dtype.kind not in "fiu" or not np.isfinite(array).all():
            raise InputError(f"{file}: {name!r} holds something other than finite numbers")
    return Weights(arrays, about)


_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    MemoryError,
    OverflowError,
    RuntimeError,
    TypeError,
    ValueError,
)


def _read_arrays(file: Path, largest: int) -> dict[str, NDArray[Any]]:
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > largest:
            raise ValueError("too large")
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name), allow_pickle=False)
            for name in archive.namelist()
        }
