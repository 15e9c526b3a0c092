"""The nodes, ways and relations of a file, in metres."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyproj

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.documents.xml import Element, number, refuse

Projection = Callable[[Floats, Floats], tuple[Floats, Floats]]  # from longitudes and latitudes to x and y

ARTIFICIAL = 0.5  # degrees from (0, 0), within which a map is not really in the Gulf of Guinea
EARTH_RADIUS = 6_378_137.0  # m


@dataclass(frozen=True, eq=False)
class Way:
    id: str
    nodes: tuple[str, ...]
    points: Floats  # (K, 2), m
    tags: dict[str, str]
    inverted: bool = False

    def reversed(self) -> "Way":
        return Way(self.id, self.nodes[::-1], self.points[::-1], self.tags, not self.inverted)


def tags_of(element: Element) -> dict[str, str]:
    return {
        tag.get("k", "").strip().lower(): tag.get("v", "").strip().lower()
        for tag in element.iterchildren("tag")
    }


def members(relation: Element, role: str) -> list[str]:
    found = relation.iterchildren("member")
    return [each.get("ref", "").strip() for each in found if each.get("role", "").strip().lower() == role]


def live(root: Element, tag: str) -> list[Element]:
    """An editor keeps what has been deleted, and marks it."""
    return [each for each in root.iterchildren(tag) if each.get("action") != "delete"]


def utm(longitude: float, latitude: float, relative: bool = True) -> Projection:
    """In the zone of that place, and unless it is absolute, measured from there."""
    zone = pyproj.Proj(
        proj="utm", zone=int((longitude + 180.0) // 6.0) % 60 + 1, south=latitude < 0.0, ellps="WGS84"
    )
    east, north = zone(longitude, latitude) if relative else (0.0, 0.0)
    return lambda lon, lat: (zone(lon, lat)[0] - east, zone(lon, lat)[1] - north)


def mercator(longitude: float, latitude: float) -> Projection:
    """Spherical, true to scale at that place, and measured from there."""
    sphere = pyproj.Proj(proj="merc", R=EARTH_RADIUS * math.cos(math.radians(latitude)), lon_0=longitude)
    north = sphere(longitude, latitude)[1]
    return lambda lon, lat: (sphere(lon, lat)[0], sphere(lon, lat)[1] - north)


def origin_of(root: Element) -> tuple[float, float] | None:
    """The longitude and latitude of its first node; None if the map has metres or artificial degrees."""
    nodes = live(root, "node")
    if not nodes:
        raise InputError("it has no nodes")
    if "local_x" in tags_of(nodes[0]):
        return None
    place = number(nodes[0], "lon"), number(nodes[0], "lat")
    return None if max(map(abs, place)) < ARTIFICIAL else place


def read_ways(root: Element, projection: Projection | None = None) -> dict[str, Way]:
    origin, nodes = origin_of(root), live(root, "node")
    if "local_x" in tags_of(nodes[0]):
        points = np.array([[_local(node, axis) for axis in "xy"] for node in nodes])
    else:
        degrees = np.array([[number(node, "lon"), number(node, "lat")] for node in nodes])
        if (wrong := np.flatnonzero((np.abs(degrees) > (180.0, 85.0)).any(axis=1))).size:
            refuse(nodes[wrong[0]], "its latitude or longitude is not on the earth")
        points = np.column_stack((projection or utm(*origin or (0.0, 0.0)))(*degrees.T))
    rows, ways = {node.get("id", "").strip(): k for k, node in enumerate(nodes)}, {}
    for way in live(root, "way"):
        names = tuple(node.get("ref", "").strip() for node in way.iterchildren("nd"))
        if missing := [name for name in names if name not in rows]:
            refuse(way, f"this way has the node {missing[0][:20]!r}, which is not in the file")
        name = way.get("id", "").strip()
        ways[name] = Way(name, names, points[[rows[each] for each in names]], tags_of(way))
    return ways


def _local(node: Element, axis: str) -> float:
    found = [tag for tag in node.iterchildren("tag") if tag.get("k", "").strip().lower() == f"local_{axis}"]
    if not found:
        refuse(node, f"this node has no local_{axis}, although the first one has")
    return number(found[0], "v")
