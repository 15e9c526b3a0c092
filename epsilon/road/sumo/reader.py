"""Reading a network as a map."""

import functools
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents.xml import parse_xml, xml_text
from epsilon.road.files import map_name
from epsilon.road.roadmap import RoadMap
from epsilon.road.sumo.assemble import assemble
from epsilon.road.sumo.network import read_network


def read_sumo(path: Path) -> RoadMap:
    """The map in a `.net.xml` file, which may be packed with gzip."""
    try:
        return _assembled(xml_text(path), map_name(path))
    except InputError as error:
        raise InputError(f"map {path}: {error}") from None


@functools.lru_cache(maxsize=2)
def _assembled(text: str, name: str) -> RoadMap:
    return assemble(read_network(parse_xml(text, "net")), name).road
