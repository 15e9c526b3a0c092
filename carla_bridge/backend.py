"""The CARLA backend: the server moves the ego by its pedals, and everyone else as the director says."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from carla_bridge.driving.calibration import find_calibration
from carla_bridge.settings import CarlaSettings
from carla_bridge.versions import require_client
from epsilon.core.errors import InputError
from epsilon.core.plan import Plan
from epsilon.core.vehicle import Command
from epsilon.documents.paths import typed_path
from epsilon.road.opendrive import parse_opendrive
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.contact import touching
from epsilon.simulation.director import Director
from epsilon.simulation.ground_truth import TICK, GroundTruth
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.library import load_road
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings

if TYPE_CHECKING:
    from carla_bridge.actors.lights import Lights
    from carla_bridge.scene import Scene


class CarlaBackend:
    """A `Backend`. `watched` says that a HUD is there to show the chase camera."""

    def __init__(self, settings: CarlaSettings | None = None, watched: bool = False) -> None:
        require_client()
        from carla_bridge.connection import Connection

        self._settings = settings = settings or CarlaSettings()
        self._filming = watched and settings.camera.enabled and not settings.no_rendering
        self._connection = Connection(settings)
        self._scene: Scene | None = None
        self._lights: Lights | None = None
        self._details = {"backend": "carla", "blueprint": settings.blueprint}

    def start(self, scenario: Scenario, map: str | None, traffic: TrafficSettings, seed: int) -> GroundTruth:
        from carla_bridge.actors.lights import Lights
        from carla_bridge.scene import Scene

        self.close()
        connection, settings = self._connection, self._settings
        with connection.guarded():
            world_map = self._load(scenario, map)
            self._director = Director(scenario, self._road, traffic, seed)
            calibration = find_calibration(settings.calibration, settings.blueprint, connection.server)
            self._details["calibration"] = calibration.label
            self._lights = Lights(connection.world, self._road.signals)
            self._scene = Scene(connection, world_map, settings)
            camera = settings.camera if self._filming else None
            start = self._director.ego_start  # a run-in goes forwards, even if the scenario then reverses
            start = dataclasses.replace(start, speed=max(start.speed, 0.0))
            self._scene.set_up(start, self._director.cast, calibration, camera)
            self._ticks, self._duration = 0, scenario.duration
            return self._observe(self._scene)

    def _load(self, scenario: Scenario, map: str | None) -> Any:
        """A file is read here first, because one that is wrong would crash the server."""
        connection = self._connection
        if map is None and isinstance(scenario, ImportedScenario):
            map = scenario.town
        is_town = map is not None and not (Path(map).suffix or typed_path(map).is_file())
        own = None if is_town else load_road(scenario, map)
        if own is not None and own.opendrive is None:
            raise InputError(
                f"{scenario.name} has lanes but no OpenDRIVE map, from which CARLA builds its world; "
                "use backend=embedded"
            )
        connection.open()
        self._details |= {"server": connection.server, "client": connection.client_version}
        if own is not None:
            self._road = own
            return connection.build_world(own.opendrive or "")
        world_map = connection.load_town(str(map))
        self._road = parse_opendrive(world_map.to_opendrive(), world_map.name.rpartition("/")[2])
        return world_map

    def step(self, command: Command) -> GroundTruth:
        scene = self._scene
        if scene is None:
            raise ValueError("the backend has not been started")
        with self._connection.guarded():
            update = self._director.direct(command.indicator)
            controls = scene.ego.drive(command) if update.ego is None else scene.carry_ego(update.ego)
            controls += scene.cast.signal(scene.ego.actor, command.indicator)
            scene.advance(controls + scene.cast.follow(update.targets, update.spawned))
            self._ticks += 1
            return self._observe(scene)

    def _observe(self, scene: "Scene") -> GroundTruth:
        """Boxes that overlap count as on the embedded backend; the sensor adds scenery and strangers."""
        time, ego, actors = self._ticks * TICK, scene.ego, scene.cast.tracklets
        collisions = scene.sensed_collisions(last=time > self._duration - 0.5 * TICK)
        collisions.update(touching(ego.state, ego.geometry, actors))
        truth = self._director.observe(time, ego.state, ego.geometry, actors, tuple(sorted(collisions)))
        if self._lights:
            self._lights.show(truth.lights)
        return truth

    @property
    def road(self) -> RoadMap:
        return self._road

    @property
    def camera(self) -> NDArray[np.uint8] | None:
        """The chase camera's latest picture, as (height, width, 3) RGB."""
        return self._scene.sensors.image if self._scene else None

    def draw(self, plan: Plan) -> None:
        """Show the plan in the server's window, if the settings ask for it."""
        if self._scene and self._settings.draw:
            with self._connection.guarded():
                self._scene.draw(plan.trajectory)

    def describe(self) -> Mapping[str, str]:
        return dict(self._details)

    def close(self) -> None:
        scene, lights, self._scene, self._lights = self._scene, self._lights, None, None
        try:
            if scene:
                scene.sensors.stop()
            if lights:
                lights.release()
        finally:
            self._connection.close()
