"""How a model of the drivers fares on its own: collisions and gridlock over many kilometres, and its speed.

Usage: python scripts/traffic_benchmark.py [DRIVERS] [KILOMETRES] [TOWN.xodr]
"""

import sys
import time
from collections import Counter

import numpy as np

from epsilon.core.vehicle import Command, EgoState
from epsilon.documents import parse_document
from epsilon.experiments.configuration.compose import compose_episode
from epsilon.simulation.contact import touching
from epsilon.simulation.director import Director
from epsilon.simulation.embedded import EmbeddedBackend
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.library import load_road
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.traffic.setup import Traffic

EVERYWHERE = "site: {landmark: anywhere}\nsurroundings: {density: %d, radius: 420, flawed: 0}\n"
ROADS = {  # each with the place beside the road from which a bystander watches
    "ramps": (
        "road: "
        "{kind: highway, lanes: 3, length: 800, speed_limit: 80 km/h, on_ramps: {at: 200, length: 150}, "
        "lane_drops: {at: 600, side: left}}\n" + EVERYWHERE % 22,
        (400.0, 40.0),
    ),
    "roundabout": ("road: {kind: roundabout}\n" + EVERYWHERE % 18, (0.0, 0.0)),
    "town": (EVERYWHERE % 10, None),
}
DURATION = 300.0  # s of each drive
GRIDLOCK = 150.0  # s for which one car stands
BENCHMARK = """
road: {kind: highway, lanes: 3, length: 4000}
site: {ahead: 400}
ego: {speed: 15}
flows: [{lane: 1, head: 500, tail: -350, speed: 15, gap: 29}, {lane: 2, head: 500, tail: -350, speed: 15, gap:
29}]
"""


def traffic_of(drivers, level, seed):
    part, settings = compose_episode([f"drivers={drivers}"]).drivers, TrafficSettings(level)
    return Traffic(level, drivers=lambda road: part.build(seed=seed, traffic=settings, road=road))


def watch(text, place, town, drivers, seed):
    """Yields the traffic at each tick."""
    scenario = parse_document(text, Scenario, "benchmark")
    road = load_road(scenario, None if place else town)
    director = Director(scenario, road, traffic_of(drivers, 1 + seed % 3, seed), seed)
    points = np.concatenate([lane.centre for lane in road.lanes])
    far = points[::50][:, None] + np.array([(20.0, 20.0), (-20.0, -20.0)])
    place = place or max(
        far.reshape(-1, 2), key=lambda spot: np.hypot(*(points - spot).T).min() - 0.02 * np.hypot(*spot)
    )
    bystander, actors = EgoState(*map(float, place), 0.0, 0.0), director.cast
    for tick in range(round(DURATION / TICK)):
        director.observe(tick * TICK, bystander, director.vehicle, actors)
        yield (actors := director.direct().targets)


def tally(ticks):
    """Kilometres, the pairs that collided, and the longest that anybody stood."""
    metres, pairs, stood, longest = 0.0, {}, Counter(), 0.0
    for tick, cars in enumerate(ticks):
        metres += np.abs(cars.speed).sum() * TICK
        if tick % 4 == 0:
            stood = Counter(
                {own: stood[own] + 4 * TICK for own in cars.id[np.abs(cars.speed) < 0.1].tolist()}
            )
            longest = max(longest, *stood.values(), 0.0)
            apart = np.hypot(cars.x - cars.x[:, None], cars.y - cars.y[:, None])
            for one, other in np.argwhere(np.triu(apart < 0.55 * (cars.length + cars.length[:, None]), 1)):
                body = type(
                    "Body",
                    (),
                    {name: column[one] for name, column in vars(cars).items() if column is not None},
                )
                if touching(body, body, cars.select([other])):
                    pairs.setdefault((int(cars.id[one]), int(cars.id[other])), tick * TICK)
    return metres / 1000.0, pairs, longest


def steps_a_second(drivers):
    backend = EmbeddedBackend()
    cars = len(
        backend.start(
            parse_document(BENCHMARK, Scenario, "benchmark"), None, traffic_of(drivers, 2, 0), 0
        ).actors
    )
    backend.step(Command(0.0, 0.0))
    started = time.process_time()
    for _ in range(2000):
        backend.step(Command(0.0, 0.0))
    return cars, 2000 / (time.process_time() - started)


if __name__ == "__main__":
    drivers, kilometres, town = [*sys.argv[1:], *("human", 1000, None)[len(sys.argv) - 1 :]]
    roads = {name: road for name, road in ROADS.items() if road[1] or town}
    print(
        "| Road | Vehicle-km | Collisions | Drives with gridlock | Longest standstill, s "
        "|\n|---|--:|--:|--:|--:|"
    )
    for name, road in roads.items():
        drives = []
        while sum(drive[0] for drive in drives) < float(kilometres) / len(roads):
            drives.append(tally(watch(*road, town, drivers, len(drives))))
        distances, pairs, stands = zip(*drives, strict=True)
        locked = sum(stand > GRIDLOCK for stand in stands)
        print(
            f"| {name} | {sum(distances):.0f} | {sum(map(len, pairs))} | {locked} of {len(drives)} | "
            f"{max(stands):.0f} |"
        )
    print("\nWith {} drivers the simulator makes {:.0f} steps a second.".format(*steps_a_second(drivers)))
