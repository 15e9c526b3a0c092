"""From anonymous detections to tracks: assignment, birth, coasting and death."""

import math

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, boxes_overlap
from epsilon.core.records import Table, as_record, table
from epsilon.core.tracklets import Tracklets, is_vehicle, is_vulnerable
from epsilon.perception.kalman import (
    ACCELERATION,
    CRAWL,
    HEADING,
    OBSTACLE,
    SPEED,
    STATES,
    Track,
    X,
    Y,
    correct,
    move,
    pairing_cost,
    predict,
    start,
)
from epsilon.perception.sensor import Detection, Scan
from epsilon.perception.settings import NoisySettings
from epsilon.perception.visibility import Outline, box_at, visible_shares
from epsilon.road.locator import MATCHES, NO_LANE, Locator

FIRST_ID = 10_001  # so that nobody takes a track's id for an actor's
RIM = 15.0  # m inside the range, within which a road user may just have come into it
ON_LANE = 1.0  # m outside a lane, and
ALONG_LANE = 0.85  # cosine of the angle to it, within which a vehicle follows it
TRUSTED_HITS, MOST_TRUST = 20.0, 4.0  # detections that add `drop_misses` again, and the greatest factor
STANDING_MEMORY = 20.0  # times `coast_time` for a vehicle that stands, as in the hidden part of a queue
TENTATIVE_MISSES = 2  # scans in a row without a detection that end a track before it is confirmed


class Tracker:
    def __init__(self, settings: NoisySettings, lanes: Locator) -> None:
        from scipy.optimize import linear_sum_assignment  # slow to import

        self._assign = linear_sum_assignment
        self._settings, self._lanes = as_record(settings), lanes
        self._tracks = table(Track, 0)
        self._states, self._covariances = np.zeros((0, STATES)), np.zeros((0, STATES, STATES))
        self._time = -math.inf  # of the last scan
        self._next_id = FIRST_ID

    def update(self, scan: Scan) -> None:
        settings, detections, view = self._settings, scan.detections, scan.viewpoint
        filters = self._tracks, self._states, self._covariances
        costs, outlines = np.empty((len(self._tracks), len(detections))), table(Outline, len(self._tracks))
        _predict_all(*filters, scan.time - self._time, detections, settings, costs, outlines)
        self._time = scan.time

        explained = np.zeros(len(detections), np.bool_)
        rows, columns = self._assign(costs)
        _correct_all(*filters, detections, settings, costs, rows, columns, explained)

        # Whether a miss is suspicious is judged from the other tracks: the tracker has no ground truth.
        shares, alive = visible_shares(view, outlines), np.empty(len(self._tracks), np.bool_)
        _judge_all(self._tracks, self._states, shares, view.x, view.y, settings, alive)
        if not (alive.all() and explained.all()):
            self._renew(alive, detections[~explained])
        self._doubt_strays()
        self._next_id = _confirm(self._tracks, settings, self._next_id)

    def tracklets(self, time: float) -> Tracklets:
        """The confirmed tracks, obstacles included, predicted to `time`."""
        confirmed = np.flatnonzero(self._tracks["id"])
        tracks, states = self._tracks[confirmed], self._states[confirmed]
        _report(tracks, states, time - self._time, self._settings)
        x, y, heading, speed, acceleration, _ = np.ascontiguousarray(states.T)
        ids, length, width, kind = (tracks[name].copy() for name in ("id", "length", "width", "kind"))
        return Tracklets(
            ids, x, y, heading, speed, length, width, acceleration, kind, indicator=tracks["indicator"].copy()
        )

    def _doubt_strays(self) -> None:
        """Coming out from behind something does not vouch for what moves across the lanes, or off them."""
        tracks, settings = self._tracks, self._settings.tracker
        due = np.flatnonzero((tracks["id"] == 0) & (tracks["hits"] >= settings.confirm_hits))
        if len(due):
            states = self._states[due]
            found = self._lanes.matches(states[:, X], states[:, Y], states[:, HEADING])
            along = (
                (found["lane"] != NO_LANE) & (found["outside"] < ON_LANE) & (found["alignment"] > ALONG_LANE)
            )
            tracks["strays"][due] = (states[:, SPEED] > CRAWL) & ~along.reshape(-1, MATCHES).any(axis=1)

    def _renew(self, alive: Flags, births: Table[Detection]) -> None:
        kept = np.flatnonzero(alive)
        first, count = len(kept), len(kept) + len(births)
        tracks, states = table(Track, count), np.zeros((count, STATES))
        covariances = np.zeros((count, STATES, STATES))
        tracks[:first], states[:first] = self._tracks[kept], self._states[kept]
        covariances[:first] = self._covariances[kept]
        _start_all(tracks[first:], states[first:], covariances[first:], births, self._settings)
        self._tracks, self._states, self._covariances = tracks, states, covariances


