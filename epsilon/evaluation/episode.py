"""The closed loop: backend, perception, planner and controller, once a tick, with everything recorded."""

import dataclasses
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from epsilon.core.errors import InputError
from epsilon.core.plan import Controller, Planner
from epsilon.core.vehicle import Command
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.recording import Frame, Recorder, Recording, Setup, make_frame
from epsilon.evaluation.watcher import UserInput, Watcher
from epsilon.perception import Perception
from epsilon.simulation.backend import Backend
from epsilon.simulation.ground_truth import TICK, GroundTruth


@dataclass(frozen=True)
class Stack:
    """The software in the car. Each part serves one episode."""

    perception: Perception
    planner: Planner
    controller: Controller


class Episode:
    """One drive on a backend that has been started. If `drive` raises, `finish` has what came before."""

    def __init__(self, setup: Setup, backend: Backend, stack: Stack, watcher: Watcher | None = None) -> None:
        self._backend = backend
        self._stack = stack
        self._watcher = watcher
        self._recorder = Recorder(setup, backend.road.lanes)
        self._user_input = UserInput()
        if watcher is not None:
            watcher.begin(setup, backend.road)

    def drive(
        self,
        truth: GroundTruth,
        duration: float,
        interruption: Interruption,
        on_tick: Callable[[float], None],
    ) -> None:
        """From `truth` until time is up or the episode is decided. `on_tick` gets the share done."""
        ticks = math.ceil(duration / TICK - 1e-6)
        for tick in range(ticks):
            if truth.collisions or truth.off_road or truth.finished or self._user_input.stop:
                break
            truth = self._backend.step(self._cycle(truth, interruption))
            on_tick((tick + 1) / ticks)
        self._recorder.record(truth)
        if self._watcher is not None and not self._user_input.stop:
            self._watcher.watch(Frame(truth), getattr(self._backend, "camera", None))

    def finish(self, error: str | None = None) -> Recording:
        return self._recorder.finish(error=error, stopped=self._user_input.stop)

    def _cycle(self, truth: GroundTruth, interruption: Interruption) -> Command:
        stack = self._stack
        if self._watcher is not None:
            truth = dataclasses.replace(truth, mission=self._user_input.applied_to(truth.mission))
        with interruption.allowed():
            observation = stack.perception.observe(truth)
            started = time.perf_counter()
            plan = stack.planner.plan(observation)
            command = stack.controller.command(observation.time, observation.ego, observation.vehicle, plan)
            cycle_ms = 1e3 * (time.perf_counter() - started)
        if not (math.isfinite(command.acceleration) and math.isfinite(command.steering)):
            raise InputError(f"the controller's command at {truth.time:.2f} s is not finite")
        horizon = stack.controller.horizon
        self._recorder.record(truth, observation, plan, command, horizon, cycle_ms=cycle_ms)
        if draw := getattr(self._backend, "draw", None):
            draw(plan)
        if self._watcher is not None:
            frame = make_frame(truth, observation, plan, command, horizon, cycle_ms)
            with interruption.allowed():
                user_input = self._watcher.watch(frame, getattr(self._backend, "camera", None))
            for change in user_input.changes_since(self._user_input):
                self._recorder.note_input(truth.time, change)
            self._user_input = user_input
        return command
