"""Whether UN R157's careful and competent driver avoids the collision, which each ALKS episode records."""

import functools

from epsilon.control import MpcTracker
from epsilon.perception.ideal import IdealPerception, IdealSettings
from epsilon.planning.baselines.r157 import R157Planner
from epsilon.simulation.embedded import EmbeddedBackend
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


def file_details(scenario: Scenario, map: str | None) -> dict[str, str]:
    """What the summary says of a scenario's file."""
    if not isinstance(scenario, ImportedScenario):
        return {}
    details = dict(scenario.details)
    if details.get("protocol") == "ALKS":
        details["r157"] = "avoids" if _avoids(scenario.as_written(False), map) else "collides"
    return details


@functools.lru_cache(maxsize=16)
def _avoids(scenario: ImportedScenario, map: str | None) -> bool:
    """As `planner=r157` with the default settings, but unrecorded."""
    backend = EmbeddedBackend()
    truth = backend.start(scenario, map, TrafficSettings(), 0)
    perception, planner, controller = (
        IdealPerception(IdealSettings(), backend.road.lanes),
        R157Planner(),
        MpcTracker(),
    )
    while truth.time < scenario.duration - 0.5 * TICK and not (truth.collisions or truth.finished):
        plan = planner.plan(perception.observe(truth))
        truth = backend.step(controller.command(truth.time, truth.ego, truth.vehicle, plan))
    return not truth.collisions
