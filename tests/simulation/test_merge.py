"""The broken-down-car merge is a fixed benchmark: these are its figures."""

import dataclasses

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.vehicle import VehicleGeometry
from epsilon.simulation.director import Director
from epsilon.simulation.library import load_road, load_scenario
from epsilon.simulation.settings import TrafficSettings

MERGE = load_scenario("broken_down_merge")
LEVELS = [(1, 2.0, 2.55), (2, 1.5, 2.00), (3, 1.0, 1.75)]


@pytest.mark.parametrize(("level", "headway", "_"), LEVELS)
def test_the_start(level, headway, _):
    gap, heads = 1.5 + headway * 10.0, []
    for seed in range(20):
        director = Director(MERGE, load_road(MERGE, None), TrafficSettings(level), seed)
        ego, cast = director.ego_start, director.cast
        assert (ego.y, ego.heading, ego.speed) == pytest.approx((0.0, 0.0, 10.0), abs=1e-6)
        assert (cast.x[0] - ego.x, cast.y[0], cast.speed[0]) == pytest.approx((120.0, 0.0, 0.0), abs=1e-6)
        assert (cast.length == 4.88).all() and (cast.width == 1.9).all()
        queue = cast.x[1:] - ego.x
        assert cast.y[1:] == pytest.approx(3.5) and (cast.speed[1:] == 10.0).all()
        assert -np.diff(queue) - 4.88 == pytest.approx(gap, rel=0.1)
        assert -200.0 <= queue[-1] < -200.0 + 1.1 * gap + 4.88
        heads.append((60.0 - queue[0]) / (gap + 4.88))
    assert 0.0 <= min(heads) < 0.25 and 0.75 < max(heads) <= 1.0


def test_the_queue_settles_at_the_undisturbed_gap(drive):
    last = drive(MERGE, traffic=TrafficSettings(3), accelerate=lambda truth: -2.0)[-1].actors
    assert last.speed[1:6] == pytest.approx(10.0, abs=0.02)
    assert -np.diff(last.x[1:6]) - 4.88 == pytest.approx(11.5, abs=0.1)


@pytest.mark.parametrize(
    ("traffic", "reach"),
    [*((TrafficSettings(level), reach) for level, _, reach in LEVELS), (TrafficSettings(3, 1.2, 2.3), 2.3)],
)
@pytest.mark.parametrize("inside", [True, False])
def test_the_queue_yields_only_within_the_cooperative_range(traffic, reach, inside):
    director = Director(MERGE, load_road(MERGE, None), traffic, 0)
    cast = director.cast
    ego = dataclasses.replace(
        director.ego_start, x=cast.x[4] + 7.0, y=3.5 - reach + (0.02 if inside else -0.02)
    )
    director.observe(0.0, ego, VehicleGeometry(), cast)
    acceleration = director.direct().targets.acceleration[4]
    assert acceleration == pytest.approx(-5.0) if inside else acceleration > -0.5


def test_driving_on_hits_the_hazard(drive):
    last = drive(MERGE)[-1]
    assert last.collisions == (MERGE.actor_id("hazard"),)
    assert last.time == pytest.approx((120.0 - 4.88) / 10.0, abs=0.051)


def test_town04_has_room_and_no_lane_on_the_right(shared, drive):
    town = shared / "maps" / "Town04.xodr"
    history = drive(MERGE, map=town, traffic=TrafficSettings(3))
    assert history[-1].collisions == (1,) and history[-1].time == pytest.approx(11.5, abs=0.2)
    assert history[-1].actors.speed[1:] == pytest.approx(10.0, abs=0.4)
    assert drive(MERGE, map=town, offset=lambda time: -3.5)[-1].off_road


@pytest.mark.parametrize("given", [{"aggressiveness": 4}, {"headway": -1.0}, {"cooperative_range": np.nan}])
def test_impossible_traffic_is_refused(given):
    with pytest.raises(InputError, match=next(iter(given))):
        TrafficSettings(**given)
