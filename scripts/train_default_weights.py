"""Train the package's intention weights on the embedded simulator's traffic, and on nothing else.

Run it with the project's Python: python scripts/train_default_weights.py [--out FILE]
"""

import argparse
import functools
from pathlib import Path

import numpy as np

from epsilon.cli.intention import Terminal
from epsilon.core.lane import Side
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.documents import Range
from epsilon.forecasting.clip import Clip
from epsilon.forecasting.episodes import clip_of_trace
from epsilon.forecasting.jobs import train
from epsilon.forecasting.settings import Augmentation, TrainingSettings
from epsilon.forecasting.sources import Source
from epsilon.planning.intention.estimator import DEFAULT_WEIGHTS
from epsilon.road.specs import Crossroads, Highway, Loop, Ramp, RoadSpec, Segment
from epsilon.simulation.director import Director
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.library import load_road
from epsilon.simulation.scenario import Action, Actor, Event, Scenario, Site, Surroundings, Trigger
from epsilon.simulation.settings import TrafficSettings

CLIPS = 150
DURATION = 20.0  # s
SWERVERS = 12  # cars on each highway that change lanes at a random time and pace, gap or no gap
# Simulated drivers hold the centre line exactly, so they are shifted by as much as people wander.
SETTINGS = TrainingSettings(epochs=10, stride=10, augmentation=Augmentation(offset=0.3))
BYSTANDER = EgoState(300.0, -400.0, 0.0, 0.0)  # the ego stands far from every road
COLUMNS = ("id", "x", "y", "heading", "speed", "length", "width", "kind")


def random_road(number: int, rng: np.random.Generator) -> RoadSpec:
    width, lanes = rng.uniform(3.0, 3.9), int(rng.integers(2, 4))
    if number % 5 < 2:
        return Crossroads(lanes - 1, width, rng.uniform(8.0, 16.0), arm_length=100.0, control="priority")
    if number % 5 == 2:
        return Loop(lanes, width, rng.uniform(8.0, 20.0), straight=60.0, radius=rng.uniform(20.0, 120.0))
    segments = tuple(Segment(200.0, rng.choice((-1, 1)) * 10 ** rng.uniform(2.4, 4.0)) for _ in range(4))
    exits = (Ramp(500.0, 100.0),) * (number % 5 == 3)
    return Highway(3, width, rng.uniform(8.0, 33.0), segments=segments, exits=exits)


def random_scenario(number: int) -> Scenario:
    rng = np.random.default_rng(number)
    road = random_road(number, rng)
    surroundings = Surroundings(density=rng.uniform(6.0, 14.0), radius=1000.0, pace=Range(0.5, 1.1))
    if not isinstance(road, Highway):
        return Scenario(road=road, site=Site("anywhere", ahead=20.0), surroundings=surroundings)
    speed = Range(0.7 * road.speed_limit, 0.9 * road.speed_limit)
    actors = [Actor(f"car {k}", Range(30.0 * k + 20, 30.0 * k + 25), speed=speed) for k in range(SWERVERS)]
    events = [
        Event(Trigger(Range(3.0, 15.0)), (Action(actor.name, change_lane=side, over=Range(2.5, 7.0)),))
        for actor, side in zip(actors, [Side.LEFT, Side.RIGHT] * (SWERVERS // 2), strict=True)
    ]
    site = Site(ahead=450.0, lanes=(-1, 1))
    return Scenario(road=road, site=site, actors=(*actors,), events=(*events,), surroundings=surroundings)


def simulate(number: int) -> Clip:
    scenario = random_scenario(number)
    road = load_road(scenario, None)
    director = Director(scenario, road, TrafficSettings(), seed=number)
    ticks = [director.cast]
    for tick in range(round(DURATION / TICK)):
        director.observe(tick * TICK, BYSTANDER, VehicleGeometry(), ticks[-1])
        ticks.append(director.direct().targets)
    trace = {name: np.concatenate([getattr(actors, name) for actors in ticks]) for name in COLUMNS}
    trace["t"] = np.repeat(TICK * np.arange(len(ticks)), [len(actors) for actors in ticks])
    return clip_of_trace(trace, road.lanes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=DEFAULT_WEIGHTS)
    sources = [Source("epsilon traffic", f"clip {k}", functools.partial(simulate, k)) for k in range(CLIPS)]
    train(sources, parser.parse_args().out, SETTINGS, None, Terminal(skip_damaged=False))
