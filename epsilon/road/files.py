"""From a map's file to its reader, by the ending of its name."""

import importlib
from pathlib import Path
from typing import NamedTuple

from epsilon.core.errors import InputError
from epsilon.road.roadmap import RoadMap


class MapKind(NamedTuple):
    title: str
    endings: tuple[str, ...]  # in lower case
    package: str  # it is imported only when one of its files turns up
    reader: str  # its function from a path to a `RoadMap`


OPENDRIVE = MapKind("OpenDRIVE", (".xodr",), "epsilon.road.opendrive", "read_opendrive")
MAP_KINDS = (
    OPENDRIVE,
    MapKind("SUMO", (".net.xml", ".net.xml.gz"), "epsilon.road.sumo", "read_sumo"),
    MapKind("Lanelet2", (".osm",), "epsilon.road.lanelet2", "read_lanelet2"),
)
KINDS_OF_MAP = ", ".join(f"{kind.title} ({' or '.join(kind.endings)})" for kind in MAP_KINDS)


def map_kind(file: Path) -> MapKind | None:
    return next((kind for kind in MAP_KINDS if file.name.lower().endswith(kind.endings)), None)


def map_name(file: Path) -> str:
    """The file's name without its ending, which may have several parts."""
    endings = (ending for kind in MAP_KINDS for ending in kind.endings if file.name.lower().endswith(ending))
    return file.name[: -len(next(endings, file.suffix)) or None]


def read_map(file: Path) -> RoadMap:
    """A file with another ending may still be OpenDRIVE, which some programs save as `.xml`."""
    kind = map_kind(file) or OPENDRIVE
    try:
        road: RoadMap = getattr(importlib.import_module(kind.package), kind.reader)(file)
    except InputError:
        if map_kind(file) is None and file.is_file() and not _is_opendrive(file):
            raise InputError(f"map {file}: this kind of file is not read; a map is {KINDS_OF_MAP}") from None
        raise
    return road


def _is_opendrive(file: Path) -> bool:
    try:
        with file.open("rb") as stream:
            return b"OpenDRIVE" in stream.read(4096).replace(b"\0", b"")
    except OSError:
        return True  # its reader has said why it cannot be opened
