"""PDM-Closed's cycle: forecast, propose, roll out, score, and brake if even the best one collides."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Light
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.plan import Decision, Motion, Plan, PlanStatus
from epsilon.core.records import Table, as_record, table, tables
from epsilon.core.tracklets import Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.planning.baselines.centre_line import CentreLine, trajectory_along
from epsilon.planning.baselines.pdm_closed.forecast import Forecaster, Object
from epsilon.planning.baselines.pdm_closed.proposals import Footprint, Pose, Start, place_objects, propose
from epsilon.planning.baselines.pdm_closed.rollout import SPEED_GAIN, roll_out
from epsilon.planning.baselines.pdm_closed.scoring import ACCELERATION, Scores
from epsilon.planning.baselines.pdm_closed.settings import (
    FORECAST_STEPS,
    OUTPUT_STEPS,
    SCORED_STEPS,
    STEP,
    PdmClosedSettings,
)
from epsilon.planning.scene.inputs import checked
from epsilon.planning.scene.obstacles import obstacle_boxes
from epsilon.road.frenet import point_at
from epsilon.road.path import Path

EMERGENCY_TIME = 2.0  # s to an at-fault collision
EMERGENCY_SPEED = 5.0  # m/s, above which there is no emergency stop
TIMES: Floats = np.arange(OUTPUT_STEPS + 1, dtype=np.float64) * STEP
DECISION_STEPS = slice(0, 51, 2)  # five seconds in steps of 0.2, as a `Decision` has them


@dataclass(frozen=True, eq=False)
class _Choice:
    trajectory: Trajectory
    status: PlanStatus
    objects: Table[Object]


class PdmClosedPlanner:
    """Call `plan` with each observation. One object drives one episode."""

    def __init__(self, settings: PdmClosedSettings | None = None) -> None:
        self._settings = settings = settings or PdmClosedSettings()
        self._policy = as_record(settings.idm)
        self._line, self._forecaster = CentreLine(), Forecaster(settings)
        # In the order in which ties are settled: the centre path first, and then the slower target.
        shares = np.arange(1, settings.speeds + 1) / settings.speeds
        self._proposals = list(
            itertools.product((0.0, -float(settings.offset), float(settings.offset)), shares)
        )
        self._choice: _Choice | None = None
        self._obstacles: tuple[OccupancyGrid | None, Path, Tracklets] | None = None

    def plan(self, observation: Observation) -> Plan:
        """It decides every 0.1 s, and keeps to its decision in between."""
        observation, tracklets = checked(observation)
        age = math.inf if self._choice is None else observation.time - self._choice.trajectory.time[0]
        count = 0
        if self._choice is None or not 0.0 < age < STEP - 1e-6:
            self._choice, age, count = self._choose(observation, tracklets), 0.0, len(self._proposals)
        chosen = vars(self._choice.trajectory)
        later = {name: np.interp(TIMES[:-1] + age, TIMES, values) for name, values in chosen.items()}
        trajectory = Trajectory(**later)
        decision = _decision(trajectory, observation.vehicle.rear_axle, self._choice.objects, age)
        return Plan(trajectory, self._choice.status, decision, policies=len(self._proposals), rollouts=count)

    def _choose(self, observation: Observation, tracklets: Tracklets) -> _Choice:
        ego, vehicle, path = observation.ego, observation.vehicle, self._line.update(observation)
        objects = self._forecaster.objects(observation, tracklets, self._static(observation.grid, path))
        limit = float(
            min(point_at(path.points, self._line.s).speed_limit, observation.mission.preferred_speed)
        )
        start = self._start(observation, path, limit)
        placed = tables(Footprint, (OUTPUT_STEPS + 1) // FORECAST_STEPS + 1, len(objects))
        place_objects(path.points, start, objects, placed)
        proposals = tables(Pose, len(self._proposals), SCORED_STEPS + 1)
        for row, (offset, share) in enumerate(self._proposals):
            propose(self._policy, path.points, start, objects, placed, offset, share * limit, proposals[row])
        scores = Scores(self._line, path, vehicle, roll_out(proposals, ego, vehicle), objects)
        best = scores.best(self._settings.weights)
        if scores.encounters[best].collision_time <= EMERGENCY_TIME and ego.speed <= EMERGENCY_SPEED:
            return _Choice(_emergency_stop(observation), PlanStatus.FALLBACK, objects)
        (offset, share), poses = self._proposals[best], table(Pose, OUTPUT_STEPS + 1)
        propose(self._policy, path.points, start, objects, placed, offset, share * limit, poses)
        speed = poses["speed"].copy()
        acceleration = np.diff(speed, append=speed[-1]) / STEP
        trajectory = trajectory_along(path, offset, observation.time + TIMES, poses["s"], speed, acceleration)
        return _Choice(trajectory, PlanStatus.NOMINAL, objects)

    def _start(self, observation: Observation, path: Path, limit: float) -> Start:
        """A red light holds until the ego is wholly past its line. Yellow and stop signs mean nothing."""
        vehicle, s = observation.vehicle, self._line.s
        front = vehicle.rear_axle + 0.5 * vehicle.length
        red = [
            start + line.s
            for lane, start in zip(path.lanes, path.starts.tolist(), strict=True)
            for line in lane.stop_lines
            if line.signal is not None and observation.lights.get(line.signal) == Light.RED
        ]
        red_line = min((line for line in red if line > s + front - vehicle.length), default=math.inf)
        speed = observation.ego.speed
        strip_end = s + front + TIMES[-1] * max(limit, speed)
        return as_record(Start(s, speed, front, 0.5 * vehicle.width, strip_end, red_line, path.length))

    def _static(self, grid: OccupancyGrid | None, path: Path) -> Tracklets:
        if self._obstacles is None or self._obstacles[:2] != (grid, path):
            self._obstacles = grid, path, Tracklets.of(()) if grid is None else obstacle_boxes(grid, path)
        return self._obstacles[2]


def _emergency_stop(observation: Observation) -> Trajectory:
    """Straight on, with the braking that nuPlan's tracker makes of the published constant reference speed."""
    ego = observation.ego
    reference = 1.1 * (ego.speed + max(-10.0 * ego.speed, ACCELERATION[0]))
    braking = max(SPEED_GAIN * (ego.speed - reference), 1e-3)
    moving = np.minimum(TIMES, ego.speed / braking)
    speed, travel = (
        np.maximum(ego.speed - braking * moving, 0.0),
        (ego.speed - 0.5 * braking * moving) * moving,
    )
    (x, y), heading = ego.rear_axle(observation.vehicle), np.full(len(TIMES), float(ego.heading))
    x_path, y_path = x + travel * np.cos(heading), y + travel * np.sin(heading)
    acceleration = -braking * (moving == TIMES)
    return Trajectory(observation.time + TIMES, x_path, y_path, heading, speed, acceleration, 0.0 * TIMES)


def _decision(trajectory: Trajectory, rear_axle: float, objects: Table[Object], age: float) -> Decision:
    """The chosen proposal beside the forecast, so that the paper's safety cost can be taken of it."""
    time, heading = TIMES[DECISION_STEPS], trajectory.heading[DECISION_STEPS]
    x, y = trajectory.x[DECISION_STEPS], trajectory.y[DECISION_STEPS]
    ego = Motion(
        x + rear_axle * np.cos(heading),
        y + rear_axle * np.sin(heading),
        heading,
        trajectory.speed[DECISION_STEPS],
    )
    travel: Floats = (time[:, None] + age) * objects["speed"]
    others = Motion(
        objects["x"] + travel * objects["cos"],
        objects["y"] + travel * objects["sin"],
        np.broadcast_to(objects["heading"], travel.shape),
        np.broadcast_to(objects["speed"], travel.shape),
    )
    return Decision(time, ego, objects["id"], objects["length"], objects["width"], others)
