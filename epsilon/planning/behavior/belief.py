"""What the ego believes of each road user besides its path: whether it yields, and whether it will move."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.lane import Light, shown
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind, is_vehicle, is_vulnerable
from epsilon.planning.behavior.forward_simulation.reactions import is_asked, yielding
from epsilon.planning.behavior.forward_simulation.state import Context
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, lateral_gap, longitudinal_gap
from epsilon.planning.scene.carriageway import Carriageway, junction_at
from epsilon.planning.scene.scene import Scene

# Log-odds that a slow vehicle may be passed: alone, and what each sign adds.
ALONE, IN_A_ROW, IN_TRAFFIC, PULLED_OVER, BEFORE_A_LIGHT = 2.5, -4.5, -2.5, 3.0, -9.0
NOSE_TO_TAIL = 9.0  # m
QUEUE_REACH = 250.0  # m before a light
MOUTH, CROSSING_RANGE = 18, 100.0  # m
WHILE_GIVING_WAY = 0.15  # of the time that it stands for others counts towards its being parked
DRIVING = 6.0  # m/s; who has been seen faster is part of the traffic, and if it stops
JUST_STOPPED = 12.0  # s more of standing are needed to take it for parked
WATCHED = 30.0  # m within which standing counts towards being parked
PLAINLY = 0.6  # m between their sides, within which a driver cannot have missed that it is asked
CONVINCED = 3.0  # the greatest log-odds that watching adds for or against yielding
OVERLOOKED = 0.05  # the share of a lane change into the ego's side that is believed before it shows


class Attitudes:
    """One object serves one episode: it remembers how each road user has behaved."""

    def __init__(self) -> None:
        # By tracklet: evidence of yielding, seconds stood, and those of them that hint at parking.
        self._known: dict[int, list[float]] = {}

    def update(
        self,
        context: Context,
        scene: Scene,
        ego: Body,
        drivers: Table[Driver],
        present: Table[Body],
        elapsed: float,
    ) -> Floats:
        """Fills in `yields` and `parked`. Returns the seconds (N,) for which each has been seen to stand."""
        ids = scene.tracklets.id.tolist()
        memory = np.array([self._known.get(key, (0.0, 0.0, 0.0)) for key in ids]).reshape(-1, 3)
        evidence, stood, lingered = columns = np.ascontiguousarray(memory.T)
        _watch(context, ego, drivers, present, elapsed, evidence, stood, lingered)
        _judge_parked(
            context, scene.reference.road, drivers, present, lingered, _closed_light(scene), elapsed
        )
        self._known = dict(zip(ids, columns.T.tolist(), strict=True))
        return np.asarray(stood)


def _closed_light(scene: Scene) -> float:
    """The s of the next light on the ego's path that is not green."""
    path, lights = scene.reference.path, scene.observation.lights
    for lane, start in zip(path.lanes, path.starts.tolist(), strict=True) if lights else ():
        for line in lane.stop_lines:
            if start + line.s > scene.s and shown(line.signal, lights) in (Light.RED, Light.YELLOW):
                return float(start + line.s)
    return math.inf


@compiled
def logistic(log_odds: float) -> float:
    return 1.0 / (1.0 + math.exp(-log_odds))


@compiled
def _watch(
    context: Context,
    ego: Body,
    drivers: Table[Driver],
    present: Table[Body],
    elapsed: float,
    evidence: Floats,
    stood: Floats,
    lingered: Floats,
) -> None:
    """A driver who is asked, and would have to brake to let the ego in, shows its attitude."""
    settings = context.settings.belief
    for k in range(len(drivers)):
        driver, car, i = drivers[k], present[k], drivers[k].car
        if k == 0 or drivers[k - 1].car != i:
            evidence[i] *= 1.0 - elapsed / settings.memory
            polite = yielding(context, ego, car) if is_asked(ego, context.signal, car) else 0.0
            if polite < -0.3:
                rate = settings.evidence_rate * (1.0 if lateral_gap(ego, car) < PLAINLY else 0.4)
                opens = car.acceleration / polite + 0.5 * (ego.speed - car.speed) + (car.speed < STANDING)
                evidence[i] += rate * elapsed * clamp(2.0 * opens - 0.7, -1.0, 1.0)
                evidence[i] = clamp(evidence[i], -CONVINCED, CONVINCED)
            stood[i] = (stood[i] + elapsed) * (car.speed < STANDING)
            if car.speed < STANDING:
                lingered[i] += elapsed * (driver.separation < WATCHED)
            else:
                lingered[i] = -JUST_STOPPED if car.speed > DRIVING else min(lingered[i], 0.0)
        driver.yields = logistic(math.log(settings.yields / (1.0 - settings.yields)) + evidence[i])
        towards = driver.side * (ego.lat - car.lat) > 1.0 and driver.side * car.speed_lat < 0.4
        if towards and car.lon - car.half_lon < ego.lon + ego.half_lon:
            driver.probability *= OVERLOOKED