@compiled
def _predict_all(
    tracks: Table[Track],
    states: Floats,
    covariances: Floats,
    duration: float,
    detections: Table[Detection],
    settings: NoisySettings,
    costs: Floats,
    outlines: Table[Outline],
) -> None:
    """Move every track on, and fill in its outline and its cost with each detection."""
    for i in range(len(tracks)):
        track, state, outline = tracks[i], states[i], outlines[i]
        predict(track, state, covariances[i], duration, settings.tracker)
        track.unseen += duration
        outline.x, outline.y, outline.heading = state[X], state[Y], state[HEADING]
        outline.length, outline.width = track.length, track.width
        outline.opaque = settings.occlusion and track.id != 0
        for j in range(len(detections)):
            costs[i, j] = pairing_cost(track, state, covariances[i], detections[j], settings)


@compiled
def _correct_all(
    tracks: Table[Track],
    states: Floats,
    covariances: Floats,
    detections: Table[Detection],
    settings: NoisySettings,
    costs: Floats,
    rows: Ints,
    columns: Ints,
    explained: Flags,
) -> None:
    for k in range(len(rows)):
        i, j = rows[k], columns[k]
        if costs[i, j] < 0.0:
            correct(tracks[i], states[i], covariances[i], detections[j], settings)
            explained[j] = True


@compiled
def _judge_all(
    tracks: Table[Track],
    states: Floats,
    shares: Floats,
    x: float,
    y: float,
    settings: NoisySettings,
    alive: Flags,
) -> None:
    tuning = settings.tracker
    for i in range(len(tracks)):
        track, dx, dy = tracks[i], states[i, X] - x, states[i, Y] - y
        if track.id == 0:
            track.emerged |= shares[i] < 1.0 or math.hypot(dx, dy) > settings.range - RIM
        if track.unseen == 0.0:
            alive[i] = True
        elif track.id == 0:
            track.misses += 1
            alive[i] = track.misses < TENTATIVE_MISSES
        else:
            exposed = shares[i] >= max(tuning.clear_view, settings.least_visible)
            if track.kind == OBSTACLE:  # it cannot have left, so it is remembered out of sight
                remembered = max(abs(dx), abs(dy)) <= max(settings.grid.reach, settings.range) + track.length
            else:
                stands = states[i, SPEED] < tuning.standing_speed and is_vehicle(track.kind)
                if stands and not exposed:  # the noise in its last estimate must not drive it away
                    states[i, SPEED] = states[i, ACCELERATION] = 0.0
                memory = tuning.coast_time * (STANDING_MEMORY if stands else 1.0)
                remembered = exposed or track.unseen <= memory
                remembered &= math.hypot(dx, dy) <= settings.range or track.misses + 1 < tuning.drop_misses
                exposed |= math.hypot(dx, dy) > settings.range
            track.misses += exposed
            # The longer something has been seen, the more misses it takes to doubt it.
            doubted = track.misses >= tuning.drop_misses * min(1.0 + track.hits / TRUSTED_HITS, MOST_TRUST)
            alive[i] = remembered and not doubted and not _is_displaced(tracks, states, i)


@compiled
def _box(track: Track, state: Floats) -> Box:
    return box_at(state[X], state[Y], state[HEADING], track.length, track.width)


@compiled
def _is_displaced(tracks: Table[Track], states: Floats, i: int) -> bool:
    """Has an unseen track's place been taken by a confirmed one that was seen? Obstacles may touch."""
    if tracks[i].kind == OBSTACLE:
        return False
    box = _box(tracks[i], states[i])
    for k in range(len(tracks)):
        other = tracks[k]
        if other.id != 0 and other.unseen == 0.0 and boxes_overlap(box, _box(other, states[k])):
            return True
    return False


@compiled
def _start_all(
    tracks: Table[Track],
    states: Floats,
    covariances: Floats,
    births: Table[Detection],
    settings: NoisySettings,
) -> None:
    for i in range(len(births)):
        start(tracks[i], states[i], covariances[i], births[i], settings)


@compiled
def _confirm(tracks: Table[Track], settings: NoisySettings, next_id: int) -> int:
    for i in range(len(tracks)):
        # A real vehicle comes from somewhere. People are too easily hurt to be doubted.
        plausible = tracks[i].emerged and not tracks[i].strays
        doubtful = is_vehicle(tracks[i].kind) and not (is_vulnerable(tracks[i].kind) or plausible)
        needed = settings.tracker.confirm_hits + doubtful * settings.tracker.doubt_hits
        if tracks[i].id == 0 and tracks[i].hits >= needed:
            tracks[i].id = next_id
            next_id += 1
    return next_id


@compiled
def _report(tracks: Table[Track], states: Floats, duration: float, settings: NoisySettings) -> None:
    for i in range(len(tracks)):
        state = states[i]
        if state[SPEED] >= settings.tracker.standing_speed:
            move(tracks[i], state, duration, settings.tracker)
        else:
            state[SPEED] = state[ACCELERATION] = 0.0
