"""Whether braking or steering could have avoided a collision, from the moment at which the danger showed."""

import itertools

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import boxes_overlap
from epsilon.evaluation.metrics.collisions import Collision
from epsilon.evaluation.metrics.surroundings import box_of
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.simulation.ground_truth import EGO_ID, TICK

LOOK_BACK = 8.0  # s before the collision
FORESIGHT = 3.0  # s for which the other is taken to go straight on, in judging whether it is a danger
REACTION = 0.3  # s from the danger to the full manoeuvre, with the actuators' lag
BRAKING = 7.0  # m/s²
SWERVING = 3.5  # m/s² sideways; with that braking, within the grip of a dry road
STEEPEST = 0.25  # m sideways for each metre forward
SHIFTS = (0.0, 0.75, -0.75, 1.75, -1.75, 3.5, -3.5)  # m to the left of the way that the ego took
AFTER = 2.0  # s past the collision, for which an escape must also hold
STRIDE = 2  # ticks between the moments that are examined


def was_avoidable(recording: Recording, hit: Collision) -> bool:
    """The others move as they did, and go straight on after the recording's end."""
    if hit.actor < 0:  # scenery never moves
        return True
    way = _Way(recording, hit.tick)
    danger = _danger_shows(recording, hit, way)
    if danger is None:
        return False
    start = danger + round(REACTION / TICK)
    return start < hit.tick and any(
        _escapes(recording, hit, way, start, braking, shift)
        for braking, shift in itertools.product((BRAKING, 0.0), SHIFTS)
    )


class _Way:
    """The line that the ego drove, and straight on from there."""

    def __init__(self, recording: Recording, end: int) -> None:
        ego, self._size = recording.course.ego, (recording.vehicle.length, recording.vehicle.width)
        self._heading = np.unwrap(ego.heading[: end + 1])
        self._places = (ego.x + 1j * ego.y)[: end + 1]
        self.s = np.append(0.0, np.cumsum(np.abs(np.diff(self._places))))  # (ticks,)

    def bodies(self, s: Floats, left: Floats | float = 0.0) -> Bodies:
        heading, beyond = np.interp(s, self.s, self._heading), np.maximum(s - self.s[-1], 0.0)
        places = np.interp(s, self.s, self._places) + (beyond + 1j * left) * np.exp(1j * heading)
        length, width = (np.full(len(s), size) for size in self._size)
        return Bodies(places.real.copy(), places.imag.copy(), heading, np.zeros(len(s)), length, width)


def _danger_shows(recording: Recording, hit: Collision, way: _Way) -> int | None:
    """The first tick at which the other could be seen, and was in the ego's way or heading into it."""
    trace, ticks = recording.trace, recording.row_ticks
    others, times = Bodies.of(trace), np.arange(0.0, FORESIGHT, STRIDE * TICK)
    rows = (trace["id"] == hit.actor) & (ticks <= hit.tick) & (ticks >= hit.tick - LOOK_BACK / TICK)
    for row in np.flatnonzero(rows)[::STRIDE].tolist():
        s = np.arange(way.s[ticks[row]], way.s[-1] + recording.vehicle.length, 2.0)
        places, moments = (grid.ravel() for grid in np.meshgrid(np.arange(len(s)), times))
        met = _overlap(way.bodies(s), places, others, np.full(len(places), row), moments)
        if met.any() and _in_sight(recording, row):
            return int(ticks[row])
    return None


def _in_sight(recording: Recording, row: int) -> bool:
    """Ideal perception sees through everything. Otherwise a line to one of its corners must be clear."""
    if recording.setup.perception == "ideal":
        return True
    trace, tick = recording.trace, recording.row_ticks[row]
    bodies, is_it = Bodies.of(trace), np.arange(len(trace["id"])) == row
    between = np.flatnonzero((recording.row_ticks == tick) & (trace["id"] != EGO_ID) & ~is_it)
    eye = complex(recording.ego["x"][tick], recording.ego["y"][tick])
    rays = bodies.corners(is_it)[0] - eye
    middles, none = eye + 0.5 * rays, np.zeros(len(rays))
    lines = Bodies(middles.real.copy(), middles.imag.copy(), np.angle(rays), none, np.abs(rays), none)
    return any(
        not _overlap(lines, np.full(len(between), ray), bodies, between, np.zeros(len(between))).any()
        for ray in range(len(rays))
    )


def _escapes(
    recording: Recording, hit: Collision, way: _Way, start: int, braking: float, shift: float
) -> bool:
    """A contact counts only while the ego moves, and not with somebody who was following it."""
    speed = abs(float(recording.ego["speed"][start]))
    times = np.arange(hit.tick - start + round(AFTER / TICK)) * TICK
    times = times[braking * times <= speed]
    travel = speed * times - 0.5 * braking * times**2
    left = np.sign(shift) * np.minimum(np.minimum(0.5 * SWERVING * times**2, STEEPEST * travel), abs(shift))
    ego = way.bodies(way.s[start] + travel, left)
    if shift and (recording.course.graph.locator.distance_off_road(ego.x, ego.y) > 0.0).any():
        return False
    trace, ticks = recording.trace, recording.row_ticks
    others = Bodies.of(trace)
    counts = ~np.isin(trace["id"], [EGO_ID, *_followers(recording, start)]) | (trace["id"] == hit.actor)
    rows = [np.flatnonzero(counts & (ticks == min(start + step, hit.tick))) for step in range(len(times))]
    steps = np.repeat(np.arange(len(times)), [len(each) for each in rows])
    onward = np.maximum(start + steps - hit.tick, 0) * TICK
    return not _overlap(ego, steps, others, np.concatenate(rows), onward).any()


def _followers(recording: Recording, tick: int) -> list[int]:
    ego, others = recording.course.ego, recording.actors(tick)
    seen = (others.x - ego.x[tick] + 1j * (others.y - ego.y[tick])) / np.exp(1j * ego.heading[tick])
    return list(others.id[(seen.real < 0.0) & (np.abs(seen.imag) < ego.width[tick])])


def _overlap(own: Bodies, own_rows: Ints, others: Bodies, rows: Ints, onward: Floats) -> Flags:
    """For each pair of rows, with the other moved straight on for `onward` seconds."""
    found = np.zeros(len(rows), np.bool_)
    _test_pairs(own, own_rows, others, rows, onward, found)
    return found


@compiled
def _test_pairs(
    own: Bodies, own_rows: Ints, others: Bodies, rows: Ints, onward: Floats, found: Flags
) -> None:
    for k in range(len(rows)):
        other = box_of(others, rows[k], others.speed[rows[k]] * onward[k])
        found[k] = boxes_overlap(box_of(own, own_rows[k], 0.0), other)
