"""The three kinds of action: how each becomes a `Plan`, and how it is read from a stored episode."""

import cmath
import math
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import follow_arc, steering_to_curvature, travel
from epsilon.core.compiled import compiled
from epsilon.core.errors import InputError
from epsilon.core.lane import NO_LIMIT
from epsilon.core.observation import Observation
from epsilon.core.plan import Plan
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command
from epsilon.evaluation.recording import Recording
from epsilon.planning.behavior.actions import Lateral, Pace, SemanticAction
from epsilon.simulation.ground_truth import TICK

ACCELERATION, BRAKING = 3.5, 8.0  # m/s² for the actions 1 and -1
ARC_STEP, ARC_SAMPLES = 0.25, 5  # s; of the trajectory that shows where a command leads
WAYPOINT_INTERVAL, WAYPOINTS = 0.5, 6  # s
# Stored policies depend on this order.
PACES = (
    "moderate",
    "aggressive",
    "steady",
    "conservative",
    "stopping",
    "junction",
    "giving_way",
    "last_chance",
    "evasive",
    "braking",
)
SEMANTIC_ACTIONS = tuple(
    SemanticAction(Lateral(lane), Pace[pace.upper()]) for lane in (0, 1, -1) for pace in PACES
)
PUT_IN_PLACE = ("human", "sumo")  # planners whose car repeats a drive, whatever the controller commands


class Actions(Protocol):
    """One object serves one episode. An action holds until the next is taken."""

    @staticmethod
    def space() -> spaces.Space[Any]: ...

    @staticmethod
    def recorded(recording: Recording, tick: int, ticks: int) -> NDArray[Any]:
        """The action that stands for so many ticks of a stored drive."""

    def take(self, action: Any, observation: Observation) -> None:
        """Raises `InputError`, and changes nothing, if the action is unusable."""

    def plan(self, observation: Observation) -> Plan: ...


class Controls:
    """Acceleration and steering, each from -1 to 1."""

    @staticmethod
    def space() -> spaces.Box:
        return spaces.Box(-1.0, 1.0, (2,))

    @staticmethod
    def recorded(recording: Recording, tick: int, ticks: int) -> NDArray[Any]:
        columns, prefix = (
            (recording.ego, "") if recording.setup.planner in PUT_IN_PLACE else (recording.cycles, "command_")
        )
        acceleration, steering = (
            columns[prefix + name][tick : tick + ticks].mean() for name in ("acceleration", "steering")
        )
        action = acceleration / _full_pedal(acceleration), steering / recording.vehicle.max_steering
        return np.array(action, np.float32).clip(-1.0, 1.0)

    def take(self, action: Any, observation: Observation) -> None:
        pedal, wheel = (min(max(value, -1.0), 1.0) for value in _numbers(action, (2,)).tolist())
        self._command = Command(pedal * _full_pedal(pedal), wheel * observation.vehicle.max_steering)

    def plan(self, observation: Observation) -> Plan:
        ego, vehicle, command = observation.ego, observation.vehicle, self._command
        samples = np.empty((len(Trajectory.__annotations__), ARC_SAMPLES))
        start = observation.time, *ego.rear_axle(vehicle), ego.heading, ego.speed
        _arc(
            np.array(start, np.float64),
            command.acceleration,
            command.steering,
            float(vehicle.wheelbase),
            samples,
        )
        return Plan(Trajectory(*samples), command=command)


