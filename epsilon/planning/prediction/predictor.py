"""From a belief to the present state of everybody, and to the background of each scenario."""

import math

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.compiled import compiled
from epsilon.core.geometry import box_separation
from epsilon.core.records import Table, Tables, blank_tables, table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.constants import HORIZON, NOBODY, PARALLEL, STEP
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, bend_at, box_of, lateral_gap, track
from epsilon.planning.prediction.driver_model import start
from epsilon.planning.prediction.frenet import place
from epsilon.planning.prediction.open_loop import OpenLoop
from epsilon.planning.prediction.settings import OthersSettings
from epsilon.planning.prediction.traffic import (
    LEADER_CANDIDATES,
    Traffic,
    choose_leader_candidates,
    roll_background,
    select_drivers,
)
from epsilon.planning.scene.carriageway import Carriageway
from epsilon.planning.scene.scene import Scene
from epsilon.road.frenet import PathPoint, curvature_at, project

YAW_RATE_SPEED = 3.0  # m/s, above which the yaw rate tells the curvature better than the steering does
SEARCH_BEHIND, SEARCH_AHEAD = 150.0, 300.0  # m along the ego's line, for a car's place on it
DETOUR = 50.0  # m along that line to a car that is right beside the ego, as round a U-turn
BESIDE_ROAD = 10.0  # m from that line


def ego_body(scene: Scene, vehicle: VehicleGeometry) -> Body:
    """The ego as it is now. `vehicle` is a record."""
    ego, body = scene.observation.ego, table(Body, 1)[0]
    if ego.speed > YAW_RATE_SPEED and ego.yaw_rate != 0.0:
        curvature = ego.yaw_rate / ego.speed
    else:
        curvature = steering_to_curvature(float(ego.steering), float(vehicle.wheelbase))
    body.x, body.y, body.cos, body.sin = ego.x, ego.y, math.cos(ego.heading), math.sin(ego.heading)
    body.speed, body.acceleration = ego.speed, ego.acceleration
    _place_ego(scene.reference.road, vehicle, float(scene.s), float(curvature), body)
    return body


@compiled
def _place_ego(road: Carriageway, vehicle: VehicleGeometry, near: float, curvature: float, ego: Body) -> None:
    track(road.points, ego, vehicle.rear_axle, near)
    place(road, ego, vehicle.length, vehicle.width, near, 0.0)
    ego.relative_curvature = curvature - bend_at(road.points, ego, STEP)


@compiled
def place_drivers(
    others: OthersSettings,
    road: Carriageway,
    vehicle: VehicleGeometry,
    ego: Body,
    lines: Table[PathPoint],
    drivers: Table[Driver],
    present: Table[Body],
) -> None:
    """Fill in `present`, with a row for each driver, and how each driver stands to the ego."""
    box, near = box_of(ego, vehicle.length, vehicle.width), 0.0
    for k in range(len(drivers)):
        driver, car = drivers[k], present[k]
        start(others, lines[driver.first : driver.first + driver.count], driver, car)
        if k == 0 or driver.car != drivers[k - 1].car:
            near = _place_on_line(road, ego, car)
        place(road, car, driver.length, driver.width, near, others.lateral_preview)
        if driver.count == 0 and driver.speed > 0.0:
            _follow_the_road(others, road, lines, driver, car)
        driver.separation = box_separation(box, box_of(car, driver.length, driver.width))
        in_line = abs(car.lat) < 1.0 and lateral_gap(ego, car) < 0.0 and driver.side == 0
        driver.trailing = in_line and car.lon < ego.lon - ego.half_lon and car.alignment > 0.0


@compiled
def _place_on_line(road: Carriageway, ego: Body, car: Body) -> float:
    """A route may pass the same place twice. A car that is near the ego belongs to the present pass."""
    reach = DETOUR + 2.0 * math.hypot(car.x - ego.x, car.y - ego.y)
    start, end = ego.lon - min(reach, SEARCH_BEHIND), ego.lon + min(reach, SEARCH_AHEAD)
    return project(road.points, car.x, car.y, start, end)[0]


@compiled
def _follow_the_road(
    others: OthersSettings, road: Carriageway, lines: Table[PathPoint], driver: Driver, car: Body
) -> None:
    """Who has no lane, but goes nearly along the ego's, keeps to its direction and its bend."""
    slack = max(others.wander / driver.speed, 3.0 * others.drift_noise)
    if abs(car.sin_heading) > 2.0 * slack or abs(car.alignment) < PARALLEL or abs(car.lat) > BESIDE_ROAD:
        return
    sense = math.copysign(1.0, car.alignment)
    excused = min(abs(car.sin_heading), 2.0 * slack - abs(car.sin_heading))
    driver.heading -= sense * math.copysign(excused, car.sin_heading)
    driver.curvature = sense * curvature_at(road.points, car.lon)
    start(others, lines[:0], driver, car)
    place(road, car, driver.length, driver.width, car.lon, others.lateral_preview)


class Predictor:
    """For one cycle. `others` is a record, and `present` has a row for each of the `drivers`."""

    def __init__(
        self,
        others: OthersSettings,
        road: Carriageway,
        lines: Table[PathPoint],
        drivers: Table[Driver],
        present: Table[Body],
    ) -> None:
        self._others, self._road, self._lines = others, road, lines
        self.drivers, self.present = drivers, present
        self.open_loop = OpenLoop(others, lines, drivers)
        self._known: tuple[Ints, Tables[Body]] | None = None  # the first scenario's rows and background

    def scenario(self, rows: Ints) -> Traffic:
        """The traffic in which each car has the intention of its row among the drivers."""
        count = len(rows)
        candidates, background = (
            np.empty((count, LEADER_CANDIDATES), np.int64),
            blank_tables(Body, HORIZON + 1, count),
        )
        traffic = Traffic(self._lines, table(Driver, count), candidates, background)
        select_drivers(traffic, rows, self.drivers, self.present, self.open_loop.including(rows))
        choose_leader_candidates(traffic, np.empty(LEADER_CANDIDATES))
        known_rows, known = self._known or (NOBODY, background)
        roll_background(self._others, self._road, traffic, known, rows != known_rows)
        self._known = self._known or (rows, background)
        return traffic
