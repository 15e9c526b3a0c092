"""The embedded backend: the plant moves the ego, and everyone else goes exactly where directed."""

import math
from collections.abc import Mapping

from epsilon.core.vehicle import Command
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.contact import touching
from epsilon.simulation.director import Director
from epsilon.simulation.ground_truth import TICK, GroundTruth
from epsilon.simulation.library import load_road
from epsilon.simulation.plant import Plant, PlantSettings
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


class EmbeddedBackend:
    def __init__(self, settings: PlantSettings | None = None) -> None:
        self._settings = settings or PlantSettings()

    def start(self, scenario: Scenario, map: str | None, traffic: TrafficSettings, seed: int) -> GroundTruth:
        self._road = load_road(scenario, map)
        self._director = Director(scenario, self._road, traffic, seed)
        self._vehicle = self._director.vehicle
        self._plant = Plant(self._settings, self._vehicle, self._director.ego_start)
        self._ticks = 0
        return self._director.observe(0.0, self._director.ego_start, self._vehicle, self._director.cast)

    def step(self, command: Command) -> GroundTruth:
        if not (math.isfinite(command.acceleration) and math.isfinite(command.steering)):
            raise ValueError(f"the controller's command is not finite: {command}")
        update = self._director.direct(command.indicator)
        if update.ego is not None:
            self._plant.put(update.ego)
        actors, ego = update.targets, update.ego or self._plant.step(command, TICK)
        self._ticks += 1
        collisions = touching(ego, self._vehicle, actors)
        return self._director.observe(self._ticks * TICK, ego, self._vehicle, actors, collisions)

    @property
    def road(self) -> RoadMap:
        return self._road

    def describe(self) -> Mapping[str, str]:
        return {"backend": "embedded"}

    def close(self) -> None:
        """There is nothing to release."""
