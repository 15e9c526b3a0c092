"""Perception, planner and controller, fed from a world whose steps need not be our ticks."""

import dataclasses
import math
import time
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from carla_bridge.agent.journal import Journal
from epsilon.control import MpcSettings, MpcTracker
from epsilon.core.lane import Lane
from epsilon.core.plan import Plan, Planner
from epsilon.core.tracklets import HISTORY_LENGTH, HISTORY_STEP, Tracklets
from epsilon.core.vehicle import Command, EgoState
from epsilon.perception.ideal import IdealPerception, IdealSettings
from epsilon.simulation.ground_truth import TICK, GroundTruth

MOST_TICKS = round(HISTORY_LENGTH * HISTORY_STEP / TICK)  # that are filled in after a pause

Moving = TypeVar("Moving", EgoState, Tracklets)


class Pilot:
    """Histories and recordings have a row for each tick, so the ticks between two steps are filled in."""

    def __init__(self, planner: Planner, journal: Journal | None, step: float) -> None:
        self._planner, self._journal = planner, journal
        usual = MpcSettings()
        self._controller = MpcTracker(
            MpcSettings(first_step=min(max(step, usual.first_step), usual.last_step))
        )
        self._perception = IdealPerception(IdealSettings(), ())
        self._ticks = 0
        self._origin: float | None = None  # the world's time at tick 0
        self.plan: Plan | None = None

    def command(self, truth: GroundTruth, lanes: Sequence[Lane]) -> Command:
        """`truth` has the world's time."""
        earliest = truth.time - (self._ticks + (MOST_TICKS if self._ticks else 0)) * TICK
        self._origin = earliest if self._origin is None else max(self._origin, earliest)
        truth = dataclasses.replace(truth, time=truth.time - self._origin)
        due = [_at(truth, tick * TICK) for tick in range(self._ticks, round(truth.time / TICK) + 1)]
        self._ticks += len(due)
        observations = [self._perception.observe(each) for each in (*due[:-1], truth)]

        started = time.perf_counter()
        self.plan = plan = self._planner.plan(dataclasses.replace(observations[-1], lanes=lanes))
        command = self._controller.command(truth.time, truth.ego, truth.vehicle, plan)
        cycle_ms = 1e3 * (time.perf_counter() - started)
        if self._journal is not None:
            for each, observation in zip(due, observations, strict=False):
                spent = cycle_ms if each is due[-1] else math.nan
                self._journal.recorder.record(
                    each, observation, plan, command, self._controller.horizon, spent
                )
        return command


def _at(truth: GroundTruth, when: float) -> GroundTruth:
    """As it was, or will be, at a time close by."""
    shift = when - truth.time
    return dataclasses.replace(
        truth, time=when, ego=_moved(truth.ego, shift), actors=_moved(truth.actors, shift)
    )


def _moved(state: Moving, seconds: float) -> Moving:
    speed = np.maximum(state.speed + state.acceleration * seconds, 0.0)
    distance = 0.5 * (state.speed + speed) * seconds
    x, y = state.x + distance * np.cos(state.heading), state.y + distance * np.sin(state.heading)
    return dataclasses.replace(state, x=x, y=y, speed=speed)
