"""Recorded vehicles that keep their paths and their timing, but brake for the ego and catch up afterwards."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, boxes_overlap
from epsilon.core.records import Table, table
from epsilon.core.tracklets import Tracklets, is_vehicle
from epsilon.formats.recorded.motion import Motion
from epsilon.formats.recorded.replay import Replay
from epsilon.formats.recorded.settings import ReactionSettings
from epsilon.road.polylines import values_at
from epsilon.simulation.contact import touching
from epsilon.simulation.ground_truth import TICK

SPACING = 0.25  # m between the places of a path at which a driver looks for something in its way
DRIFT = 1e-4  # m per step added to a path, so that each distance along it belongs to one time
ON_TIME = 1e-3  # m


ENTRY_HEADWAY = 1.0  # s


@dataclass
class _Place:
    x: float
    y: float
    heading: float


@dataclass
class _Body:
    x: float
    y: float
    heading: float
    speed: float
    length: float
    width: float


class ReactiveTraffic:
    """A driver who is on time heeds the ego and those whom it has delayed. A late one heeds everybody."""

    def __init__(self, replay: Replay, settings: ReactionSettings, step: float, start: float) -> None:
        self._replay = replay
        self._drivers = {
            row: _Driver(motion, settings, step)
            for row, motion in enumerate(replay.motions)
            if is_vehicle(motion.kind) and motion.travelled[-1] > 0.0
        }
        self._now = start

    def advance(self, ego: Tracklets, actors: Tracklets, now: float) -> Tracklets:
        """Everybody at the log's step `now`, which is a tick after `actors` and the one row of `ego`."""
        bodies = table(_Body, len(actors) + 1)
        for field in dataclasses.fields(_Body):
            bodies[field.name] = np.append(getattr(actors, field.name), getattr(ego, field.name))
        rows = (actors.id - 1).tolist()
        late = np.array([*(row in self._drivers and self._drivers[row].late for row in rows), True])
        steps = np.full(len(self._replay.motions), now)
        for k, row in enumerate(rows):
            if row in self._drivers:
                heeded = np.arange(len(bodies)) != k if late[k] else late
                self._drivers[row].drive(bodies[heeded], self._now, now)
        for row, driver in self._drivers.items():
            if driver.late:
                steps[row] = driver.step
        self._now = now
        moved = self._replay.at(steps)
        for k, row in enumerate((moved.id - 1).tolist()):
            if row in self._drivers and self._drivers[row].late:
                moved.speed[k], moved.acceleration[k] = (
                    self._drivers[row].speed,
                    self._drivers[row].acceleration,
                )
        return self._without_blocked_entries(moved, ego, actors.id)

    def _without_blocked_entries(self, moved: Tracklets, ego: Tracklets, present: Ints) -> Tracklets:
        """A car whose track begins where the ego or a delayed car is waits outside, and enters late."""
        rows, waiting = (moved.id - 1).tolist(), np.zeros(len(moved), np.bool_)
        entering = [
            k for k in np.flatnonzero(~np.isin(moved.id, present)).tolist() if rows[k] in self._drivers
        ]
        late = np.array([row in self._drivers and self._drivers[row].late for row in rows], np.bool_)
        for k in entering:
            (body,), late[k] = moved.select(np.array([k])).rows(), False
            room = dataclasses.replace(body, length=body.length + 2.0 * ENTRY_HEADWAY * max(body.speed, 1.0))
            if touching(body, room, moved.select(late)) or touching(body, body, ego):
                waiting[k] = self._drivers[rows[k]].late = True
        return moved.select(~waiting) if waiting.any() else moved