class Waypoints:
    """Metres ahead and to the left of the rear axle, at which it is to be after each half second."""

    TIMES = WAYPOINT_INTERVAL * np.arange(1, WAYPOINTS + 1)

    @staticmethod
    def space() -> spaces.Box:
        reach = np.column_stack([NO_LIMIT * Waypoints.TIMES] * 2).astype(np.float32)
        return spaces.Box(-reach, reach)

    @staticmethod
    def recorded(recording: Recording, tick: int, ticks: int) -> NDArray[Any]:
        """From the plan. One that is too short goes straight on at its last speed."""
        planned, ego = recording.trajectory(tick), recording.truth(tick).ego
        times = recording.time[tick] + Waypoints.TIMES
        beyond = np.maximum(times - planned.time[-1], 0.0) * cmath.rect(
            planned.speed[-1], planned.heading[-1]
        )
        points = np.interp(times, planned.time, planned.x + 1j * planned.y) + beyond
        points = (points - complex(*ego.rear_axle(recording.vehicle))) * cmath.rect(1.0, -ego.heading)
        return np.column_stack((points.real, points.imag)).astype(np.float32)

    def take(self, action: Any, observation: Observation) -> None:
        reach = NO_LIMIT * self.TIMES[:, None]
        points = _numbers(action, (WAYPOINTS, 2)).clip(-reach, reach)
        self._trajectory = Trajectory.from_waypoints(observation, points, WAYPOINT_INTERVAL)

    def plan(self, observation: Observation) -> Plan:
        first = self._trajectory.time.searchsorted(observation.time - 0.5 * TICK)
        return Plan(Trajectory(*(column[first:] for column in vars(self._trajectory).values())))


class Semantic:
    """A row of `SEMANTIC_ACTIONS`. EPSILON plays it out, and its motion layer makes the trajectory."""

    def __init__(self) -> None:
        from epsilon.planning.planner import EpsilonPlanner  # slow to import
        from epsilon.planning.settings import PlannerSettings

        self._planner = EpsilonPlanner(
            PlannerSettings(cfb=False)
        )  # there is no choice for branching to inform

    @staticmethod
    def space() -> spaces.Space[Any]:
        return spaces.Discrete(len(SEMANTIC_ACTIONS))

    @staticmethod
    def recorded(recording: Recording, tick: int, ticks: int) -> NDArray[Any]:
        names, first = list(map(str, SEMANTIC_ACTIONS)), recording.cycles["policy"][tick].partition(" ")[0]
        if first not in names:
            raise InputError(
                f"{recording.folder}: planner={recording.setup.planner} chose no semantic actions"
            )
        return np.array(names.index(first))

    def take(self, action: Any, observation: Observation) -> None:
        row = _numbers(action, ()).item()
        if row not in range(len(SEMANTIC_ACTIONS)):
            raise InputError(
                f"the action must be a whole number from 0 to {len(SEMANTIC_ACTIONS) - 1}, not {row:g}"
            )
        self._action = SEMANTIC_ACTIONS[int(row)]

    def plan(self, observation: Observation) -> Plan:
        return self._planner.plan(observation, self._action)


ACTIONS: Mapping[str, type[Actions]] = {"controls": Controls, "waypoints": Waypoints, "semantic": Semantic}


def _full_pedal(sign: float) -> float:
    return ACCELERATION if sign > 0.0 else BRAKING


def _numbers(action: Any, shape: tuple[int, ...]) -> Floats:
    """It may be flat, or a batch of one."""
    try:
        values = np.asarray(action, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"the action must be numbers of the shape {shape}, not {action!r:.60}") from None
    if values.squeeze().shape not in (shape, (math.prod(shape),)):
        raise InputError(f"the action must have the shape {shape}, not {values.shape}")
    if not all(map(math.isfinite, values.flat)):
        raise InputError(f"the action is not finite: {values.tolist()}")
    return values.reshape(shape)


@compiled
def _arc(start: Floats, acceleration: float, steering: float, wheelbase: float, samples: Floats) -> None:
    """Fill in the fields of a `Trajectory`, a row each, for a command that is held."""
    time, x, y, heading, speed = start
    curvature = steering_to_curvature(steering, wheelbase)
    for k in range(samples.shape[1]):
        for field, value in enumerate((time + k * ARC_STEP, x, y, heading, speed, acceleration, curvature)):
            samples[field, k] = value
        distance, speed = travel(max(speed, 0.0), acceleration, ARC_STEP)
        x, y, _, _ = follow_arc(x, y, math.cos(heading), math.sin(heading), curvature, distance)
        heading += curvature * distance
