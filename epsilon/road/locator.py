"""Which lanes lie under a position."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.bisection import count_below
from epsilon.core.compiled import compiled
from epsilon.core.lane import Lane
from epsilon.core.records import Table, table

NO_LANE = -1
MATCHES = 5  # lanes at one position: as many overlap where one forks four ways
SAMPLE_SPACING = 2.0  # m, at most
SEARCH_RADIUS = 5.0  # m
SAMPLES_SEARCHED = 16
FARTHEST = 5e9  # m from the origin; cells are numbered up to there
COLUMN = 2**32  # cells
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


@dataclass
class _Near:
    piece: int
    squared_distance: float


class Locator:
    """Pieces are sorted into square cells. scipy's k-d tree takes longer to be asked than this to answer."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        counts = [math.ceil(lane.length / SAMPLE_SPACING) for lane in lanes]
        self._pieces = table(_Piece, sum(counts))
        for lane, count, end in zip(lanes, counts, np.cumsum(counts), strict=True):
            _cut(lane.id, lane.centre, lane.stations, lane.width, self._pieces[end - count : end])
        cells = np.empty(len(self._pieces), np.int64)
        _number_cells(self._pieces, cells)
        self._order = np.argsort(cells, kind="stable")
        self._cells = cells[self._order]

    def matches(self, x: Floats, y: Floats, heading: Floats) -> Table[LaneMatch]:
        """N x MATCHES rows: for each of N poses in turn, the lanes near it, best first."""
        found, near = table(LaneMatch, len(x) * MATCHES), table(_Near, SAMPLES_SEARCHED)
        poses = np.array((x, y, heading), np.float64)
        _match_all(self._pieces, self._order, self._cells, poses, near, found)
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
    x0, y0, x1, y1 = centre[segment, 0], centre[segment, 1], centre[segment + 1, 0], centre[segment + 1, 1]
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
def _cell(x: float, y: float) -> int:
    return math.floor(x / SEARCH_RADIUS) * COLUMN + math.floor(y / SEARCH_RADIUS)


@compiled
def _number_cells(pieces: Table[_Piece], cells: Ints) -> None:
    for k in range(len(pieces)):
        cells[k] = _cell(pieces[k].x, pieces[k].y)


@compiled
def _match_all(
    pieces: Table[_Piece],
    order: Ints,
    cells: Ints,
    poses: Floats,
    near: Table[_Near],
    found: Table[LaneMatch],
) -> None:
    for i in range(poses.shape[1]):
        best = found[i * MATCHES : (i + 1) * MATCHES]
        for k in range(MATCHES):
            best[k].lane, best[k].misfit, best[k].outside = NO_LANE, math.inf, math.inf
        x, y, heading = poses[0, i], poses[1, i], poses[2, i]
        if abs(x) + abs(y) < FARTHEST:
            for k in range(_find_nearest(pieces, order, cells, x, y, near)):
                if _is_first_of_its_lane(pieces, near, k):
                    _insert(best, pieces[near[k].piece], x, y, heading)


@compiled
def _find_nearest(
    pieces: Table[_Piece], order: Ints, cells: Ints, x: float, y: float, near: Table[_Near]
) -> int:
    """Fill `near` with the pieces within the search radius, nearest first, and return how many it holds."""
    count = 0
    for column in range(-1, 2):
        middle = _cell(x, y) + column * COLUMN
        for k in range(count_below(cells, middle - 1), count_below(cells, middle + 2)):
            dx, dy = pieces[order[k]].x - x, pieces[order[k]].y - y
            squared = dx * dx + dy * dy
            if squared < (near[count - 1].squared_distance if count == len(near) else SEARCH_RADIUS**2):
                count = min(count + 1, len(near))
                place = count - 1
                while place > 0 and near[place - 1].squared_distance > squared:
                    near[place] = near[place - 1]
                    place -= 1
                near[place].piece, near[place].squared_distance = order[k], squared
    return count


@compiled
def _is_first_of_its_lane(pieces: Table[_Piece], near: Table[_Near], k: int) -> bool:
    for earlier in range(k):  # noqa: SIM110 (numba has no generators)
        if pieces[near[earlier].piece].lane == pieces[near[k].piece].lane:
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
