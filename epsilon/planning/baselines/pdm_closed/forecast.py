"""The nearest objects, each carried on at its speed along its heading."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, boxes_overlap
from epsilon.core.observation import Observation
from epsilon.core.records import Table, table
from epsilon.core.tracklets import ActorKind, Tracklets
from epsilon.planning.baselines.pdm_closed.settings import FORECAST_STEPS, STEP, PdmClosedSettings

MOST = {ActorKind.PEDESTRIAN: 25, ActorKind.CYCLIST: 10, ActorKind.OBSTACLE: 50}  # the nearest of each kind
MOST_VEHICLES = 50


@dataclass
class Object:
    id: int
    x: float
    y: float
    heading: float
    cos: float
    sin: float
    speed: float
    length: float
    width: float
    static: bool


@compiled
def box_at(item: Object, step: int) -> Box:
    travel = item.speed * STEP * (step - step % FORECAST_STEPS)
    x, y = item.x + travel * item.cos, item.y + travel * item.sin
    return Box(x, y, item.cos, item.sin, item.length, item.width)


class Forecaster:
    """Remembers what has touched the ego, and ignores it from then on."""

    def __init__(self, settings: PdmClosedSettings) -> None:
        self._settings = settings
        self._touched: set[int] = set()

    def objects(self, observation: Observation, *seen: Tracklets) -> Table[Object]:
        ego, vehicle = observation.ego, observation.vehicle
        objects, kind = table(Object, sum(map(len, seen))), np.concatenate([each.kind for each in seen])
        for name in ("id", "x", "y", "heading", "speed", "length", "width"):
            objects[name] = np.concatenate([getattr(each, name) for each in seen])
        objects["cos"], objects["sin"] = np.cos(objects["heading"]), np.sin(objects["heading"])
        objects["static"] = kind == ActorKind.OBSTACLE
        objects["speed"][objects["static"]] = 0.0
        distance = np.hypot(objects["x"] - ego.x, objects["y"] - ego.y)
        own = Box(
            *map(
                float,
                (ego.x, ego.y, math.cos(ego.heading), math.sin(ego.heading), vehicle.length, vehicle.width),
            )
        )
        room, rows, sight = {**MOST, ActorKind.CAR: MOST_VEHICLES}, [], self._sight(ego.speed)
        for row in np.argsort(distance, kind="stable")[: np.count_nonzero(distance <= sight)].tolist():
            item, group = objects[row], ActorKind(kind[row]) if kind[row] in MOST else ActorKind.CAR
            # Boxes made from the occupancy grid have no lasting id.
            if _touches(own, item):
                self._touched |= {item.id} if item.id >= 0 else set()
            elif room[group] and item.id not in self._touched:
                room[group] -= 1
                rows.append(row)
        return objects[np.array(rows, np.int64)]

    def _sight(self, speed: float) -> float:
        """The published 50 m are too few to stop for a standing car from above 16 m/s."""
        settings, idm = self._settings, self._settings.idm
        needed = speed * idm.headway + speed * speed / (2.0 * math.sqrt(idm.acceleration * idm.braking))
        return max(settings.sight, settings.sight_grows * needed)


@compiled
def _touches(ego: Box, item: Object) -> bool:
    return boxes_overlap(ego, box_at(item, 0))
