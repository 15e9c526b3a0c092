"""`SpeedProfileAction`: speeds at given times, joined by straight lines or within limits on jerk."""

import bisect
import dataclasses
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.optimize import brentq

from epsilon.formats.openscenario.actions.action import Action, Axis, Steps
from epsilon.formats.openscenario.actions.longitudinal import prefer, read_speed_value
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.document.values import EQUAL
from epsilon.formats.openscenario.world.bodies import Limits, read_limits
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.world import World

GENTLEST, HARDEST = 1e-6, 1e12  # stand in for limits of 0 and for none


class Entry(NamedTuple):
    time: float  # s since the action began
    speed: float


def read_speed_profile(node: Node) -> Action:
    """Each entry's time counts from the entry before. Without one, its speed is reached as soon as may be."""
    nodes = node.all("SpeedProfileEntry")
    stated = [(read_speed_value(each, "speed"), each.optional("time", least=0.0)) for each in nodes]
    if not stated:
        raise node.error("it needs a SpeedProfileEntry")
    reference = node.entity() if node.has("entityRef") else None
    exact = node.option("followingMode", ("position", "follow")) == "position"
    constraints = read_limits(section) if (section := node.find("DynamicConstraints")) else None
    if not exact and len(stated) > 1 and stated[0][1] == 0.0:
        del stated[0]  # it cannot jump, so it starts from the speed that it has

    def base(world: World) -> float:
        return world.entity(reference).speed if reference else 0.0

    def run(world: World, entity: Entity) -> Steps:
        given = dataclasses.astuple(constraints or entity.body.limits)
        limits = Limits(*(min(max(each, GENTLEST), HARDEST) for each in given))
        entries = _entries(
            entity.speed, [(base(world) + speed, time) for speed, time in stated], limits, exact
        )
        if exact:
            limits = Limits(*[HARDEST] * len(given))
        profile, began = _through(entries, entity.acceleration, limits), world.time
        while (time := world.time - began) < profile.time - 1e-6:
            entity.speed = profile.speed_at(time + EQUAL)
            yield
        entity.speed = entries[-1].speed

    fastest = max(speed for speed, _ in stated)
    return Action(run, Axis.LONGITUDINAL, advise=lambda world: prefer(world, base(world) + fastest))


def _entries(
    start: float, stated: Sequence[tuple[float, float | None]], limits: Limits, exact: bool
) -> list[Entry]:
    """The present speed, then the file's. Unless `exact`, those that are out of reach come later."""
    entries = [Entry(0.0, start)]
    for wanted, time in stated:
        speed = wanted if exact else min(max(wanted, -limits.speed), limits.speed)
        change = speed - entries[-1].speed
        soonest = abs(change) / (limits.acceleration if change > 0.0 else limits.deceleration)
        takes = soonest if time is None else time if exact else max(time, soonest)
        if change or takes:
            entries.append(Entry(entries[-1].time + max(takes, 0.1 * EQUAL), speed))
    return entries


class _Profile:
    """Pieces of constant jerk. `time`, `speed` and `acceleration` are those at the end of the last."""

    def __init__(self, speed: float, acceleration: float, limits: Limits) -> None:
        self.time, self.speed, self.acceleration, self._limits = 0.0, speed, acceleration, limits
        self._pieces = [(0.0, speed, acceleration, 0.0)]

    def speed_at(self, time: float) -> float:
        start, speed, acceleration, jerk = self._pieces[bisect.bisect(self._pieces, (time,)) - 1]
        return speed + (time - start) * (acceleration + 0.5 * jerk * (time - start))

    def ramp_time(self, start: float, end: float) -> float:
        """From one acceleration to another."""
        return abs(end - start) / (self._limits.rising_jerk if end > start else self._limits.falling_jerk)

    def ramp(self, acceleration: float) -> None:
        self._add(self.ramp_time(self.acceleration, acceleration), acceleration)

    def hold(self, duration: float) -> None:
        self._add(duration, self.acceleration)

    def settle(self, entry: Entry) -> None:
        """Reach its speed with no acceleration left, on time or else as soon as may be."""
        now, change, limits = self.acceleration, entry.speed - self.speed, self._limits

        def plan(peak: float) -> tuple[float, float]:
            """For how long the peak can be held, and by how much the speed then ends too high."""
            first, last = self.ramp_time(now, peak), self.ramp_time(peak, 0.0)
            held = max(entry.time - self.time - first - last, 0.0)
            return held, 0.5 * (now + peak) * first + peak * held + 0.5 * peak * last - change

        if plan(limits.acceleration)[1] < 0.0:
            peak = limits.acceleration
        elif plan(-limits.deceleration)[1] > 0.0:
            peak = -limits.deceleration
        else:
            peak = brentq(lambda each: plan(each)[1], -limits.deceleration, limits.acceleration, maxiter=500)
        held, excess = plan(peak)
        self.ramp(peak)
        self.hold(held - excess / peak if peak in (limits.acceleration, -limits.deceleration) else held)
        self.ramp(0.0)

    def _add(self, duration: float, acceleration: float) -> None:
        if duration > 0.0:
            jerk = (acceleration - self.acceleration) / duration
            self._pieces.append((self.time, self.speed, self.acceleration, jerk))
            self.time += duration
            self.speed += 0.5 * (self.acceleration + acceleration) * duration
        self.acceleration = acceleration


def _through(entries: Sequence[Entry], acceleration: float, limits: Limits) -> _Profile:
    """Several entries have their corners rounded, as in esmini. If the limits leave no room for that, or
    there is one entry, it settles at each in turn."""
    profile = _Profile(entries[0].speed, acceleration, limits)
    if len(entries) > 2 and _round_corners(profile, entries):
        return profile
    profile = _Profile(entries[0].speed, acceleration, limits)
    for entry in entries[1:]:
        profile.settle(entry)
    return profile


def _round_corners(profile: _Profile, entries: Sequence[Entry]) -> bool:
    """It takes the slope of each line, and turns onto the next with a ramp around where the two meet."""
    slopes = [(b.speed - a.speed) / (b.time - a.time) for a, b in itertools.pairwise(entries)]
    ends = [*(each.time for each in entries[2:]), math.inf]
    profile.ramp(slopes[0])
    for corner, slope, end in zip(entries[1:], [*slopes[1:], 0.0], ends, strict=True):
        if abs(profile.acceleration - slope) > EQUAL:
            below = corner.speed + slope * (profile.time - corner.time) - profile.speed
            held = below / (profile.acceleration - slope) - 0.5 * profile.ramp_time(
                profile.acceleration, slope
            )
            if not -EQUAL <= held <= end - profile.time:
                return False
            profile.hold(held)
            profile.ramp(slope)
    profile.hold(entries[-1].time - profile.time)
    return abs(profile.speed - entries[-1].speed) < 1e-3
