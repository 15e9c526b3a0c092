import pytest

from epsilon.core.observation import Mission
from epsilon.core.tracklets import Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.simulation.ground_truth import TICK, GroundTruth


@pytest.fixture
def film():
    """Ground truth for `duration` seconds, from functions of time."""

    def film(duration, actors, ego=lambda t: EgoState(0.0, 0.0, 0.0, 0.0)):
        times = [k * TICK for k in range(round(duration / TICK) + 1)]
        return [GroundTruth(t, ego(t), VehicleGeometry(), Tracklets.of(actors(t)), Mission()) for t in times]

    return film
