"""Reading OpenDRIVE, with each result kept under the digest of its text."""

import contextlib
import dataclasses
import functools
import hashlib
import os
import zipfile
from pathlib import Path

from epsilon.cache import cache_folder
from epsilon.core.errors import InputError
from epsilon.documents import replacing
from epsilon.road.archive import load_map, save_map
from epsilon.road.opendrive.assemble import assemble
from epsilon.road.opendrive.carla_sampler import sample_with_carla
from epsilon.road.opendrive.document import LARGEST_FILE, decode, normalise
from epsilon.road.roadmap import RoadMap


def read_opendrive(path: str | os.PathLike[str]) -> RoadMap:
    """The map in an `.xodr` file, named after the file."""
    file = Path(path)
    try:
        if file.exists() and not file.is_file():
            raise InputError(f"map {file}: it is not a file")
        with file.open("rb") as stream:
            data = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"map {file}: {error.strerror}") from None
    return _read(decode(data), len(data), file.stem, str(file))


def parse_opendrive(text: str, name: str = "OpenDRIVE") -> RoadMap:
    """The map in the text of such a file."""
    return _read(text, len(text), name, name)


def _read(text: str, size: int, name: str, source: str) -> RoadMap:
    if size > LARGEST_FILE:
        raise InputError(f"map {source}: it is larger than {LARGEST_FILE // 1_000_000} MB")
    text = normalise(text)
    digest = hashlib.sha256(_reader_digest() + text.encode("utf-8", "replace")).hexdigest()[:32]
    cached = cache_folder("maps") / f"{digest}.npz"
    with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return dataclasses.replace(load_map(cached), name=name, opendrive=text)
    try:
        road_map = assemble(text, name, sample_with_carla)
    except InputError as error:
        raise InputError(f"map {source}: {error}") from None
    with contextlib.suppress(OSError), replacing(cached) as stream:  # a full disk only costs time later
        save_map(road_map, stream)
    return road_map


@functools.cache
def _reader_digest() -> bytes:
    """Changes with the code of this package, so that a new release reads maps afresh."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()
