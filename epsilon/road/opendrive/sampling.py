"""The centre lines of a carriageway as points, closer together where it bends."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.road.opendrive.plan_view import Points
from epsilon.road.opendrive.sections import Carriageway

SPACING = 1.25  # m between samples along the reference line, at most
JUNCTION_SPACING = 0.75  # m; on tight turns the lanes are much longer than that line
CHORD_TOLERANCE = 0.008  # m between a centre line and the chord that stands for it
HALVINGS = 2  # of a step, at most; real maps have sideways jumps that no spacing would follow
INSIDE = 1e-6  # m; a sample at the end of a section takes the records of that section


@dataclass(frozen=True, eq=False)
class Sampled:
    """L lanes at N places, in the direction of travel."""

    way: Carriageway
    s: Floats  # (N,), m along the reference line
    centre: Points  # (L, N), m
    width: Floats  # (L, N), m
    height: Floats  # (N,), m


def sample(way: Carriageway) -> Sampled:
    start, end = way.slices[0].start, way.slices[-1].end
    spacing = SPACING if way.road.junction is None else JUNCTION_SPACING
    steps = max(math.ceil((end - start) / spacing), 1)
    s = np.linspace(start, end, steps * 2**HALVINGS + 1)
    centre, width = _evaluate(way, s)
    kept = np.flatnonzero(_needed(centre))[:: 1 if way.forward else -1]
    return Sampled(way, s[kept], centre[:, kept], width[:, kept], way.road.elevation(s[kept]))


def _evaluate(way: Carriageway, s: Floats) -> tuple[Points, Floats]:
    parts = [part for part in way.slices if part.length > 2.0 * INSIDE] or way.slices[:1]
    owner = np.maximum(np.searchsorted([part.start for part in parts], s, "right") - 1, 0)
    start, end = np.array([(part.start, part.end) for part in parts])[owner].T
    s = np.maximum(np.minimum(s, end - INSIDE), start)
    t, width = np.empty((2, len(way.rules), len(s)))
    for index in set(owner.tolist()):
        part, rows = parts[index], owner == index
        edges = way.road.edges(way.road.sections[part.section], s[rows])
        for k, lane in enumerate(part.lanes):
            inner, outer = edges[lane.id]
            t[k, rows], width[k, rows] = 0.5 * (inner + outer), np.abs(outer - inner)
    line = way.road.line.at(s)
    return line.position + 1j * t * np.exp(1j * line.heading), width


def _needed(centre: Points) -> np.ndarray:
    """Flags for the coarsest points, and for those between them that lie too far from a chord."""
    needed = np.zeros(centre.shape[1], np.bool_)
    for stride in (2**k for k in range(HALVINGS)):
        before, middle, after = (centre[:, k * stride :: 2 * stride] for k in (0, 1, 2))
        chord = after - before[:, :-1]
        off = np.abs(((middle - before[:, :-1]) * chord.conjugate()).imag) > CHORD_TOLERANCE * np.abs(chord)
        finer = needed[:-1].reshape(-1, 2 * stride).any(axis=1)
        needed[stride :: 2 * stride] = off.any(axis=0) | finer
    needed[:: 2**HALVINGS] = True
    return needed
