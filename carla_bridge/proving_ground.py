"""The ego alone on a wide, straight road, where its response can be measured."""

import math
from collections.abc import Callable

import numpy as np

from carla_bridge.actors.chassis import Chassis
from carla_bridge.actors.ego import EgoCar
from carla_bridge.actors.spawning import hold
from carla_bridge.connection import Connection
from carla_bridge.driving.calibration import TYPICAL, Calibration
from carla_bridge.driving.pedals import PedalMap, approach
from carla_bridge.driving.slope import slope
from carla_bridge.driving.steering import GAIN_RANGE
from carla_bridge.scene import Scene
from carla_bridge.settings import CarlaSettings
from epsilon.core.errors import BackendError
from epsilon.core.tracklets import Tracklets
from epsilon.core.vehicle import Command, EgoState
from epsilon.road.builtin import build_road
from epsilon.road.specs import Highway

ROAD = Highway(lanes=7, lane_width=5.0, length=500.0)
START = (30.0, 15.0, 0.0)  # x, y and heading, in the middle lane
SPEEDS = (1.5, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0)  # m/s
PEDALS = (-1.0, -0.5, -0.2, 0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0)
HELD_TICKS = 14  # at the speed, while engine and pedal settle
FREE_TICKS = 5  # over which the acceleration is taken
LEAST_STEP = 0.001  # m/s² from one pedal to the next, so that the map can be inverted
LEAST_DRIVE = 0.5  # m/s² that full throttle must add
TURN_SPEED = 8.0  # m/s
TURN_CURVATURE = 0.02  # 1/m
TURN_TICKS = 30
PROFILE = ((2.0, 100), (0.0, 30), (-2.0, 40), (1.0, 40), (-4.0, 20))  # (m/s², ticks), from rest
PROFILE_LAG = 0.25  # s by which a good car may follow it


class ProvingGround:
    """Replaces the server's world. Close it before the connection."""

    def __init__(self, connection: Connection, settings: CarlaSettings) -> None:
        self._connection, self._settings = connection, settings
        self._scene = Scene(connection, connection.build_world(build_road(ROAD).opendrive or ""), settings)

    def spawn(self) -> Chassis:
        self._scene.set_up(EgoState(*START, 0.0), Tracklets.of(()), TYPICAL)
        return self._scene.ego.chassis

    def close(self) -> None:
        self._scene.sensors.stop()

    def _hold(self, speed: float, pedal: float) -> None:
        ego = self._scene.ego
        controls = ego.controls(pedal, 0.0, ego.chassis.gear(speed))
        for _ in range(HELD_TICKS):
            self._scene.advance([*hold(ego.actor, ego.mark, speed), controls])

    def acceleration(self, speed: float, pedal: float) -> float:
        """m/s², in the gear for that speed."""
        self._hold(speed, pedal)
        speeds = [self._scene.ego.state.speed]
        for _ in range(FREE_TICKS):
            self._scene.advance([])
            if len(speeds) < 2 or self._scene.ego.state.speed > 0.0:
                speeds.append(self._scene.ego.state.speed)
        return slope(speeds)

    def turn_share(self, side: int) -> float:
        """The curvature driven over that which the steering map expects, without feedback."""
        ego, curvature = self._scene.ego, side * TURN_CURVATURE
        self._hold(TURN_SPEED, 0.0)
        for _ in range(TURN_TICKS):
            steer = ego.chassis.steering.steer(curvature, ego.state.speed)
            self._scene.advance([ego.controls(float(ego.state.speed < TURN_SPEED) * 0.6, steer)])
        return ego.state.yaw_rate / (max(ego.state.speed, 0.1) * curvature)

    def tracking_error(self, calibration: Calibration) -> float:
        """RMS, in m/s², between the car's acceleration and a profile of commands."""
        scene, old = self._scene, self._scene.ego
        start = EgoState(*START, 0.0)
        scene.run_in(
            EgoCar(old.actor, old.chassis, old.body, start, calibration, self._settings.driving), 0.0
        )
        expected, errors = 0.0, []
        for acceleration, ticks in PROFILE:
            for _ in range(ticks):
                scene.advance(scene.ego.drive(Command(acceleration, 0.0)))
                expected += (acceleration - expected) * approach(PROFILE_LAG)
                errors.append(scene.ego.state.acceleration - expected)
        return math.sqrt(np.mean(np.square(errors)))

    def calibrate(self, on_speed: Callable[[float], None]) -> Calibration:
        """`on_speed` hears of each speed before it is measured."""
        rows = []
        for speed in SPEEDS:
            on_speed(speed)
            row = np.array([self.acceleration(speed, pedal) for pedal in PEDALS])
            rising = np.maximum.accumulate(row.round(3)) + LEAST_STEP * np.arange(len(row))
            rows.append(tuple(rising.round(3).tolist()))
        share = 0.5 * (self.turn_share(1) + self.turn_share(-1))
        drives = rows[1][-1] - rows[1][PEDALS.index(0.0)] > LEAST_DRIVE
        if not (drives and 1.0 / GAIN_RANGE[1] < share < 1.0 / GAIN_RANGE[0]):
            part = "steering" if drives else "throttle"
            raise BackendError(f"the car does not answer its {part}; see `epsilon doctor backend=carla`")
        return Calibration(
            blueprint=self._settings.blueprint,
            server=self._connection.server,
            steering_gain=round(1.0 / share, 3),
            pedal_map=PedalMap(SPEEDS, PEDALS, tuple(rows)),
        )
