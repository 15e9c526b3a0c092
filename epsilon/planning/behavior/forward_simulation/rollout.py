"""Multi-agent forward simulation (section V-D): a policy played out in closed loop with one scenario."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables
from epsilon.planning.behavior.forward_simulation.clearance import Surroundings
from epsilon.planning.behavior.forward_simulation.cost import add_costs, is_in_the_way
from epsilon.planning.behavior.forward_simulation.driver_model import start
from epsilon.planning.behavior.forward_simulation.ego_controller import drive_ego
from epsilon.planning.behavior.forward_simulation.swept_path import off_tracking
from epsilon.planning.behavior.forward_simulation.traffic import Traffic, step_traffic
from epsilon.planning.behavior.safety.rss import separation
from epsilon.planning.behavior.state.body import Body, bend_at, box_of, lateral_gap, track
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext, is_queueing, lock_of
from epsilon.planning.behavior.state.frenet import blocks, place
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import PARALLEL, STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, lane_at
from epsilon.road.frenet import PathPoint, curvature_at, project

EVERY_LANE = 0b111  # bit masks of the lanes whose cars react to the ego
OWN_LANE = 0b010
NO_LANE = 0b000
SEARCH_BEHIND = 120.0  # m along the ego's lane, within which a car's place is looked for
SEARCH_AHEAD = 220.0
BESIDE_ROAD = 7.0  # m from the ego's centre line


@compiled
def roll_out(
    context: RolloutContext,
    road: Carriageway,
    traffic: Traffic,
    stop: Floats,
    yielding: int,
    schedules: Ints,
    given: Tables[EgoStep],
    cars: Tables[Body],
    ego: Tables[EgoStep],
) -> None:
    """Play out each of P schedules into `ego` (P, STEPS + 1).

    The ego begins with the `given` states: the present alone (1, 1), or the first few of each policy (P, K).
    `cars` (STEPS + 1, N) is left holding the last policy's traffic. What a policy shares with the one before
    it is not simulated again.
    """
    ego[0][0] = given[0][0]
    for step in range(STEPS + 1):
        for i in range(len(traffic.drivers)):
            cars[step][i] = traffic.background[step][i]
    for policy in range(len(schedules)):
        states, shared = ego[policy], 0
        if policy > 0:
            while shared < STEPS and schedules[policy, shared] == schedules[policy - 1, shared]:
                shared += 1
            for step in range(shared + 1):
                states[step] = ego[policy - 1][step]
        for step in range(shared, STEPS):
            now, after, action = states[step], states[step + 1], schedules[policy, step]
            if step + 1 < len(given[0]):
                states[step + 1] = given[policy][step + 1]
            else:
                around = Surroundings(cars[step], traffic.drivers, traffic.background, step)
                drive_ego(context, road, around, stop[step], action, now, after)
            step_traffic(
                context.settings.others, road, traffic, step, now.body, yielding, cars[step], cars[step + 1]
            )
            add_costs(context, road, cars[step + 1], traffic.drivers, step, now, after)


@dataclass
class Measured:
    """The ego's present state."""

    x: float  # m, the centre of its box
    y: float
    heading: float  # rad
    speed: float  # m/s
    acceleration: float  # m/s²
    curvature: float  # 1/m
    s: float  # m, roughly where it is along its lane


@compiled
def initialise_rollout(
    context: RolloutContext,
    road: Carriageway,
    measured: Measured,
    lines: Table[PathPoint],
    drivers: Table[Driver],
    first: EgoStep,
    cars: Table[Body],
) -> None:
    """Fill in the present: the ego's `first` state, and one of `cars` for each driver."""
    ego, vehicle = first.body, context.vehicle
    ego.x, ego.y, ego.cos, ego.sin = (
        measured.x,
        measured.y,
        math.cos(measured.heading),
        math.sin(measured.heading),
    )
    ego.speed, ego.acceleration = measured.speed, measured.acceleration
    track(road.points, ego, vehicle.rear_axle, measured.s)
    place(road, ego, vehicle.length, vehicle.width, measured.s, 0.0)
    ego.relative_curvature = measured.curvature - bend_at(road.points, ego)
    first.front = first.rear = first.leader = NOBODY
    box, near = box_of(ego, vehicle.length, vehicle.width), 0.0
    for k in range(len(drivers)):
        driver, car = drivers[k], cars[k]
        start(context.settings.others, lines[driver.first : driver.first + driver.count], driver, car)
        if k == 0 or driver.car != drivers[k - 1].car:
            near, _ = project(road.points, car.x, car.y, ego.lon - SEARCH_BEHIND, ego.lon + SEARCH_AHEAD)
        place(road, car, driver.length, driver.width, near, context.settings.others.lateral_preview)
        if driver.count == 0 and driver.speed > 0.0:
            _follow_the_road(context, road, lines, driver, car)
        driver.separation = separation(box, car, driver)
        # What is too near already may only not come nearer.
        driver.clearance = min(context.settings.safety.collision_margin, driver.separation - 0.05)
        in_line = abs(car.lat) < 1.0 and lateral_gap(ego, car) < 0.0 and driver.side == 0
        driver.trailing = in_line and car.lon < ego.lon - ego.half_lon and car.alignment > 0.0
    context.lock, context.widest_swing = lock_of(vehicle), off_tracking(vehicle, road.sharpest)
    context.must_merge = context.settings.extensions.edging and _must_merge(context, road, ego, cars, drivers)


@compiled
def _follow_the_road(
    context: RolloutContext, road: Carriageway, lines: Table[PathPoint], driver: Driver, car: Body
) -> None:
    """Who has no lane, but goes nearly along the ego's, keeps to its direction and its bend."""
    others = context.settings.others
    slack = max(others.wander / driver.speed, 3.0 * others.drift_noise)
    if abs(car.sin_heading) > 2.0 * slack or abs(car.alignment) < PARALLEL or abs(car.lat) > BESIDE_ROAD:
        return
    sense = math.copysign(1.0, car.alignment)
    excused = min(abs(car.sin_heading), 2.0 * slack - abs(car.sin_heading))
    driver.heading -= sense * math.copysign(excused, car.sin_heading)
    driver.curvature = sense * curvature_at(road.points, car.lon)
    start(others, lines[:0], driver, car)
    place(road, car, driver.length, driver.width, car.lon, others.lateral_preview)


@compiled
def _must_merge(
    context: RolloutContext, road: Carriageway, ego: Body, cars: Table[Body], drivers: Table[Driver]
) -> bool:
    """Pushing into a queue is for need, and not for a little speed."""
    reach = ego.lon + context.settings.ego.edging_range
    for k in range(len(drivers)):
        parked = drivers[k].speed == 0.0 and not is_queueing(context, cars[k], drivers[k])
        if parked and blocks(cars[k], 0) and ego.lon < cars[k].lon < reach:
            return True
    if is_in_the_way(context.settings.cost, ego, cars, drivers, 0):
        return True
    return context.request != 0 or lane_at(road, ego.lon, 0).deadline < reach
