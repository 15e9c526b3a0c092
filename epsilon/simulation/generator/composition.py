"""From a seed to a scenario: a mission, one to three complications along it, traffic, and a time limit."""

import contextlib
import copy
import dataclasses
import functools
from collections.abc import Callable

import numpy as np

from epsilon.core.errors import InputError
from epsilon.documents import from_data
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.director import Director
from epsilon.simulation.generated import GENERATED, VERSION
from epsilon.simulation.generator import moving, people, standing
from epsilon.simulation.generator.dice import Dice
from epsilon.simulation.generator.draft import Draft, UnfitError, require
from epsilon.simulation.generator.missions import BUILT_IN, Keys, Mission, on_a_map
from epsilon.simulation.generator.stage import Spot, Stage
from epsilon.simulation.generator.traffic import add_traffic
from epsilon.simulation.library import load_road
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.spawning.placement import Placement, find_placement

# With how often each is tried. One that fits few places is tried more often, so that all turn up.
WEIGHTS: dict[Callable[[Draft, Spot], None], int] = {
    standing.stopped_vehicle: 3,
    standing.blocked_lanes: 20,
    standing.road_works: 2,
    standing.debris: 2,
    standing.protruding: 2,
    standing.stranded_in_junction: 12,
    standing.closed_road: 2,
    standing.waiting_vehicle: 1,
    standing.standing_queue: 2,
    standing.queue_at_light: 12,
    standing.queue_beyond_junction: 8,
    standing.queue_in_exit: 5,
    people.crossing_pedestrian: 1,
    people.hidden_pedestrian: 2,
    people.stopping_for_pedestrian: 5,
    people.roadside_walker: 2,
    people.cyclists: 1,
    people.opening_door: 5,
    moving.cut_in: 2,
    moving.drifting_neighbour: 2,
    moving.parking_cut_in: 5,
    moving.leaving_a_queue: 5,
    moving.cut_out: 5,
    moving.hard_brake: 1,
    moving.stop_and_go: 1,
    moving.slow_vehicle: 1,
    moving.reversing: 1,
    moving.oncoming_wide: 5,
    moving.bus_at_stop: 3,
    moving.wrong_way: 5,
    moving.changing_light: 5,
    moving.rule_breaker: 5,
    moving.stream_with_priority: 1,
}
COMPLICATIONS = [kind for kind, weight in WEIGHTS.items() for _ in range(weight)]
ATTEMPTS = 40  # at a mission that the map has room for
TRIES = 200  # at a complication that fits a place
PACE = 0.8  # of its preferred speed, at which the ego is in time on an empty road
SLACK = 6.0  # s
STOP_TIME = 14.0  # s for each stop line, and for each junction


@functools.lru_cache(4096)
def generate(seed: int, map: str | None = None) -> Scenario:
    """The scenario of this seed, on a built-in road or at some place of the file `map`."""
    dice = Dice(seed)
    road = None if map is None else load_road(Scenario(), map)
    for _ in range(ATTEMPTS):
        with contextlib.suppress(UnfitError, InputError):
            return _attempt(dice.pick(BUILT_IN)(dice) if road is None else on_a_map(dice), road, dice, seed)
    raise InputError(f"the map {map} has no room for a generated scenario, which needs 150 m of road or more")


def _attempt(mission: Mission, road: RoadMap | None, dice: Dice, seed: int) -> Scenario:
    keys: Keys = {
        "name": GENERATED,
        "site": mission.site | {"ahead": mission.goal + 10.0},
        "ego": {"speed": round(mission.speed * dice.between(0.6, 1.0), 1), "preferred_speed": mission.speed},
        "seed": seed,
    } | ({"road": mission.road} if mission.road else {})
    keys["ego"]["goal"] = mission.goal
    empty = from_data(keys, Scenario, GENERATED)
    road = road or load_road(empty, None)
    draft = Draft(Stage(mission, road, _placement(empty, road)), dice)
    draft, kinds = _complicate(draft)
    add_traffic(draft)
    scenario = from_data(keys | _keys_of(draft, kinds, seed), Scenario, GENERATED)
    scenario = _with_start(scenario, road, draft)
    Director(scenario, road, TrafficSettings(), seed)  # refuses actors that overlap, or have no lane
    return scenario


def _placement(scenario: Scenario, road: RoadMap) -> Placement:
    return find_placement(scenario, road, np.random.default_rng(0))


def _with_start(scenario: Scenario, road: RoadMap, draft: Draft) -> Scenario:
    """The ego's place may move to make room for the traffic, which is fine only where the road is alike."""
    before, after = draft.stage.placement.tracks[0], _placement(scenario, road).tracks[0]
    is_alike = bool(draft.stage.mission.road) and scenario.site.landmark == "none"
    require(is_alike or np.allclose(before.pose(0.0), after.pose(0.0), atol=0.1))
    require(after.starts_calmly(scenario.ego.speed.high) and not after.excess(scenario.ego.speed.high))
    return scenario


def _complicate(draft: Draft) -> tuple[Draft, list[str]]:
    dice, kinds = draft.dice, list[str]()
    spots = draft.stage.spots(dice)
    wanted = dice.pick((1, 2, 2, 3, 3, 3, 3))
    while len(spots) > wanted:
        spots.remove(dice.pick([spot for spot in spots if spot.zone == "road"] or spots))
    for spot in spots:
        for _ in range(0 if draft.is_closed else TRIES):
            complication = dice.pick(COMPLICATIONS)
            lists = ("actors", "flows", "events", "criteria", "reserved")
            trial = dataclasses.replace(draft, **{name: copy.copy(getattr(draft, name)) for name in lists})
            with contextlib.suppress(UnfitError):
                complication(trial, spot)
                draft, kinds = trial, [*kinds, complication.__name__]
                break
    require(kinds)
    return draft, kinds


def _keys_of(draft: Draft, kinds: list[str], seed: int) -> Keys:
    stage = draft.stage
    stops = max(stage.stops, stage.has_junction)
    duration = stage.mission.goal / (PACE * draft.speed) + draft.delay + STOP_TIME * stops + SLACK
    criteria = {"reaches_goal": not draft.is_closed, "min_clearance": 0.25, "min_vulnerable_clearance": 0.5}
    criteria |= draft.criteria
    if not draft.has_surprise:
        criteria["max_imposed_braking"] = 4
    return {
        "description": f"Seed {seed} of version {VERSION} of the generator: {', '.join(kinds)}.",
        "duration": round(duration),
        "actors": draft.actors,
        "flows": draft.flows,
        "events": draft.events,
        "criteria": criteria,
        "road_kind": stage.mission.kind,
        "complications": kinds,
    }
