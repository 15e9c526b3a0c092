"""The decision's states as seeds for the corridor, and its path as a function of the distance driven."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.road.frenet import PathPoint, curvature_at, direction_at, to_frenet, to_world

STEEPEST = 0.98  # sine of the greatest angle to the path
NODE_SPACING = 0.4  # m; states closer than this say too little about the direction between them


@dataclass
class Seed:
    """A state of the rear axle."""

    s: float
    d: float
    speed: float  # m/s
    distance: float  # m driven since the first seed
    slope: float  # of d over distance: the sine of the angle to the path
    advance: float  # of s over distance
    back: float  # m that the body reaches from the rear axle, in s and d
    front: float
    right: float
    left: float


@compiled
def cosine_of(slope: float) -> float:
    return math.sqrt(1.0 - min(slope * slope, STEEPEST * STEEPEST))


@compiled
def advance_at(points: Table[PathPoint], s: float, d: float, slope: float) -> float:
    """Metres of s for each metre driven."""
    return cosine_of(slope) / max(1.0 - curvature_at(points, s) * d, 0.2)


@compiled
def mix(first: float, second: float, share: float) -> float:
    return first + share * (second - first)


@compiled
def between(seeds: Table[Seed], place: float) -> tuple[int, float]:
    """The seed before `place`, which is in steps, and the share of the way to the next."""
    index = min(int(place), len(seeds) - 2)
    return index, place - index


@compiled
def fading(share: float) -> float:
    """From 1 to 0 as `share` goes from 0 to 1, with no slope or curvature at either end."""
    return 1.0 - share**3 * (10.0 - 15.0 * share + 6.0 * share * share)


@compiled
def path_at(nodes: Table[Seed], distance: float) -> tuple[float, float, float, float, float]:
    """s, speed, and d with its two derivatives, from a cubic. Past the last node d goes on straight."""
    index = 0
    while index < len(nodes) - 1 and distance >= nodes[index + 1].distance:
        index += 1
    node = nodes[index]
    past = distance - node.distance
    if index == len(nodes) - 1:
        return node.s + past * node.advance, node.speed, node.d + past * node.slope, node.slope, 0.0
    ahead = nodes[index + 1]
    length = ahead.distance - node.distance
    chord = (ahead.d - node.d) / length
    square = (3.0 * chord - 2.0 * node.slope - ahead.slope) / length
    cube = (node.slope + ahead.slope - 2.0 * chord) / (length * length)
    return (
        mix(node.s, ahead.s, past / length),
        mix(node.speed, ahead.speed, past / length),
        node.d + past * (node.slope + past * (square + past * cube)),
        node.slope + past * (2.0 * square + 3.0 * past * cube),
        2.0 * square + 6.0 * past * cube,
    )


@compiled
def make_seeds(
    seeds: Table[Seed],
    nodes: Table[Seed],
    points: Table[PathPoint],
    vehicle: VehicleGeometry,
    s: Floats,
    d: Floats,
    speed: Floats,
    step: float,
    first_slope: float,
) -> int:
    """Fill in `seeds`, and `nodes` with those that are well apart. Returns the number of nodes."""
    count, distance = 0, 0.0
    for k in range(len(seeds)):
        seed = seeds[k]
        seed.s, seed.d, seed.speed, seed.distance = s[k], d[k], speed[k], distance
        if k == 0 or distance >= nodes[count - 1].distance + NODE_SPACING:
            nodes[count] = seed
            count += 1
        distance += 0.5 * step * (speed[k] + speed[min(k + 1, len(seeds) - 1)])
    nodes = nodes[:count]
    _find_slopes(nodes, points, first_slope)
    for k in range(len(seeds)):
        seed = seeds[k]
        seed.slope = clamp(path_at(nodes, seed.distance)[3], -STEEPEST, STEEPEST)
        seed.advance = advance_at(points, seed.s, seed.d, seed.slope)
        _measure_body(seed, points, vehicle)
    return count


@compiled
def _find_slopes(nodes: Table[Seed], points: Table[PathPoint], first_slope: float) -> None:
    """Each node's slope is that of the parabola through it and its neighbours."""
    nodes[0].slope = first_slope
    for k in range(1, len(nodes)):
        behind, node = nodes[k - 1], nodes[k]
        before = node.distance - behind.distance
        chord = (node.d - behind.d) / before
        if k == len(nodes) - 1:
            node.slope = 2.0 * chord - behind.slope
        else:
            after = nodes[k + 1].distance - node.distance
            node.slope = mix(chord, (nodes[k + 1].d - node.d) / after, before / (before + after))
    last = nodes[len(nodes) - 1]
    last.advance = advance_at(points, last.s, last.d, last.slope)


@compiled
def _measure_body(seed: Seed, points: Table[PathPoint], vehicle: VehicleGeometry) -> None:
    """The Frenet bounds of the body: of its corners and, for the inside of a curve, its flanks."""
    x, y = to_world(points, seed.s, seed.d)
    path_cos, path_sin = direction_at(points, seed.s)
    ahead = cosine_of(seed.slope)
    cos, sin = ahead * path_cos - seed.slope * path_sin, ahead * path_sin + seed.slope * path_cos
    half_length, half_width = 0.5 * vehicle.length, 0.5 * vehicle.width
    seed.back = seed.front = 0.0
    seed.right = seed.left = half_width
    for corner in range(4):
        lon = vehicle.rear_axle + (half_length if corner < 2 else -half_length)
        lat = half_width if corner % 2 else -half_width
        corner_x, corner_y = x + lon * cos - lat * sin, y + lon * sin + lat * cos
        s, d = to_frenet(points, corner_x, corner_y, seed.s + lon)
        seed.back, seed.front = max(seed.back, seed.s - s), max(seed.front, s - seed.s)
        seed.right, seed.left = max(seed.right, seed.d - d), max(seed.left, d - seed.d)
