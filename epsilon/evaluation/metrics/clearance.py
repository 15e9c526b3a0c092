"""How near the ego came to the others: box to box, and in time behind its leader."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, boxes_overlap
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.metrics.surroundings import STANDING, Surroundings, box_of
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.simulation.ground_truth import TICK

FURTHEST = 10.0  # m; a greater clearance is not reported
NEAR_MISS = (0.5, 1.0)  # m, from a vehicle or an obstacle, and from a pedestrian or a cyclist
NEAR_MISS_SPEED = 2.0  # m/s; below this the ego is edging past
CLOSE_PASS = (0.25, 0.5)  # m, likewise
PASSING_SPEED = 5.0  # m/s faster than the one who is passed
FOLLOWING_SPEED = 5.0  # m/s; below this a gap in seconds means little
HEADWAY_HELD = 3.0  # s; a gap that somebody's cut-in has closed takes a while to open
TAILGATING = 0.5  # s


def clearances(others: Surroundings) -> Floats:
    """For each row, the distance between the two boxes; inf while the ego stands, and beyond `FURTHEST`."""
    ego, bodies = others.course.ego, others.bodies
    size = ego.length[others.tick] + bodies.length + bodies.width
    rows = np.flatnonzero((others.distance < FURTHEST + size) & (np.abs(ego.speed[others.tick]) > STANDING))
    found = np.full(len(others.tick), np.inf)
    _measure(ego, bodies, others.tick, rows, found)
    return np.where(found <= FURTHEST, found, np.inf)


def nearest(clearance: Floats, among: Flags) -> int | None:
    """The row of the least clearance."""
    rows = np.flatnonzero(among & np.isfinite(clearance))
    return int(rows[clearance[rows].argmin()]) if len(rows) else None


def least_clearances(others: Surroundings, clearance: Floats) -> dict[str, float | None]:
    figures: dict[str, float | None] = {}
    for name, among in (
        ("min_clearance", ~others.vulnerable),
        ("min_vulnerable_clearance", others.vulnerable),
    ):
        row = nearest(clearance, among)
        figures[name] = None if row is None else float(clearance[row])
        figures[f"{name}_speed"] = None if row is None else float(others.course.ego.speed[others.tick[row]])
    return figures


def close_passes(others: Surroundings, clearance: Floats) -> Iterator[Incident]:
    """The ego sweeps past a road user who stands or goes its way, and who has not swerved towards it."""
    speed, placed = others.bodies.speed, others.placed
    along, towards = speed * placed["cos"], speed * placed["sin"] * np.sign(others.own("d") - placed["d"])
    passing = (
        (others.course.ego.speed[others.tick] - along > PASSING_SPEED) & (along > -2.0) & (towards < 0.3)
    )
    close = (clearance < _limit(others, CLOSE_PASS)) & (others.kind != ActorKind.OBSTACLE)
    return _closest(others, clearance, passing & close & (others.gap < 0.0), "close_pass", "passed")


def close_calls(others: Surroundings, clearance: Floats) -> Iterator[Incident]:
    fast = np.abs(others.course.ego.speed[others.tick]) > NEAR_MISS_SPEED
    return _closest(others, clearance, fast & (clearance < _limit(others, NEAR_MISS)), "close_call", "missed")


def _limit(others: Surroundings, limits: tuple[float, float]) -> Floats:
    return np.where(others.vulnerable, limits[1], limits[0])


def _closest(
    others: Surroundings, clearance: Floats, rows: Flags, kind: str, verb: str
) -> Iterator[Incident]:
    """One for each actor that was not touched. An overlap that is no collision is a flaw of a recording."""
    touched = [
        *(actor for _, actor in others.recording.scene.collisions),
        *np.unique(others.id[clearance == 0.0]),
    ]
    for track in others.tracks(rows & ~np.isin(others.id, touched)):
        row = track.start + int(np.where(rows[track], clearance[track], np.inf).argmin())
        tick = int(others.tick[row])
        text = (
            f"{verb} {others.name(row)} by {clearance[row]:.2f} m at {others.course.ego.speed[tick]:.1f} m/s"
        )
        yield Incident(kind, tick, text, int(others.id[row]))


def headways(others: Surroundings) -> Floats:
    """For each row, the ego's bumper gap in seconds if it follows that vehicle; else inf."""
    speed = others.course.ego.speed[others.tick]
    follows = others.vehicle & (others.ahead > 0.0) & (others.side_gap < 0.0) & (others.placed["cos"] > 0.7)
    follows &= speed > FOLLOWING_SPEED
    return np.where(follows, np.maximum(others.gap, 0.0) / np.maximum(speed, FOLLOWING_SPEED), np.inf)


def min_headway(others: Surroundings) -> float:
    """The least gap in seconds that the ego stayed within for `HEADWAY_HELD`; inf if it followed nobody."""
    least, window = np.full(len(others.recording), np.inf), round(HEADWAY_HELD / TICK)
    np.minimum.at(least, others.tick, headways(others))
    return float(sliding_window_view(least, window).max(axis=1).min()) if len(least) >= window else math.inf


def tailgating(others: Surroundings) -> Iterator[Incident]:
    headway = headways(others)
    for start, end in spells((headway < TAILGATING) * (others.first + 1)):
        if (seconds := (end - start) * TICK) >= HEADWAY_HELD:
            text = f"followed {others.name(start)} within {TAILGATING:g} s for {seconds:.1f} s"
            yield Incident("tailgating", int(others.tick[start]), text, int(others.id[start]))


@compiled
def _from_corners(a: Box, b: Box) -> float:
    """The least distance from a corner of `a` to the box `b`."""
    least = math.inf
    for along in (-0.5 * a.length, 0.5 * a.length):
        for across in (-0.5 * a.width, 0.5 * a.width):
            dx, dy = a.x - b.x + along * a.cos - across * a.sin, a.y - b.y + along * a.sin + across * a.cos
            past_end = max(abs(dx * b.cos + dy * b.sin) - 0.5 * b.length, 0.0)
            past_side = max(abs(dy * b.cos - dx * b.sin) - 0.5 * b.width, 0.0)
            least = min(least, math.hypot(past_end, past_side))
    return least


@compiled
def _measure(ego: Bodies, others: Bodies, ticks: Ints, rows: Ints, found: Floats) -> None:
    for row in rows:
        own, other = box_of(ego, ticks[row], 0.0), box_of(others, row, 0.0)
        touching = boxes_overlap(own, other)
        found[row] = 0.0 if touching else min(_from_corners(own, other), _from_corners(other, own))
