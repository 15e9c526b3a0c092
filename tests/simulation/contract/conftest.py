import contextlib

import pytest

from carla_bridge.backend import CarlaBackend
from carla_bridge.settings import CarlaSettings
from epsilon.simulation.embedded import EmbeddedBackend

BLUEPRINTS = {"tesla": "vehicle.tesla.model3", "lincoln": "vehicle.lincoln.mkz_2020"}


def _backend(request):
    if request.param == "embedded":
        return EmbeddedBackend()
    blueprint = BLUEPRINTS[request.param]
    if address := request.config.getoption("--carla"):
        host, _, port = address.rpartition(":")
        return CarlaBackend(CarlaSettings(host, int(port), blueprint=blueprint))
    server = request.getfixturevalue("standin")
    return CarlaBackend(CarlaSettings(server.host, server.port, blueprint=blueprint, calibration="none"))


@pytest.fixture(params=["embedded", "tesla"])
def backend(request):
    """Each backend once."""
    with contextlib.closing(_backend(request)) as backend:
        yield backend


@pytest.fixture(params=["embedded", *BLUEPRINTS])
def car(request):
    """Each backend, and on CARLA each of two cars that respond differently."""
    with contextlib.closing(_backend(request)) as backend:
        yield backend
