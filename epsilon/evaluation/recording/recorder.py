"""Collects an episode tick by tick."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Light, Side
from epsilon.core.observation import Mission, Observation
from epsilon.core.plan import Backup, Plan, PlanStatus
from epsilon.core.vehicle import Command
from epsilon.evaluation.recording.columns import CYCLE_COLUMNS, STAGE_PREFIX
from epsilon.evaluation.recording.lanes import lanes_near, store_lane
from epsilon.evaluation.recording.parquet import Columns
from epsilon.evaluation.recording.playback import PlaybackWriter
from epsilon.evaluation.recording.recording import Recording
from epsilon.evaluation.recording.scene import Scene
from epsilon.evaluation.recording.setup import Setup
from epsilon.evaluation.recording.trace import TraceWriter
from epsilon.road.graph import LaneGraph
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import EGO_ID, GroundTruth

_cycle_columns = itemgetter(*CYCLE_COLUMNS)
_NO_PLAYBACK = PlaybackWriter().finish()


class Recorder:
    """Call `record`, or its four steps, once a tick, and `finish` once. It copies what it is given."""

    def __init__(self, setup: Setup, lanes: Iterable[Lane] = ()) -> None:
        self._lanes = tuple(lanes)
        self._heights: Mapping[int, Floats] = {}
        self._scene = Scene(setup)
        self._playback = PlaybackWriter()
        self._trace = TraceWriter()
        self.ticks, self._time = 0, 0.0  # s, of the present one
        self._cycles: list[tuple[Any, ...]] = []
        self._timings: dict[str, dict[int, float]] = {}  # by stage and cycle
        self._planned: dict[str, Any] = {}  # the present cycle's row, until its command is known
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
        self.add_truth(truth)
        if observation is not None and plan is not None and command is not None:
            self.add_observation(observation)
            self.add_plan(plan)
            self.add_command(command, horizon, cycle_ms)

    @property
    def setup(self) -> Setup:
        return self._scene.setup

    @functools.cached_property
    def graph(self) -> LaneGraph:
        return LaneGraph(self._lanes, self._heights)

    def since(self, first: int) -> Recording:
        """The ground truth from that tick to the present one, for the rules of the road."""
        scene = Scene(self.setup, self._scene.vehicle)
        scene.missions = [(max(tick - first, 0), mission) for tick, mission in self._scene.missions]
        scene.lights = [(max(tick - first, 0), signal, light) for tick, signal, light in self._scene.lights]
        return Recording(scene, self._trace.since(first), {}, _NO_PLAYBACK, graph=self.graph)

    def note_map(self, road: RoadMap) -> None:
        """What the map says beyond its lanes."""
        self._heights, self._scene.unknown_signs = road.heights, list(road.unknown_signs)

    def note_input(self, time: float, text: str) -> None:
        """A person's input, which marks the episode as interactive."""
        self._scene.inputs.append((float(time), text))

    def finish(
        self, error: str | None = None, stopped: bool = False, failed_part: str | None = None
    ) -> Recording:
        """`error` says why the episode could not go on, and `failed_part` whose fault that was."""
        trace = self._trace.since(0)
        ego = trace["id"] == EGO_ID
        positions = np.column_stack((trace["x"][ego], trace["y"][ego]))
        near = lanes_near(self._lanes, positions[np.isfinite(positions).all(axis=1)])
        scene = dataclasses.replace(
            self._scene, error=error, failed_part=failed_part, stopped=stopped, lanes=[*map(store_lane, near)]
        )
        if any(np.any(each) for each in self._heights.values()):
            scene.heights = {
                k.id: self._heights[k.id].round(1).tolist() for k in near if k.id in self._heights
            }
        return Recording(scene, trace, self._cycle_table(), self._playback.finish())

    def add_truth(self, truth: GroundTruth) -> None:
        """Begins a tick."""
        tick, scene = self.ticks, self._scene
        self._trace.add(truth)
        self.ticks, self._time, scene.vehicle = tick + 1, truth.time, truth.vehicle
        if truth.mission != self._mission:
            self._mission = truth.mission
            scene.missions.append((tick, truth.mission))
        if truth.lights != self._lights:
            for signal in sorted({*self._lights, *truth.lights}):
                light = truth.lights.get(signal, Light.DARK)
                if light != self._lights.get(signal):
                    scene.lights.append((tick, int(signal), int(light)))
            self._lights = dict(truth.lights)
        scene.collisions.extend((tick, int(actor)) for actor in truth.collisions)
        if truth.off_road:
            scene.off_road.append(tick)
        if truth.finished and scene.finished is None:
            scene.finished = tick

    def add_observation(self, observation: Observation) -> None:
        self._playback.add_observation(self.ticks - 1, observation)
        self._scene.sight = float(observation.sight) if math.isfinite(observation.sight) else None
        self._scene.occlusion = bool(observation.occlusion)

    def add_plan(self, plan: Plan) -> None:
        """A value of the wrong type raises here, where the planner gets the blame, and not in `finish`."""
        tick, decision = self.ticks - 1, plan.decision
        self._playback.add_plan(tick, plan)
        for stage, milliseconds in plan.timings.items():
            self._timings.setdefault(str(stage), {})[len(self._cycles)] = float(milliseconds)
        self._planned = {
            "t": self._time,
            "tick": tick,
            "status": PlanStatus(plan.status).value,
            "policy": "" if decision is None else " ".join(decision.policy),
            "efficiency_cost": math.nan if decision is None else float(decision.efficiency_cost),
            "safety_cost": math.nan if decision is None else float(decision.safety_cost),
            "navigation_cost": math.nan if decision is None else float(decision.navigation_cost),
            "changing": Side(plan.changing),
            "backup": Backup(plan.backup).value,
            "rss_override": bool(plan.rss_override),
            "held_up_by": str(plan.held_up_by),
            "policies": np.int64(int(plan.policies)),
            "rollouts": np.int64(int(plan.rollouts)),
        }

    def add_command(self, command: Command, horizon: Floats | None, cycle_ms: float) -> None:
        if horizon is not None:
            self._playback.add_horizon(self.ticks - 1, horizon)
        row = self._planned | {
            "command_acceleration": command.acceleration,
            "command_steering": command.steering,
            "grid_tick": self._playback.grid_tick,
            "cycle_ms": cycle_ms,
        }
        self._cycles.append(_cycle_columns(row))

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
