"""What an episode was asked to be."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from epsilon.formats.recorded.reference import Reference
from epsilon.simulation.scenario import Criteria


@dataclass(frozen=True)
class Setup:
    scenario: str
    planner: str
    backend: str
    seed: int
    aggressiveness: float | None = None
    perception: str = "ideal"
    map: str | None = None  # None for the scenario's own road
    varied: Mapping[str, Any] = field(default_factory=dict)  # other overridden keys, with plain values
    command: str = ""  # repeats the episode
    criteria: Criteria = field(default_factory=Criteria)
    abilities: tuple[str, ...] = ()  # those that the scenario tests
    duration: float | None = None  # s that the episode was to last
    goal: float | None = None  # m along the route from the ego's start
    actor_ids: Mapping[str, int] = field(default_factory=dict)  # of the actors that the criteria name
    reference: Reference | None = None  # of a drive in recorded traffic
    checks: Mapping[str, float] = field(default_factory=dict)  # ScenarioRunner's criteria, with their values
    details: Mapping[str, str] = field(default_factory=dict)  # of the backend, and of the scenario's file
    drivers: str | None = None  # None where a file of another format moves the traffic
    road_kind: str = ""  # of a generated scenario
    complications: tuple[str, ...] = ()
