"""Which lanes lie under a position."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.lane import Lane
from epsilon.core.records import Table, table

NO_LANE = -1
MATCHES = 3  # lanes overlap in junctions, so a position has up to this many
SAMPLE_SPACING = 2.0  # m, at most
SEARCH_RADIUS = 5.0  # m
SAMPLES_SEARCHED = 16
HEADING_WEIGHT = 3.0  # m of offset that count as much as a right angle


@dataclass
class LaneMatch:
    lane: int  # NO_LANE where there is none
    s: float  # m along the lane
    d: float  # m to the left of its centre line
    outside: float  # m beyond the lane's edges or ends; negative within it
    alignment: float  # cosine of the angle between the heading and the lane
    misfit: float  # m; the least is the best match


@dataclass
class _Piece:
    """A short straight piece of a centre line, at its middle."""

    lane: int
    s: float
    x: float
    y: float
    cos: float
    sin: float
    length: float
    width: float


class Locator:
    def __init__(self, lanes: Sequence[Lane]) -> None:
        counts = [math.ceil(lane.length / SAMPLE_SPACING) for lane in lanes]
        self._pieces = table(_Piece, sum(counts))
        for lane, count, end in zip(lanes, counts, np.cumsum(counts), strict=True):
            _cut(lane.id, lane.centre, lane.stations, lane.width, self._pieces[end - count : end])
        self._tree = cKDTree(np.column_stack((self._pieces["x"], self._pieces["y"])), balanced_tree=False)

    def matches(self, x: Floats, y: Floats, heading: Floats) -> Table[LaneMatch]:
        """N x MATCHES rows: for each of N poses in turn, the lanes near it, best first."""
        positions = np.column_stack((x, y))
        _, near = self._tree.query(positions, SAMPLES_SEARCHED, distance_upper_bound=SEARCH_RADIUS)
        found = table(LaneMatch, len(x) * MATCHES)
        _match_all(self._pieces, near, positions, np.ascontiguousarray(heading, np.float64), found)
        return found

    def locate(self, x: Floats, y: Floats, heading: Floats) -> Table[LaneMatch]:
        """The best match of each of N poses."""
        return self.matches(x, y, heading)[::MATCHES].copy()

    def distance_off_road(self, x: Floats, y: Floats) -> Floats:
        """(N,) metres from each position to the nearest lane's surface: 0 on it, inf far from all."""
        found = self.matches(x, y, np.full(len(x), np.nan))
        return np.asarray(np.maximum(found["outside"].reshape(-1, MATCHES).min(axis=1), 0.0))


@compiled
def _along(centre: Floats, stations: Floats, segment: int, s: float) -> tuple[int, float, float]:
    """The segment that holds `s`, searching on from `segment`, and the position there."""
    while segment < len(stations) - 2 and stations[segment + 1] < s:
        segment += 1
    share = (s - stations[segment]) / (stations[segment + 1] - stations[segment])
    (x0, y0), (x1, y1) = centre[segment], centre[segment + 1]
    return segment, x0 + share * (x1 - x0), y0 + share * (y1 - y0)


@compiled
def _cut(lane: int, centre: Floats, stations: Floats, width: Floats, pieces: Table[_Piece]) -> None:
    length = stations[-1] / len(pieces)
    segment = 0
    for k in range(len(pieces)):
        piece = pieces[k]
        piece.lane, piece.s, piece.length = lane, (k + 0.5) * length, length
        segment, x0, y0 = _along(centre, stations, segment, k * length)
        segment, piece.x, piece.y = _along(centre, stations, segment, piece.s)
        share = (piece.s - stations[segment]) / (stations[segment + 1] - stations[segment])
        piece.width = width[segment] + share * (width[segment + 1] - width[segment])
        segment, x1, y1 = _along(centre, stations, segment, (k + 1) * length)
        chord = max(math.hypot(x1 - x0, y1 - y0), 1e-9)
        piece.cos, piece.sin = (x1 - x0) / chord, (y1 - y0) / chord


@compiled
def _measure(piece: _Piece, x: float, y: float, heading: float, match: LaneMatch) -> None:
    dx, dy = x - piece.x, y - piece.y
    along = dx * piece.cos + dy * piece.sin
    match.lane, match.s, match.d = piece.lane, piece.s + along, dy * piece.cos - dx * piece.sin
    # On the outside of a curve the pieces fan out, and leave wedges between them.
    past_end = abs(along) - 0.5 * piece.length - 0.15 * abs(match.d)
    match.outside = abs(match.d) - 0.5 * piece.width
    if past_end > 0.0:
        match.outside = max(match.outside, past_end)
    if math.isnan(heading):
        match.alignment, match.misfit = 1.0, match.outside
    else:
        match.alignment = math.cos(heading) * piece.cos + math.sin(heading) * piece.sin
        turned = math.sqrt(max(1.0 - match.alignment, 0.0))
        match.misfit = abs(match.d) - 0.5 * piece.width + 2.0 * max(past_end, 0.0) + HEADING_WEIGHT * turned


@compiled
def _match_all(
    pieces: Table[_Piece], near: Ints, positions: Floats, heading: Floats, found: Table[LaneMatch]
) -> None:
    for i in range(len(positions)):
        best = found[i * MATCHES : (i + 1) * MATCHES]
        for k in range(MATCHES):
            best[k].lane, best[k].misfit, best[k].outside = NO_LANE, math.inf, math.inf
        x, y = positions[i]
        for k in range(near.shape[1]):
            if near[i, k] < len(pieces) and _is_first_of_its_lane(pieces, near[i], k):
                _insert(best, pieces[near[i, k]], x, y, heading[i])


@compiled
def _is_first_of_its_lane(pieces: Table[_Piece], near: Ints, k: int) -> bool:
    for earlier in range(k):  # noqa: SIM110 (numba has no generators)
        if pieces[near[earlier]].lane == pieces[near[k]].lane:
            return False
    return True


@compiled
def _insert(best: Table[LaneMatch], piece: _Piece, x: float, y: float, heading: float) -> None:
    """Keep `best` sorted by misfit, dropping the worst."""
    last = best[MATCHES - 1]
    kept = (last.lane, last.s, last.d, last.outside, last.alignment, last.misfit)
    worst = last.misfit
    _measure(piece, x, y, heading, last)
    if last.misfit >= worst:
        last.lane, last.s, last.d, last.outside, last.alignment, last.misfit = kept
        return
    for k in range(MATCHES - 1, 0, -1):
        if best[k].misfit < best[k - 1].misfit:
            best[k] = best[k - 1]
            _measure(piece, x, y, heading, best[k - 1])
