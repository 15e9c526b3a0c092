"""The stand-in's map: its OpenDRIVE text, the height of its roads, and its lights."""

import math
from typing import Any, NamedTuple

import carla

from carla_bridge.standin.process import HOME_MAP
from epsilon.documents.xml import parse_xml

TRAFFIC_LIGHT_TYPE = "1000001"
GENERATED_MAP = "OpenDriveMap"
VERGE = 0.3  # m beyond the lanes of a generated world at which a wheel drops
SPAWN_HEIGHT = 0.5  # m
SPAWN_INSET = 5.0  # m from the start of a lane

HOME_ROAD = f"""<?xml version="1.0"?>
<OpenDRIVE>
  <header revMajor="1" revMinor="4" name="{HOME_MAP}"><geoReference>+lat_0=0 +lon_0=0</geoReference></header>
  <road name="straight" length="1000" id="1" junction="-1">
    <planView><geometry s="0" x="0" y="0" hdg="0" length="1000"><line/></geometry></planView>
    <lanes>
      <laneSection s="0">
        <center><lane id="0" type="none"/></center>
        <right>
          <lane id="-1" type="driving"><width sOffset="0" a="3.5" b="0" c="0" d="0"/></lane>
          <lane id="-2" type="driving"><width sOffset="0" a="3.5" b="0" c="0" d="0"/></lane>
        </right>
      </laneSection>
    </lanes>
  </road>
</OpenDRIVE>
"""


class Plane(NamedTuple):
    """The road's surface around (x, y)."""

    x: float
    y: float
    z: float
    rise_x: float  # m per m
    rise_y: float

    def height(self, x: float, y: float) -> float:
        return self.z + (x - self.x) * self.rise_x + (y - self.y) * self.rise_y


class Terrain:
    def __init__(self, name: str, opendrive: str) -> None:
        self.name, self.opendrive = name, opendrive
        self._map = carla.Map(name, opendrive)
        self.loaded = True  # a large map has no ground while there is no hero

    def plane(self, x: float, y: float, z: float) -> Plane:
        """The nearest road in three dimensions, so a bridge and the road under it stay apart."""
        waypoint = self._map.get_waypoint(carla.Location(x, y, z))
        if waypoint is None:
            return Plane(x, y, 0.0, 0.0, 0.0)
        transform = waypoint.transform
        at, rotation = transform.location, transform.rotation
        rise, yaw = math.tan(math.radians(rotation.pitch)), math.radians(rotation.yaw)
        return Plane(at.x, at.y, at.z, rise * math.cos(yaw), rise * math.sin(yaw))

    def bears(self, x: float, y: float, z: float) -> bool:
        """A town has ground everywhere; a generated world has nothing but its lanes."""
        if self.name != GENERATED_MAP:
            return self.loaded
        place = carla.Location(x, y, z)
        lanes = (
            self._map.get_waypoint(place, True, kind) for kind in (carla.LaneType.Driving, carla.LaneType.Any)
        )
        return any(
            lane is not None and place.distance_2d(lane.transform.location) < 0.5 * lane.lane_width + VERGE
            for lane in lanes
        )

    def lights(self) -> dict[str, Any]:
        """The transform of each traffic light, by its OpenDRIVE id."""
        landmarks = self._map.get_all_landmarks_of_type(TRAFFIC_LIGHT_TYPE)
        return {landmark.id: _as_lists(landmark.transform) for landmark in landmarks}

    def turns(self) -> dict[str | None, tuple[int, int]]:
        """For each light, its controller's place in its junction, and the number of controllers there."""
        root = parse_xml(self.opendrive)
        controllers = {controller.get("id"): controller for controller in root.findall("controller")}
        found: dict[str | None, tuple[int, int]] = {}
        for junction in root.findall("junction"):
            names = (each.get("id") for each in junction.findall("controller"))
            own = [controllers[name] for name in names if name in controllers]
            for turn, controller in enumerate(own):
                found |= {control.get("signalId"): (turn, len(own)) for control in controller}
        return found

    def spawn_points(self) -> list[list[list[float]]]:
        starts = [start for start, _ in self._map.get_topology() if not start.is_junction]
        points = [point for start in starts for point in start.next(SPAWN_INSET) if not point.is_junction]
        places = [_as_lists(point.transform, SPAWN_HEIGHT) for point in points]
        return [place for k, place in enumerate(places) if place not in places[:k]]


def _as_lists(transform: Any, lift: float = 0.0) -> list[list[float]]:
    at = transform.location
    return [[at.x, at.y, at.z + lift], [0.0, transform.rotation.yaw, 0.0]]
