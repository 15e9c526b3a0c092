"""The cost-to-go: what the place in which a rollout ends will cost the ego afterwards."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.behavior.forward_simulation.controller import has_way_round
from epsilon.planning.behavior.forward_simulation.cost import (
    RETURN_ROOM,
    lane_keeping,
    obstruction,
    unmet_request,
    urgency,
)
from epsilon.planning.behavior.forward_simulation.state import Context, Costs, EgoStep, World
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, lateral_gap, longitudinal_gap
from epsilon.planning.scene.carriageway import OWN, advisory_at, lane_at

RETURN_TIME = 2.5  # s that this takes
ONE_BLOCKAGE = 26.0  # m; between things that are further apart, the ego can pull in and out again
QUEUE_PACE = 0.3  # of the ego's own speed, at which a queue is expected to get going again
UNDRIVEN = 0.3  # of the way up to a hold-up counts as gained. If all did, the ego would dawdle towards it


@compiled
def add_cost_to_go(
    context: Context,
    world: World,
    last: EgoStep,
    cars: Table[Body],
    drivers: Table[Driver],
    due: float,
    costs: Costs,
) -> None:
    settings, ego, speed = context.settings.cost, last.body, context.reference_speed
    discount, free = last.discount, min(speed, advisory_at(world.road, ego.s))
    distance = speed * settings.beyond - max(free - ego.speed, 0.0) ** 2 / (
        2.0 * context.settings.actions.moderate.idm.acceleration
    )
    end = lane_at(world.road, ego.lon, last.lane).end
    certain = min(distance, max(min(context.stop_line, end) - ego.lon, 0.0))
    distance = min(certain, UNDRIVEN * max(context.stop_line - ego.lon, 0.0))
    blocked, stuck, lane, passed = 0.0, 0.0, last.lane, ego.lon
    if lane_at(world.road, ego.lon, lane).oncoming:
        way_back, passed = _way_back(context, world, last, cars, drivers)
        costs.lanes, lane = costs.lanes + discount * way_back, 0
    else:
        costs.lanes += discount * RETURN_TIME * lane_keeping(context, world, last)
    for i in range(len(cars)):
        car = cars[i]
        if not passed < car.lon < context.stop_line:
            continue
        stays, fills_lane = (
            drivers[i].parked * (car.speed_lon < STANDING),
            _fills_lane(context, world, car, lane),
        )
        if stays > 0.5 and has_way_round(world.road, car.lon, lane):
            stuck = max(stuck, (2.0 * stays - 1.0) * _too_close(context, ego, car, fills_lane))
        if fills_lane:
            gap, likely = (
                longitudinal_gap(ego, car),
                max(car.speed_lon, QUEUE_PACE * speed * (drivers[i].parked < 0.5)),
            )
            certain = min(certain, max(gap + car.speed_lon * settings.beyond, 0.0))
            distance = min(distance, max(UNDRIVEN * gap + likely * settings.beyond, 0.0))
            # What is parked further on is a problem for later, and must not make the first seem hopeless.
            # The range is the same for all policies, or the ego would stop just outside it.
            is_near = car.lon < min(
                due + 1.5 * speed * settings.beyond, world.blocked[OWN + lane] + ONE_BLOCKAGE
            )
            blocked = max(blocked, stays * is_near)

    costs.progress += discount * (settings.beyond - distance / speed + settings.blocked * blocked)
    will_stand = min(ego.speed, certain / settings.beyond - 1.0)
    costs.obstruction += discount * settings.beyond * obstruction(context, world, ego, will_stand)
    costs.route += 0.5 * discount * settings.beyond * unmet_request(context, last)
    costs.obstruction += discount * settings.missed_route * stuck
    stopping = 0.5 * ego.speed**2 / context.settings.actions.firm_braking
    missed = clamp((ego.lon + stopping - last.deadline) / 15.0, 0.0, 1.0)
    costs.route += (
        discount * settings.missed_route * (missed + 0.4 * urgency(context, last.deadline, due) ** 2)
    )


@compiled
def _too_close(context: Context, ego: Body, car: Body, fills_lane: bool) -> float:
    """1 for a metre too close to pull out. The ego cannot reverse, and needs more if it stands askew."""
    needed = context.vehicle.length * (0.9 + 1.6 * abs(ego.sin_heading) * (ego.lat * ego.sin_heading < 0.05))
    gap = longitudinal_gap(ego, car)
    if not fills_lane:  # on an arc, the way that it needs grows with the root of the offset
        overlap = context.settings.cost.vehicle.least - lateral_gap(ego, car)
        return clamp(needed * math.sqrt(max(overlap, 0.0) / context.vehicle.width) - max(gap, 0.0), 0.0, 1.0)
    missing = max(needed - abs(ego.lat) * (ego.lat * ego.sin_heading > 0.0) - gap, 0.0)
    return min(missing, math.sqrt(missing))  # without a ceiling, so that each metre is worth braking for


@compiled
def _fills_lane(context: Context, world: World, car: Body, lane: int) -> bool:
    """Whether it leaves the ego no room in the lane, and is not just crossing."""
    section = lane_at(world.road, car.lon, lane)
    room = section.half_width + abs(car.lat - section.centre) - car.half_lat - context.vehicle.width
    crosses = abs(car.speed_lat) > 0.5 and abs(car.alignment) < PARALLEL
    return room < context.settings.cost.vehicle.at_rest and not crosses and (lane == 0 or section.exists)


@compiled
def _way_back(
    context: Context, world: World, last: EgoStep, cars: Table[Body], drivers: Table[Driver]
) -> tuple[float, float]:
    """The cost of getting back from the oncoming lane, with who comes meanwhile, and the s where it can."""
    settings, ego = context.settings.cost, last.body
    clear, pace, queueing, moved = ego.lon - ego.half_lon, 0.0, 0.0, True
    while moved:
        moved = False
        for i in range(len(cars)):
            car = cars[i]
            in_lane = abs(car.lat) < car.half_lat + 1.0 and -1.0 < car.speed_lon < max(ego.speed, 2.0)
            if in_lane and car.lon - car.half_lon < clear + RETURN_ROOM and car.lon + car.half_lon > clear:
                clear, pace, moved = car.lon + car.half_lon, max(pace, car.speed_lon), True
                queueing = max(queueing, 1.0 - drivers[i].parked)
    needed = RETURN_TIME + (clear - ego.lon + ego.half_lon) / max(ego.speed - pace, 0.5)
    cost = (
        2.0 * settings.oncoming * (RETURN_TIME + min(needed, settings.beyond))
        + settings.queue_jumping * queueing
    )
    meeting = math.inf
    for i in range(len(cars)):
        car = cars[i]
        if car.lon > ego.lon and car.alignment < 0.0 and lateral_gap(ego, car) < 0.5:
            meeting = min(meeting, longitudinal_gap(ego, car) / max(car.speed + ego.speed, 0.1))
    is_open = lane_at(world.road, ego.lon, last.lane).open_for > needed * ego.speed
    is_cut_off = meeting < needed + context.settings.belief.time_margin or not is_open
    return cost + 2.0 * settings.right_of_way * is_cut_off, max(clear, ego.lon)
