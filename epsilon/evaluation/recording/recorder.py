"""Collects an episode tick by tick."""

import dataclasses
import math
from collections.abc import Iterable
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Light
from epsilon.core.observation import Mission, Observation
from epsilon.core.plan import Plan
from epsilon.core.tracklets import ActorKind
from epsilon.core.vehicle import Command
from epsilon.evaluation.recording.columns import ACTOR_COLUMNS, CYCLE_COLUMNS, SMOOTH_COLUMNS, STAGE_PREFIX
from epsilon.evaluation.recording.lanes import lanes_near, store_lane
from epsilon.evaluation.recording.parquet import Columns
from epsilon.evaluation.recording.playback import PlaybackWriter
from epsilon.evaluation.recording.recording import Recording
from epsilon.evaluation.recording.scene import Scene
from epsilon.evaluation.recording.setup import Setup
from epsilon.simulation.ground_truth import EGO_ID, GroundTruth

TRACE_STEP = 2.0**-20  # about a millionth; a power of two leaves zero bits, which compress

_actor_columns = attrgetter(*ACTOR_COLUMNS)
_cycle_columns = itemgetter(*CYCLE_COLUMNS)


class Recorder:
    """Call `record` once a tick and `finish` once. It only reads what it is given."""

    def __init__(self, setup: Setup, lanes: Iterable[Lane] = ()) -> None:
        self._lanes = tuple(lanes)
        self._scene = Scene(setup)
        self._playback = PlaybackWriter()
        self._ego: list[tuple[float, float, float]] = []  # time, steering and yaw rate
        self._actors: list[Floats] = []  # (len(ACTOR_COLUMNS), 1 + N) each, the ego first
        self._cycles: list[tuple[Any, ...]] = []
        self._timings: dict[str, dict[int, float]] = {}  # by stage and cycle
        self._mission: Mission | None = None
        self._lights: dict[int, Light] = {}

    def record(
        self,
        truth: GroundTruth,
        observation: Observation | None = None,
        plan: Plan | None = None,
        command: Command | None = None,
        horizon: Floats | None = None,
        cycle_ms: float = math.nan,
    ) -> None:
        """Add a tick. The last one, where nothing is planned any more, has only `truth`."""
        tick = len(self._ego)
        self._add_truth(tick, truth)
        if observation is not None and plan is not None and command is not None:
            self._playback.add(tick, observation, plan, horizon)
            self._add_cycle(tick, truth.time, plan, command, cycle_ms)

    def note_input(self, time: float, text: str) -> None:
        """A person's input, which marks the episode as interactive."""
        self._scene.inputs.append((float(time), text))

    def finish(self, error: str | None = None, stopped: bool = False) -> Recording:
        """`error` says why the episode could not go on; `stopped`, that a person ended it."""
        trace = self._trace()
        ego = trace["id"] == EGO_ID
        positions = np.column_stack((trace["x"][ego], trace["y"][ego]))
        lanes = lanes_near(self._lanes, positions[np.isfinite(positions).all(axis=1)])
        scene = dataclasses.replace(
            self._scene, error=error, stopped=stopped, lanes=[store_lane(lane) for lane in lanes]
        )
        return Recording(scene, trace, self._cycle_table(), self._playback.finish())

    def _add_truth(self, tick: int, truth: GroundTruth) -> None:
        ego, vehicle, scene = truth.ego, truth.vehicle, self._scene
        actors = np.empty((len(ACTOR_COLUMNS), 1 + len(truth.actors)))
        actors[:, 0] = _ego_column(truth)
        actors[:, 1:] = _actor_columns(truth.actors)
        self._actors.append(actors)
        self._ego.append((truth.time, ego.steering, ego.yaw_rate))
        scene.vehicle = vehicle
        if truth.mission != self._mission:
            self._mission = truth.mission
            scene.missions.append((tick, truth.mission))
        if truth.lights != self._lights:
            for signal in sorted({*self._lights, *truth.lights}):
                light = truth.lights.get(signal, Light.GREEN)
                if light != self._lights.get(signal):
                    scene.lights.append((tick, int(signal), int(light)))
            self._lights = dict(truth.lights)
        scene.collisions.extend((tick, int(actor)) for actor in truth.collisions)
        if truth.off_road:
            scene.off_road.append(tick)
        if truth.finished and scene.finished is None:
            scene.finished = tick

    def _add_cycle(self, tick: int, time: float, plan: Plan, command: Command, cycle_ms: float) -> None:
        decision = plan.decision
        for stage, milliseconds in plan.timings.items():
            self._timings.setdefault(stage, {})[len(self._cycles)] = milliseconds
        row = {
            "t": time,
            "tick": tick,
            "status": plan.status.value,
            "policy": "" if decision is None else " ".join(decision.policy),
            "efficiency_cost": math.nan if decision is None else decision.efficiency_cost,
            "safety_cost": math.nan if decision is None else decision.safety_cost,
            "navigation_cost": math.nan if decision is None else decision.navigation_cost,
            "changing": plan.changing,
            "backup": plan.backup.value,
            "rss_override": plan.rss_override,
            "held_up_by": str(plan.held_up_by),
            "policies": plan.policies,
            "rollouts": plan.rollouts,
            "command_acceleration": command.acceleration,
            "command_steering": command.steering,
            "grid_tick": self._playback.grid_tick,
            "cycle_ms": cycle_ms,
        }
        self._cycles.append(_cycle_columns(row))

    def _trace(self) -> Columns:
        counts = [actors.shape[1] for actors in self._actors]
        rows = np.concatenate([np.empty((len(ACTOR_COLUMNS), 0)), *self._actors], axis=1)
        self._actors.clear()
        time, steering, yaw_rate = np.reshape(self._ego, (-1, 3)).T
        trace: dict[str, Any] = {"t": np.repeat(time, counts)}
        for (name, dtype), column in zip(ACTOR_COLUMNS.items(), rows, strict=True):
            if name in SMOOTH_COLUMNS:
                column[:] = np.rint(column / TRACE_STEP) * TRACE_STEP
            trace[name] = column.astype(dtype, copy=False)
        for name, values in (("steering", steering), ("yaw_rate", yaw_rate)):
            trace[name] = np.full(len(trace["t"]), np.nan)
            trace[name][trace["id"] == EGO_ID] = values
        return trace

    def _cycle_table(self) -> Columns:
        table: dict[str, Any] = {
            name: np.array([row[column] for row in self._cycles], dtype)
            for column, (name, dtype) in enumerate(CYCLE_COLUMNS.items())
        }
        for stage, times in self._timings.items():
            table[STAGE_PREFIX + stage] = np.array(
                [times.get(k, 0.0) for k in range(len(self._cycles))], float
            )
        return table


def _ego_column(truth: GroundTruth) -> list[float]:
    own = {"id": EGO_ID, "kind": ActorKind.CAR, **vars(truth.ego), **vars(truth.vehicle)}
    return [own[name] for name in ACTOR_COLUMNS]
