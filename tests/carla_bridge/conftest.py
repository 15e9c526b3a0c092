import contextlib
import time

import pytest

from carla_bridge.backend import CarlaBackend
from carla_bridge.settings import CarlaSettings
from carla_bridge.standin import launch
from epsilon.documents import parse_document
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


@pytest.fixture
def carla():
    return pytest.importorskip("carla", reason="the carla wheel does not exist for this Python or machine")


@pytest.fixture
def faulty(carla):
    """Starts a stand-in of the test's own, with these options."""
    with contextlib.ExitStack() as stack:
        yield lambda *options: stack.enter_context(launch(*map(str, options)))


@pytest.fixture
def start(carla):
    """Starts a backend on a server, and returns it with its first ground truth."""
    with contextlib.ExitStack() as stack:

        def start(server, scenario="{}", map=None, watched=False, **settings):
            settings = CarlaSettings(server.host, server.port, calibration="none", **settings)
            backend = stack.enter_context(contextlib.closing(CarlaBackend(settings, watched)))
            return backend, backend.start(
                parse_document(scenario, Scenario, "test"), map, TrafficSettings(), 0
            )

        yield start


@pytest.fixture
def onlooker(carla):
    """A second client, which sees what is really on a server."""

    def connect(server):
        client = carla.Client(server.host, server.port, 1)
        client.set_timeout(20.0)
        client.get_world()
        return client

    return connect


@pytest.fixture
def eventually():
    """Waits for something that reaches another client or thread a moment later."""

    def wait(condition, seconds=20.0):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return result

    return wait


@pytest.fixture
def assert_clean(onlooker, eventually):
    """Asserts that a server runs freely with its first settings, and that none of our actors is left."""

    def check(server):
        world = onlooker(server).get_world()
        eventually(lambda: not world.get_settings().synchronous_mode)
        settings = world.get_settings()
        assert (settings.fixed_delta_seconds, settings.max_substeps) == (None, 10)
        assert not settings.no_rendering_mode
        world.wait_for_tick()
        world.wait_for_tick()
        assert {actor.type_id for actor in world.get_actors()} <= {"spectator", "traffic.traffic_light"}

    return check
