"""The queues in the ego's lane, and the lights and junctions at which they form."""

import functools

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.lane import Light
from epsilon.evaluation.metrics.rules.stop_lines import OVERRUN, light_is
from epsilon.evaluation.metrics.surroundings import Surroundings, lately

QUEUEING = 2.0  # m/s, below which a vehicle counts as waiting
NOSE_TO_TAIL = 8.0  # m between two vehicles of one queue
NEAR = 30.0  # m ahead within which a light or a waiting vehicle holds the ego
LONGEST = 300.0  # m before a light that its queue may reach
CLEARS_IN = 45.0  # s of green after which the queue of a light has moved off
EXIT = 12.0  # m beyond a junction within which a waiting vehicle leaves no room to clear it


class Queues:
    """Rows are those of `Surroundings`."""

    def __init__(self, others: Surroundings) -> None:
        self._others, self._course = others, others.course
        in_lane = (
            others.vehicle & ~others.vulnerable & (others.off_centre < 0.0) & (others.placed["cos"] > 0.7)
        )
        self.waiting = in_lane & (np.abs(others.bodies.speed) < QUEUEING)  # rows
        self._drives = others.odometer[others.last] - others.odometer[others.first] > 1.0

    @functools.cached_property
    def at_light(self) -> Flags:
        """(ticks,) whether the ego is at a red or yellow light, or in the queue that one has caused."""
        others = self._others
        ahead = self.waiting & (others.ahead > 0.0) & (others.gap < NEAR)
        closed = self._closed_within(LONGEST)
        return (
            self._closed_within(NEAR)
            | (others.ticks_with(ahead) & closed)
            | (others.ticks_with(ahead & self._drives) & lately(closed, CLEARS_IN))
        )

    @functools.cached_property
    def members(self) -> Flags:
        """The rows of those who wait their turn. A row of vehicles that never move may be parked."""
        others, found = self._others, np.zeros(len(self.waiting), np.bool_)
        rows = np.flatnonzero(self.waiting)
        rows = rows[np.lexsort((others.placed["s"][rows], others.tick[rows]))]
        s, reach = others.placed["s"][rows], others.placed["half_length"][rows]
        follows = (np.diff(others.tick[rows]) == 0) & (np.diff(s) - reach[1:] - reach[:-1] < NOSE_TO_TAIL)
        found[rows[:-1]] = follows
        closed = self._closed_within(LONGEST)[others.tick]
        return np.asarray((found & (self._drives | closed)) | (self.waiting & self._drives & closed))

    @functools.cached_property
    def beyond_junction(self) -> Flags:
        """(ticks,) whether somebody waits in the exit of the junction that the ego is in or nears."""
        others, end = self._others, self._junction_end[self._others.tick]
        s, reach = others.placed["s"], others.placed["half_length"]
        return others.ticks_with(
            self.waiting & (others.ahead > 0.0) & (s + reach > end) & (s - reach < end + EXIT)
        )

    @functools.cached_property
    def _junction_end(self) -> Floats:
        """(ticks,) its s on the ego's line; inf without one."""
        course = self._course
        found, tail = np.full(len(course.lane), np.inf), course.placed["s"] - course.placed["half_length"]
        for own, path in course.lines.items():
            for lane, after, start in zip(path.lanes, path.lanes[1:], path.starts[1:].tolist(), strict=False):
                if lane.junction and not after.junction:
                    ticks = (course.lane == own) & (tail < start)
                    found[ticks] = np.fmin(found[ticks], start)
        return found

    def _closed_within(self, reach: float) -> Flags:
        course = self._course
        closed, front = (
            np.zeros(len(course.lane), np.bool_),
            course.placed["s"] + course.placed["half_length"],
        )
        for own, path in course.lines.items():
            for lane, start in zip(path.lanes, path.starts.tolist(), strict=True):
                for line in lane.stop_lines:
                    if line.signal is not None:
                        ahead = start + line.s - front
                        near = (course.lane == own) & (ahead > -OVERRUN) & (ahead < reach)
                        closed |= near & light_is(
                            self._others.recording, line.signal, Light.YELLOW, Light.RED
                        )
        return closed
