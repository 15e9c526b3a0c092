"""The reference and bounds of the second curve: the lateral offset, as a function of the distance driven.

Distance is counted in seconds at a steady `pace`, so the curve has the knots and the units of one in time.
Unlike such a curve, it has a heading and a curvature at any speed, rest included.
"""

import math

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.motion.bezier import ACCELERATION, DEGREE, POSITION, SPEED, control_place
from epsilon.planning.motion.corridor import Corridor
from epsilon.planning.motion.seeds import STEEPEST, Seed, advance_at, cosine_of, fading, path_at
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.motion.start import Start
from epsilon.road.frenet import PathPoint, curvature_at


@compiled
def lateral_reference(
    state: Floats, reference: Floats, start: Start, nodes: Table[Seed], pace: float, step: float
) -> None:
    """The decision's path, moved to begin at `start` as in `longitudinal_reference`."""
    state[POSITION], state[SPEED], state[ACCELERATION] = start.d, start.slope * pace, start.bend * pace * pace
    offset, turn = start.d - nodes[0].d, start.slope - nodes[0].slope
    for k in range(1, len(reference) + 1):
        distance = k * step * pace
        shift = (offset + turn * distance) * fading(k / len(reference))
        reference[k - 1] = path_at(nodes, distance)[2] + shift


@compiled
def bound_offset(
    lower: Floats,
    upper: Floats,
    knots: Ints,
    start: Start,
    nodes: Table[Seed],
    corridor: Corridor,
    lon: Floats,
    stride: float,
    settings: MotionSettings,
) -> None:
    """Each piece keeps to all the boxes that the curve `lon` drives it in. `stride` is metres per step."""
    room = settings.allowance + abs(start.d - nodes[0].d)
    pieces = len(knots) - 1
    for piece in range(pieces):
        first, last = knots[piece] * stride, knots[piece + 1] * stride
        right, left = -math.inf, math.inf
        for box in range(pieces):
            if lon[POSITION, box, 0] <= last and lon[POSITION, box, DEGREE] >= first:
                right, left = max(right, corridor.right[box]), min(left, corridor.left[box])
        for point in range(DEGREE + 1):
            d = path_at(nodes, control_place(knots, POSITION, piece, point) * stride)[2]
            lower[POSITION, piece, point] = min(right, d - room)
            upper[POSITION, piece, point] = max(left, d + room)


@compiled
def bound_turning(
    lower: Floats,
    upper: Floats,
    knots: Ints,
    nodes: Table[Seed],
    points: Table[PathPoint],
    pace: float,
    step: float,
    lock: float,
    comfortable: bool,
    settings: MotionSettings,
) -> None:
    """Bound the heading, the curvature by the steering's `lock` (1/m), and the lateral acceleration."""
    sideways = settings.lateral_acceleration if comfortable else settings.hardest_lateral_acceleration
    for piece in range(len(knots) - 1):
        for point in range(DEGREE):
            lower[SPEED, piece, point], upper[SPEED, piece, point] = -STEEPEST * pace, STEEPEST * pace
        for point in range(DEGREE - 1):
            distance = control_place(knots, ACCELERATION, piece, point) * step * pace
            s, speed, d, slope, bend = path_at(nodes, distance)
            cosine, path_turn = cosine_of(slope), curvature_at(points, s) * advance_at(points, s, d, slope)
            decided = abs(path_turn + bend / cosine)
            sharpest = max(sideways / max(speed * speed, 1e-6), settings.catching_up * decided)
            # Following the road is always comfortable enough: the decision has chosen the speed for it.
            least = clamp(min(-sharpest, path_turn), -lock, lock)
            most = clamp(max(sharpest, path_turn), -lock, lock)
            lower[ACCELERATION, piece, point] = (least - path_turn) * cosine * pace * pace
            upper[ACCELERATION, piece, point] = (most - path_turn) * cosine * pace * pace
