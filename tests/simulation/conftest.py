import math

import numpy as np
import pytest

from epsilon.core.vehicle import Command
from epsilon.documents import parse_document
from epsilon.simulation.embedded import EmbeddedBackend
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


@pytest.fixture
def scenario_from():
    return lambda text: parse_document(text, Scenario, "test.yaml")


@pytest.fixture
def drive():
    """Plays a scenario with an ego that keeps its lane, and returns every tick's ground truth.

    `accelerate(truth)` gives its acceleration, and `offset(time)` its place beside the centre line.
    """

    def play(scenario, seed=0, map=None, traffic=None, accelerate=lambda truth: 0.0, offset=lambda time: 0.0):
        backend = EmbeddedBackend()
        truth = backend.start(scenario, map and str(map), traffic or TrafficSettings(), seed)
        graph, ego = backend.road.graph, truth.ego
        lane = graph.locator.locate(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))[0].lane
        path = graph.path(graph.chain(lane, 800.0, prefer=truth.mission.route))
        s, _ = path.to_frenet(ego.x, ego.y, 0.0, graph[lane].length)
        history = [truth]
        for _ in range(round(scenario.duration / TICK)):
            ego = truth.ego
            s, _ = path.to_frenet(ego.x, ego.y, s - 3.0, s + 3.0)
            reach = 3.0 + 0.6 * ego.speed
            x, y, _ = path.pose(s + reach, offset(truth.time))
            bearing = math.atan2(y - ego.y, x - ego.x) - ego.heading
            steering = math.atan(2.0 * truth.vehicle.wheelbase * math.sin(bearing) / (reach + 1.0))
            truth = backend.step(Command(accelerate(truth), steering))
            history.append(truth)
            if truth.collisions or truth.off_road or truth.finished:
                break
        return history

    return play