class _Driver:
    def __init__(self, motion: Motion, settings: ReactionSettings, step: float) -> None:
        self._motion, self._settings, self._seconds = motion, settings, step
        self._steps = np.arange(motion.first, motion.last + 1.0)
        self._recorded = motion.travelled + DRIFT * np.arange(len(self._steps))  # m at each step
        s = np.arange(0.0, self._recorded[-1] + SPACING, SPACING)
        self._path = table(_Place, len(s))
        places = values_at(s, self._recorded, np.column_stack((motion.position, motion.heading)))
        self._path["x"], self._path["y"], self._path["heading"] = places.T
        self.late = False
        self._s = self.speed = self.acceleration = 0.0

    @property
    def step(self) -> float:
        """The time at which it was recorded where it now is; inf past the end of its track."""
        return float(np.interp(self._s, self._recorded, self._steps, right=math.inf))

    def drive(self, heeded: Table[_Body], before: float, now: float) -> None:
        settings, motion = self._settings, self._motion
        due, pace = self._due(now)
        if not self.late:
            self._s, self.speed = self._due(before)
        fastest = max(self.speed, pace) + settings.acceleration * TICK
        reach = settings.spacing + fastest * (settings.reaction + 0.5 * fastest / settings.braking) + SPACING
        first = int(self._s / SPACING)
        ahead = self._path[first : first + int(reach / SPACING) + 2]
        driver = settings.spacing + self._s - first * SPACING, settings.reaction, settings.braking
        safe = _safe_speed(ahead, motion.length, motion.width, heeded, *driver)
        if not self.late and safe >= pace:
            return
        # It closes its lag so that it can ease off in time, and never far outruns the recorded car.
        closing = math.sqrt(settings.acceleration * max(due - self._s, 0.0))
        there = max(float(np.interp(self._s, self._recorded, motion.speed)), pace)
        wanted = min(safe, pace + closing, there + settings.catch_up_speed)
        change = min(max((wanted - self.speed) / TICK, -settings.hardest_braking), settings.acceleration)
        speed = max(self.speed + change * TICK, 0.0)
        self._s += 0.5 * (self.speed + speed) * TICK
        self.speed, self.acceleration = speed, (speed - self.speed) / TICK
        self.late = self._s < due - ON_TIME or speed < pace - settings.acceleration * TICK
        self._s = min(self._s, due)

    def _due(self, step: float) -> tuple[float, float]:
        """The recorded distance and speed. Once its track has ended, it is due ever further beyond it."""
        pace = max(float(np.interp(step, self._steps, self._motion.speed)), 0.0)
        beyond = max(step - self._steps[-1], 0.0) * self._seconds * pace
        return float(np.interp(step, self._steps, self._recorded)) + beyond, pace


@compiled
def _safe_speed(
    path: Table[_Place],
    length: float,
    width: float,
    bodies: Table[_Body],
    spacing: float,
    reaction: float,
    braking: float,
) -> float:
    """Krauss's: the speed from which a driver can still stop behind whatever is on its path."""
    safe = math.inf
    for k in range(len(bodies)):
        place = _first_contact(path, length, width, bodies[k])
        if place >= 0:
            along = max(bodies[k].speed * math.cos(bodies[k].heading - path[place].heading), 0.0)
            room = (braking * reaction) ** 2 + along**2 + 2.0 * braking * (place * SPACING - spacing)
            safe = min(safe, max(math.sqrt(max(room, 0.0)) - braking * reaction, 0.0))
    return safe


@compiled
def _first_contact(path: Table[_Place], length: float, width: float, body: _Body) -> int:
    """The first place at which a car on the path would touch the body; -1 for none, or if it is behind."""
    if not len(path):
        return -1
    dx, dy = body.x - path[0].x, body.y - path[0].y
    behind = dx * math.cos(path[0].heading) + dy * math.sin(path[0].heading) < 0.0
    if behind or math.hypot(dx, dy) > len(path) * SPACING + length + body.length:
        return -1
    other = Box(body.x, body.y, math.cos(body.heading), math.sin(body.heading), body.length, body.width)
    for k in range(len(path)):
        own = Box(path[k].x, path[k].y, math.cos(path[k].heading), math.sin(path[k].heading), length, width)
        if boxes_overlap(own, other):
            return k
    return -1
