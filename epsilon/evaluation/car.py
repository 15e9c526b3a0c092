"""The software in one car, and the record of its drive. Each part is handed a copy of its input."""

import math
import time
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.copying import Copier
from epsilon.core.errors import InputError
from epsilon.core.observation import Observation
from epsilon.core.plan import Controller, Plan, Planner
from epsilon.core.side import Side
from epsilon.core.vehicle import Command
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.plan_check import check_plan
from epsilon.evaluation.pulse import Pulse
from epsilon.evaluation.recording import Frame, Recorder, Setup, make_frame
from epsilon.perception import Perception
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import GroundTruth

CRASH_BRAKING = 8.0  # m/s²
NO_HORIZON = np.empty((0, 2))


@dataclass(frozen=True)
class Stack:
    """Each part serves one episode."""

    perception: Perception
    planner: Planner
    controller: Controller


class Car:
    """In each tick, call `see`; then, unless the drive is over, `observe`, `plan` and `follow`.

    Whatever a part returns is recorded before the next part gets it.
    """

    def __init__(
        self, setup: Setup, road: RoadMap, stack: Stack, pulse: Pulse, interruption: Interruption
    ) -> None:
        self.recorder = Recorder(setup, road.lanes)
        self.recorder.note_map(road)
        self._stack, self._pulse, self._interruption = stack, pulse, interruption
        self._copy = Copier()

    def see(self, truth: GroundTruth) -> None:
        self.truth, self._seconds = truth, 0.0
        self.recorder.add_truth(truth)

    def observe(self) -> Observation:
        """The planner's own copy."""
        observation = self.glance()
        with self._pulse.running("perception"):
            self.recorder.add_observation(observation)
            return self._copy(observation)

    def glance(self) -> Observation:
        """In place of `observe`, for a drive that is not stored: it is neither recorded nor copied."""
        with self._pulse.running("perception"), self._interruption.allowed():
            self._observation = self._stack.perception.observe(self._copy(self.truth))
        return self._observation

    def plan(self, observation: Observation) -> Plan:
        with self._pulse.running("planner"), self._interruption.allowed():
            started = time.perf_counter()
            plan = self._stack.planner.plan(observation)
            self._seconds = time.perf_counter() - started
        return plan

    def follow(self, plan: Plan) -> Command:
        with self._pulse.running("planner"), self._interruption.allowed():  # `Plan.explain` is its code
            check_plan(plan, self._observation.time)
            self.recorder.add_plan(plan)
            indicator = Side(plan.indicator)
        with self._pulse.running("planner" if plan.command else "controller"), self._interruption.allowed():
            given, horizon, seconds = (plan.command, NO_HORIZON, 0.0) if plan.command else self._track(plan)
            cycle_ms = 1e3 * (self._seconds + seconds)
            command = Command(float(given.acceleration), float(given.steering), indicator)
            if not (math.isfinite(command.acceleration) and math.isfinite(command.steering)):
                raise InputError("its command is not finite")
            self.recorder.add_command(command, horizon, cycle_ms)
        self._cycle = plan, command, horizon, cycle_ms
        return command

    def _track(self, plan: Plan) -> tuple[Command, Floats, float]:
        """The controller's command, its horizon, and the seconds that it took."""
        observation, controller = self._observation, self._stack.controller
        ego, vehicle = self._copy(observation.ego), self._copy(observation.vehicle)
        started = time.perf_counter()
        command = controller.command(observation.time, ego, vehicle, plan)
        seconds = time.perf_counter() - started
        return command, controller.horizon, seconds

    @property
    def decided(self) -> bool:
        """Whether it has crashed or arrived."""
        return bool(self.truth.collisions or self.truth.off_road or self.truth.finished)

    def pilot(self, truth: GroundTruth) -> Command:
        """A whole tick of a car other than the ego. Once its drive is decided, it brakes to a stand."""
        if not (self.recorder.ticks and self.decided):
            self.see(truth)
        return Command(-CRASH_BRAKING, 0.0) if self.decided else self.follow(self.plan(self.observe()))

    def frame(self) -> Frame:
        """Of the tick that `follow` has just ended."""
        if self.decided:
            return Frame(self.truth)
        with self._pulse.running("planner"), self._interruption.allowed():
            return make_frame(self.truth, self._observation, *self._cycle)
