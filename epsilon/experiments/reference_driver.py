"""What a test protocol's runs are judged against: whether its reference driver collides in the same run.

For ALKS that is UN R157's careful and competent driver, and for Euro NCAP the file's own ego.
"""

import functools

from epsilon.control import MpcTracker
from epsilon.core.vehicle import Command
from epsilon.documents.paths import typed_path
from epsilon.perception.ideal import IdealPerception, IdealSettings
from epsilon.planning.baselines.r157 import R157Planner
from epsilon.simulation.embedded import EmbeddedBackend
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings

REFERENCES = {"ALKS": "r157", "NCAP": "constant_speed"}


def file_details(scenario: Scenario, map: str | None) -> dict[str, str]:
    """What the summary says of a scenario's file."""
    if not isinstance(scenario, ImportedScenario):
        return {}
    details, reference = dict(scenario.details), REFERENCES.get(scenario.details.get("protocol", ""))
    if reference and not scenario.town and (map is None or typed_path(map).is_file()):
        written = reference == "constant_speed"
        details[reference] = "collides" if _collides(scenario.as_written(written), map, written) else "avoids"
    return details


@functools.lru_cache(maxsize=16)
def _collides(scenario: ImportedScenario, map: str | None, written: bool) -> bool:
    """The episode that the reference would have with the default settings, without its recording."""
    backend, command = EmbeddedBackend(), Command(0.0, 0.0)
    truth = backend.start(scenario, map, TrafficSettings(), 0)
    perception, planner, controller = (
        IdealPerception(IdealSettings(), backend.road.lanes),
        R157Planner(),
        MpcTracker(),
    )
    while truth.time < scenario.duration - 0.5 * TICK and not (truth.collisions or truth.finished):
        if not written:
            plan = planner.plan(perception.observe(truth.detectable()))
            command = controller.command(truth.time, truth.ego, truth.vehicle, plan)
        truth = backend.step(command)
    return bool(truth.collisions)
