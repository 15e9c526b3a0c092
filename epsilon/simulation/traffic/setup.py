"""The traffic of one episode: its settings, and who drives it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from epsilon.core.vehicle import Command
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import GroundTruth
from epsilon.simulation.settings import TrafficSettings

Pilot = Callable[[GroundTruth], Command]  # the software of one more car; the truth is as seen from its seat


@dataclass(frozen=True)
class Traffic(TrafficSettings):
    """A backend hands it on to the director unopened, so every backend has every model of the drivers."""

    drivers: Callable[[RoadMap], Any] | None = None  # builds the `Drivers`; by default they are the IDM's
    pilot: Callable[[RoadMap, int, str], Pilot] | None = None  # from an actor's id and its planner's name
