"""The closed loop: backend, perception, planner and controller, once a tick, with everything recorded."""

import copy
import dataclasses
import math
from collections.abc import Callable, Sequence

from epsilon.core.copying import Copier, own_copy
from epsilon.core.observation import Observation
from epsilon.core.plan import Plan
from epsilon.evaluation.car import Car, Stack
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.pulse import Pulse
from epsilon.evaluation.recording import Frame, Recording, Setup
from epsilon.evaluation.watcher import Image, UserInput, Watcher
from epsilon.simulation.backend import Backend
from epsilon.simulation.ground_truth import TICK, GroundTruth


class Episode:
    """One drive on a backend that has been started, and has given `truth`.

    `drive` runs it with the stack's planner. To step it from outside, call `observe` and `act` in turn until
    it is `over`. If any of these raises, `pulse` names the part, and `finish` has what came before.
    """

    def __init__(
        self,
        setup: Setup,
        backend: Backend,
        truth: GroundTruth,
        stack: Stack,
        pulse: Pulse,
        interruption: Interruption,
        watcher: Watcher | None = None,
        others: Sequence[Car] = (),
    ) -> None:
        """`others` are the cars that further planners drive. The director calls them."""
        self._others = others
        self.ego = Car(setup, backend.road, stack, pulse, interruption)
        self._backend, self._pulse, self._interruption = backend, pulse, interruption
        self._ticks, self._last_tick = 0, math.ceil((setup.duration or 0.0) / TICK - 1e-6)
        self._watcher, self._for_watcher, self._user_input = watcher, Copier(), UserInput()
        self._see(truth)
        if watcher is not None:
            with pulse.running("watcher", math.inf):
                watcher.begin(copy.deepcopy(setup), own_copy(dataclasses.replace(backend.road)))

    @property
    def over(self) -> bool:
        return self.ego.decided or self._ticks >= self._last_tick or self._user_input.stop

    @property
    def camera(self) -> Image | None:
        return getattr(self._backend, "camera", None)

    def drive(self, on_tick: Callable[[float], None]) -> None:
        """`on_tick` gets the share done."""
        while not self.over:
            self.act(self.ego.plan(self.observe()))
            on_tick(self._ticks / self._last_tick)
        if self._watcher is not None and not self._user_input.stop:
            self._show(self._watcher, Frame(self.ego.truth))

    def observe(self) -> Observation:
        return self.ego.observe()

    def act(self, plan: Plan) -> None:
        """Follow the plan for one tick."""
        command = self.ego.follow(plan)
        if draw := getattr(self._backend, "draw", None):
            with self._pulse.running("backend"):
                draw(plan)
        if self._watcher is not None:
            user_input = self._show(self._watcher, self._followed().frame())
            for change in user_input.changes_since(self._user_input):
                self.ego.recorder.note_input(self.ego.truth.time, change)
            self._user_input = user_input
        with self._pulse.running("backend"):
            truth = self._backend.step(command)
        self._ticks += 1
        self._see(truth)

    def finish(self, error: str | None = None, failed_part: str | None = None) -> Recording:
        return self.ego.recorder.finish(error, self._user_input.stop, failed_part)

    def _followed(self) -> Car:
        return [self.ego, *self._others][self._user_input.follow % (1 + len(self._others))]

    def _see(self, truth: GroundTruth) -> None:
        self._pulse.ticks = self._ticks + 1
        if self._watcher is not None:
            truth = dataclasses.replace(truth, mission=self._user_input.applied_to(truth.mission))
        self.ego.see(truth)

    def _show(self, watcher: Watcher, frame: Frame) -> UserInput:
        """A person may pause for as long as they like."""
        with self._pulse.running("watcher", math.inf), self._interruption.allowed():
            return watcher.watch(self._for_watcher(frame), self.camera)
