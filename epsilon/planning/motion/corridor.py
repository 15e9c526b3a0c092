"""The spatio-temporal semantic corridor: a box of free space for the rear axle around each run of seeds.

A box's front and back move with time. They are Bézier curves like the trajectory, so a bound on each control
point keeps the whole piece inside, and a leader at the ego's speed costs no room.
"""

import math
from typing import NamedTuple

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.planning.motion.bezier import DEGREE, POSITION, control_place
from epsilon.planning.motion.seeds import Seed, between, mix
from epsilon.planning.motion.settings import MotionSettings
from epsilon.road.frenet import sample_index

LEAST_S, GREATEST_S, LEAST_D, GREATEST_D = range(4)  # the last axis of `MotionRequest.obstacles`


class Corridor(NamedTuple):
    """B boxes, one for each piece of the trajectory."""

    back: Floats  # (B, 6), m, control points of the least s
    front: Floats  # (B, 6), m, of the greatest s
    right: Floats  # (B,), m, the least d
    left: Floats  # (B,), m, the greatest d


@compiled
def inflate(
    corridor: Corridor,
    knots: Ints,
    seeds: Table[Seed],
    obstacles: Floats,
    right_edge: Floats,
    left_edge: Floats,
    stop: Floats,
    settings: MotionSettings,
) -> bool:
    """Grow each box to its full size, then cut it back. False if the seeds run through an obstacle."""
    for box in range(len(knots) - 1):
        _grow(corridor, knots, box, seeds, right_edge, left_edge, settings)
        for obstacle in range(obstacles.shape[1]):
            if not _exclude(corridor, knots, box, seeds, obstacles[:, obstacle], settings):
                return False
        _admit_seeds(corridor, knots, box, seeds, stop, settings)
    return True


@compiled
def _grow(
    corridor: Corridor,
    knots: Ints,
    box: int,
    seeds: Table[Seed],
    right_edge: Floats,
    left_edge: Floats,
    settings: MotionSettings,
) -> None:
    for point in range(DEGREE + 1):
        k, share = between(seeds, control_place(knots, POSITION, box, point))
        s = mix(seeds[k].s, seeds[k + 1].s, share)
        corridor.back[box, point] = s - settings.inflation_along
        corridor.front[box, point] = s + settings.inflation_along
    right, left = -math.inf, math.inf
    for k in range(knots[box], knots[box + 1] + 1):
        seed = seeds[k]
        right = max(right, seed.d - settings.inflation_across)
        left = min(left, seed.d + settings.inflation_across)
        first = sample_index(len(right_edge), seed.s - seed.back)
        for sample in range(first, sample_index(len(right_edge), seed.s + seed.front) + 1):
            right = max(right, right_edge[sample] + seed.right)
            left = min(left, left_edge[sample] - seed.left)
    corridor.right[box], corridor.left[box] = right, left


@compiled
def _exclude(
    corridor: Corridor, knots: Ints, box: int, seeds: Table[Seed], bounds: Floats, settings: MotionSettings
) -> bool:
    """Cut the box on the side where that leaves the seeds most room. `bounds` is (T, 4), of one obstacle."""
    ahead = behind = to_left = to_right = math.inf  # the least clearance on each side
    left, right = math.inf, -math.inf
    for k in range(knots[box], knots[box + 1] + 1):
        seed = seeds[k]
        gap_ahead = bounds[k, LEAST_S] - seed.s - seed.front
        gap_behind = seed.s - seed.back - bounds[k, GREATEST_S]
        gap_left = bounds[k, LEAST_D] - seed.d - seed.left
        gap_right = seed.d - seed.right - bounds[k, GREATEST_D]
        if max(gap_ahead, gap_behind, gap_left, gap_right) < -settings.deepest_graze:
            # A follower that is predicted not to brake is not the ego's to avoid.
            return bool(bounds[0, GREATEST_S] < seeds[0].s)
        ahead, behind = min(ahead, gap_ahead), min(behind, gap_behind)
        to_left, to_right = min(to_left, gap_left), min(to_right, gap_right)
        left, right = min(left, seed.d + gap_left), max(right, seed.d - gap_right)

    lon, lat = max(ahead, behind), max(to_left, to_right)
    if lon > settings.inflation_along + settings.margin:
        return True
    if lat / settings.inflation_across <= lon / settings.inflation_along:
        _cut_longitudinal(corridor, knots, box, seeds, bounds, ahead > behind, settings.margin)
    elif to_left > to_right:
        corridor.left[box] = min(corridor.left[box], left - settings.margin)
    else:
        corridor.right[box] = max(corridor.right[box], right + settings.margin)
    return True


@compiled
def _cut_longitudinal(
    corridor: Corridor, knots: Ints, box: int, seeds: Table[Seed], bounds: Floats, ahead: bool, margin: float
) -> None:
    for point in range(DEGREE + 1):
        k, share = between(seeds, control_place(knots, POSITION, box, point))
        now, then = seeds[k], seeds[k + 1]
        if ahead:
            face = mix(bounds[k, LEAST_S] - now.front, bounds[k + 1, LEAST_S] - then.front, share)
            corridor.front[box, point] = min(corridor.front[box, point], face - margin)
        else:
            face = mix(bounds[k, GREATEST_S] + now.back, bounds[k + 1, GREATEST_S] + then.back, share)
            corridor.back[box, point] = max(corridor.back[box, point], face + margin)


@compiled
def _admit_seeds(
    corridor: Corridor, knots: Ints, box: int, seeds: Table[Seed], stop: Floats, settings: MotionSettings
) -> None:
    """Leave room around the seeds, whose exact shapes are known to be clear, but none past a stop line."""
    for point in range(DEGREE + 1):
        k, share = between(seeds, control_place(knots, POSITION, box, point))
        s = mix(seeds[k].s, seeds[k + 1].s, share)
        front = max(corridor.front[box, point], s + settings.allowance)
        line = max(stop[k], stop[k + 1]) - seeds[k].front
        if s < line + settings.deepest_graze:  # otherwise the decision has chosen to cross it
            front = min(front, max(line, s))
        corridor.front[box, point] = front
        corridor.back[box, point] = min(corridor.back[box, point], s - settings.allowance_behind)