@compiled
def _judge_parked(
    context: Context,
    road: Carriageway,
    drivers: Table[Driver],
    present: Table[Body],
    lingered: Floats,
    light: float,
    since: float,
) -> None:
    for k in range(len(drivers)):
        elapsed = since * (k == 0 or drivers[k - 1].car != drivers[k].car)
        driver, car = drivers[k], present[k]
        driver.parked = 1.0
        if not is_vehicle(driver.kind) or is_vulnerable(driver.kind) or car.alignment < PARALLEL:
            continue
        in_a_row, stirring = _row_of(drivers, present, k)
        lingered[driver.car] *= not (in_a_row and stirring)
        in_traffic = driver.waiting if car.speed < STANDING else abs(car.acceleration) > 0.4
        log_odds = ALONE + IN_A_ROW * in_a_row + IN_TRAFFIC * in_traffic
        log_odds += PULLED_OVER * clamp((abs(car.d) - 0.3) / 0.4, 0.0, 1.0) * (car.speed < STANDING)
        if 0.0 < light - car.lon < QUEUE_REACH and (in_a_row or driver.waiting or abs(car.d) < 0.5):
            log_odds += BEFORE_A_LIGHT
            lingered[driver.car] = 0.0
        elif car.speed < STANDING and _is_giving_way(road, present, car):
            log_odds += IN_TRAFFIC
            lingered[driver.car] = max(lingered[driver.car] - (1.0 - WHILE_GIVING_WAY) * elapsed, 0.0)
        seconds = lingered[driver.car] * (car.speed < STANDING)
        driver.parked = logistic(log_odds + seconds / context.settings.belief.patience)


@compiled
def _is_giving_way(road: Carriageway, present: Table[Body], car: Body) -> bool:
    """Whether it stands in its lane just before a crossing, across which somebody is driving."""
    front, is_before = car.lon + car.half_lon, False
    for ahead in range(0, MOUTH, 2):
        is_before |= junction_at(road, front + ahead).shared
    if not is_before or junction_at(road, car.lon).shared or abs(car.d) > 0.7:
        return False
    for j in range(len(present)):
        other = present[j]
        if (
            other.alignment < PARALLEL
            and other.speed > 1.0
            and math.hypot(other.x - car.x, other.y - car.y) < CROSSING_RANGE
        ):
            return True
    return False


@compiled
def _row_of(drivers: Table[Driver], present: Table[Body], k: int) -> tuple[bool, bool]:
    """Whether a vehicle is nose to tail with another, and whether somebody ahead of it is moving off."""
    car, in_a_row, stirring = present[k], False, False
    for j in range(len(drivers)):
        other = present[j]
        in_line = abs(other.lat - car.lat) < 1.2 and other.alignment > PARALLEL and not drivers[j].trailing
        if in_line and drivers[j].car != drivers[k].car and drivers[j].kind != ActorKind.OBSTACLE.value:
            gap = longitudinal_gap(car, other)
            in_a_row |= gap < NOSE_TO_TAIL + car.speed and not is_vulnerable(drivers[j].kind)
            stirring |= other.lon > car.lon and other.speed > STANDING and gap < 8.0 * NOSE_TO_TAIL
    return in_a_row, stirring
