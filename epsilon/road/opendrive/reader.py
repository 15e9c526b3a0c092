"""Reading OpenDRIVE, from a file or from its text."""

import dataclasses
import functools
import logging
import os
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents.xml import normalise, xml_text
from epsilon.road.opendrive.assemble import assemble
from epsilon.road.opendrive.network import Network
from epsilon.road.roadmap import RoadMap

FLAWS_SHOWN = 10


def read_opendrive(path: str | os.PathLike[str], guess_limits: bool = True) -> RoadMap:
    """The map in an `.xodr` file, named after it. Without `guess_limits`, only its own speed limits hold."""
    file = Path(path)
    try:
        text = xml_text(file)
    except InputError as error:
        raise InputError(f"map {file}: {error}") from None
    return _read(text, Path(file.name.removesuffix(".gz")).stem, str(file), guess_limits)


def parse_opendrive(text: str, name: str = "OpenDRIVE") -> RoadMap:
    """The map in the text of such a file."""
    return _read(text, name, name)


def _read(text: str, name: str, source: str, guess_limits: bool = True) -> RoadMap:
    try:
        return dataclasses.replace(_assembled(normalise(text), source, guess_limits), name=name)
    except InputError as error:
        raise InputError(f"map {source}: {error}") from None


@functools.lru_cache(maxsize=4)
def _assembled(text: str, source: str, guess_limits: bool) -> RoadMap:
    """Kept, so that a batch of episodes reads its map, and warns of its flaws, once in each process."""
    network = Network(text)
    road_map = assemble(network, source, guess_limits)
    flaws = network.flaws
    more = [f"{len(flaws) - FLAWS_SHOWN} more parts are left out"] if len(flaws) > FLAWS_SHOWN else []
    for flaw in flaws[:FLAWS_SHOWN] + more:
        logging.getLogger(__name__).warning("warning: map %s: %s", source, flaw)
    return road_map
