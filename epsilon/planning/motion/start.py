"""The state that a new trajectory starts from: the previous trajectory's, or else the measured one."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import wrap_angle
from epsilon.core.records import Table
from epsilon.planning.motion.sampling import ACCELERATION, AT_REST, CURVATURE, HEADING, SPEED, X, Y
from epsilon.planning.motion.seeds import Seed, advance_at, cosine_of, mix, path_at
from epsilon.planning.motion.settings import MotionSettings
from epsilon.road.frenet import PathPoint, curvature_at, heading_at, to_frenet


@dataclass
class Start:
    """Of the rear axle, in the frame of the request's path."""

    s: float
    d: float
    slope: float  # of d over the distance driven
    bend: float  # 1/m, the second derivative of d
    speed: float  # m/s
    acceleration: float  # m/s²
    lead: float  # m of driving ahead of the measured state


@compiled
def start_as_decided(start: Start, seeds: Table[Seed], nodes: Table[Seed], step: float) -> None:
    """From the measured state, with the acceleration and curvature that the decision begins with."""
    first = seeds[0]
    start.s, start.d, start.slope, start.speed, start.lead = first.s, first.d, first.slope, first.speed, 0.0
    start.bend = _first_bend(nodes)
    start.acceleration = (seeds[1].speed - first.speed) / step


@compiled
def start_as_measured(
    start: Start,
    acceleration: float,
    yaw_rate: float,
    points: Table[PathPoint],
    seeds: Table[Seed],
    nodes: Table[Seed],
    step: float,
    settings: MotionSettings,
) -> None:
    """With the car's own acceleration and curvature, so that neither jumps. At a crawl they mean little."""
    start_as_decided(start, seeds, nodes, step)
    if start.speed >= settings.walking_pace:
        start.acceleration, start.bend = acceleration, _bend_for(start, points, yaw_rate / start.speed)


@compiled
def hasten_braking(start: Start, seeds: Table[Seed], step: float, settings: MotionSettings) -> None:
    """Hard braking begins at once. A smooth start would use up the distance that the decision counts on."""
    first, second = (seeds[1].speed - seeds[0].speed) / step, (seeds[2].speed - seeds[1].speed) / step
    if min(first, second) < -settings.urgent_braking:
        start.acceleration = min(start.acceleration, first)


@compiled
def resume(
    start: Start,
    samples: Floats,
    elapsed: float,
    points: Table[PathPoint],
    seeds: Table[Seed],
    nodes: Table[Seed],
    settings: MotionSettings,
) -> bool:
    """From `elapsed` seconds along the previous samples. False if the car is too far from there."""
    place = elapsed / settings.sample_step
    if not 0.0 <= place < samples.shape[1] - 1:
        return False
    measured = seeds[0]
    start.s, start.d = to_frenet(points, _sample(samples, X, place), _sample(samples, Y, place), measured.s)
    angle = wrap_angle(_sample(samples, HEADING, place) - heading_at(points, start.s))
    start.slope = math.sin(angle)
    start.speed, start.acceleration = _sample(samples, SPEED, place), _sample(samples, ACCELERATION, place)
    start.lead = (start.s - measured.s) / measured.advance
    if start.speed < settings.walking_pace:
        start.bend = _first_bend(nodes)
    else:
        start.bend = _bend_for(start, points, _sample(samples, CURVATURE, place))
    return (
        max(start.speed, start.acceleration) > AT_REST
        and abs(start.lead) < settings.reset_along
        and abs(start.d - measured.d - start.lead * measured.slope) < settings.reset_across
        and abs(start.speed - measured.speed) < settings.reset_speed
        and abs(angle - math.asin(measured.slope)) < settings.reset_heading
    )


@compiled
def _bend_for(start: Start, points: Table[PathPoint], curvature: float) -> float:
    path_turn = curvature_at(points, start.s) * advance_at(points, start.s, start.d, start.slope)
    return cosine_of(start.slope) * (curvature - path_turn)


@compiled
def _sample(samples: Floats, row: int, place: float) -> float:
    index = int(place)
    return mix(samples[row, index], samples[row, index + 1], place - index)


@compiled
def _first_bend(nodes: Table[Seed]) -> float:
    """Of the parabola from the first node, along its slope, through the second."""
    if len(nodes) < 2:
        return 0.0
    return path_at(nodes, nodes[1].distance / 3.0)[4]
