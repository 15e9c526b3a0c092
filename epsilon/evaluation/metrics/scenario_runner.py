"""The criteria that a file for CARLA's ScenarioRunner asks for, judged by our own rules."""

from collections.abc import Iterable, Iterator

import numpy as np

from epsilon.evaluation.metrics.dynamics import distance_driven
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.recording.recording import Recording

# Every episode is held to these anyway. Each has the criterion under which it fails.
ALWAYS_JUDGED = {
    "CollisionTest": "no_collision",
    "RunningRedLightTest": "obeys_lights",
    "RunningStopTest": "obeys_stop_signs",
    "WrongLaneTest": "keeps_direction",
    "OnSidewalkTest": "on_road",
    "OffRoadTest": "on_road",
}


def unmet_checks(recording: Recording) -> Iterator[Incident]:
    """Of the others. The kind of each is its name."""
    checks, speed, end = recording.setup.checks, np.abs(recording.ego["speed"]), len(recording) - 1
    if "KeepLaneTest" in checks:
        course = recording.course
        over = course.straddling & ~course.in_junction
        for tick in np.flatnonzero(over[1:] & ~course.straddling[:-1])[:1].tolist():
            yield Incident("KeepLaneTest", tick + 1, "crossed the edge of its lane")
    if (driven := distance_driven(recording)) < (least := checks.get("DrivenDistanceTest", 0.0)):
        yield Incident("DrivenDistanceTest", end, f"drove {driven:.1f} m of {least:g} m")
    for tick in np.flatnonzero(speed > (most := checks.get("MaxVelocityTest", np.inf)))[:1].tolist():
        yield Incident("MaxVelocityTest", tick, f"drove faster than {most:g} m/s")
    if (mean := float(speed.mean())) < (least := checks.get("AverageVelocityTest", 0.0)):
        yield Incident("AverageVelocityTest", end, f"averaged {mean:.1f} m/s, where {least:g} are asked")


def check_results(recording: Recording, failed: Iterable[str]) -> dict[str, bool]:
    """Whether each was met, given the criteria that the episode failed."""
    failed = set(failed)
    return {name: ALWAYS_JUDGED.get(name, name) not in failed for name in recording.setup.checks}
