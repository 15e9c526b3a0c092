import dataclasses
import math

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.lane import Lane
from epsilon.core.tracklets import ActorKind, Tracklet
from epsilon.core.vehicle import EgoState
from epsilon.perception import IdealPerception, IdealSettings, NoisyPerception, NoisySettings
from epsilon.perception.settings import TrackerSettings

EXACT = dict.fromkeys(
    ("position_noise", "speed_noise", "heading_noise", "size_noise", "miss_probability"), 0.0
)


def observe(truths, seed=0, road=(), **settings):
    perception = NoisyPerception(NoisySettings(**{"false_rate": 0.0, **settings}), road, seed)
    return [perception.observe(truth) for truth in truths]


def follow(truths, seen, row=0, within=3.0):
    """The errors of the tracklet nearest to one actor, and its ids. NaN where there is none."""
    errors = {name: np.full(len(truths), np.nan) for name in ("x", "y", "heading", "speed", "acceleration")}
    ids = set()
    for k, (truth, observation) in enumerate(zip(truths, seen, strict=True)):
        tracks = observation.tracklets
        distance = np.hypot(tracks.x - truth.actors.x[row], tracks.y - truth.actors.y[row])
        if len(tracks) and distance.min() < within:
            ids.add(tracks.id[distance.argmin()])
            for name, error in errors.items():
                error[k] = getattr(tracks, name)[distance.argmin()] - getattr(truth.actors, name)[row]
    errors["heading"] = (errors["heading"] + math.pi) % math.tau - math.pi
    return errors, ids


def rms(values):
    return math.sqrt(np.mean(np.square(values)))


def queue(t):
    return [Tracklet(i + 1, 10 * t + 9.0 * i - 13, 3.5, 0.0, 10.0) for i in range(4)]


def cruising(t):
    return EgoState(10 * t, 0.0, 0.0, 10.0)


def test_a_close_queue_is_tracked_from_the_first_cycle_better_than_the_sensor_sees_it(film):
    truths = film(20, queue, cruising)
    seen = observe(truths)
    assert {len(observation.tracklets) for observation in seen} == {4}
    for row in range(4):
        errors, ids = follow(truths, seen, row)
        assert len(ids) == 1
        assert max(rms(errors["x"]), rms(errors["y"])) < 0.08 and rms(errors["heading"]) < 0.02
    last = seen[-1].tracklets
    assert np.diff(last.history[:, :, 0]) == pytest.approx(1.0, abs=0.2)
    assert last.length == pytest.approx(4.88, abs=0.05)


@pytest.mark.parametrize("origin", [0.0, 5.4e6])
def test_latency_is_predicted_away_but_delays_news(film, origin):
    def braking(t):
        late = max(t - 2.0, 0.0)
        return [Tracklet(1, origin + 20 + 20 * t - 3 * late**2, 0.0, 0.0, 20 - 6 * late)]

    truths = film(4, braking, lambda t: EgoState(origin + 10 * t, 0.0, 0.0, 10.0))
    errors, ids = follow(truths, observe(truths, latency=0.3, **EXACT))
    assert len(ids) == 1
    assert errors["x"][:41] == pytest.approx(0.0, abs=1e-3)
    assert errors["speed"][46] == pytest.approx(6 * 0.3, abs=0.01)
    assert abs(errors["speed"][-1]) < 0.4


def test_hard_braking_keeps_its_track_and_is_seen_within_half_a_second(film):
    def braking(t):
        late = min(max(t - 2.0, 0.0), 2.5)
        return [Tracklet(1, 20 + 20 * min(t, 4.5) - 4 * late**2, 0, 0, 20 - 8 * late)]

    truths = film(7, braking, lambda t: EgoState(10 * t, 3.5, 0.0, 10.0))
    seen = observe(truths)
    errors, ids = follow(truths, seen)
    assert len(ids) == 1 and np.abs(errors["x"]).max() < 0.7 and np.abs(errors["speed"]).max() < 2.0
    noticed = [observe(truths[:51], seed)[-1].tracklets.acceleration[0] for seed in range(9)]
    assert np.median(noticed) < -3.5 and max(noticed) < -2.5  # of the true -8 m/s²
    assert seen[-1].tracklets.speed[0] == 0.0


def test_a_turn_through_the_back_of_the_compass_keeps_its_track(film):
    def turning(t):
        angle = 0.5 * max(t - 1.0, 0.0)
        x, y = 20 + 5 * min(t, 1.0) + 10 * math.sin(angle), 10 - 10 * math.cos(angle)
        return [
            Tracklet(
                1, x + 1.4 * math.cos(angle), y + 1.4 * math.sin(angle), math.remainder(angle, math.tau), 5
            )
        ]

    truths = film(12, turning)
    errors, ids = follow(truths, observe(truths))
    assert len(ids) == 1 and rms(np.hypot(errors["x"], errors["y"])) < 0.2 and rms(errors["heading"]) < 0.04


def test_a_standing_car_stands_still_with_a_steady_heading(film):
    truths = film(30, lambda t: [Tracklet(1, 40.0, 5.0, 2.0, 0.0)])
    errors, ids = follow(truths, observe(truths))
    assert len(ids) == 1 and np.mean(errors["speed"] == 0.0) > 0.99
    assert np.abs(errors["heading"][40:]).max() < 0.015 and np.abs(errors["x"][40:]).max() < 0.15


def test_a_pedestrian_who_steps_out_is_followed(film):
    def walker(t):
        y, speed = -5 + 1.5 * max(t - 2, 0), 1.5 * (t >= 2)
        return [Tracklet(1, 25.0, y, 1.57 * (t >= 2), speed, 0.5, 0.5, kind=ActorKind.PEDESTRIAN)]

    truths = film(5, walker)
    errors, ids = follow(truths, observe(truths))
    assert len(ids) == 1 and np.abs(errors["y"]).max() < 0.4 and np.abs(errors["speed"][48:]).max() < 0.8


def crossing(t):
    return [
        Tracklet(1, 30.0, 10 * t - 30, math.pi / 2, 10.0),
        Tracklet(2, 15.0, 0.0, math.pi / 2, 0.0, 10.0, 2.5),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_car_coasts_behind_a_lorry_and_keeps_its_id(film, seed):
    truths = film(6, crossing)
    errors, ids = follow(truths, observe(truths, seed), within=6.0)
    assert len(ids) == 1 and np.isfinite(errors["y"]).all()


def test_a_car_that_stays_hidden_or_vanishes_in_plain_view_is_dropped(film):
    def hiding(t):
        return [Tracklet(1, 30.0, min(5 * t - 20, 0), math.pi / 2, 5.0 * (t < 4)), crossing(t)[1]]

    assert len(observe(film(8, hiding))[-1].tracklets) == 1
    road = [Lane(0, [(30.0, -60.0), (30.0, 60.0)])]
    counts = [len(one.tracklets) for one in observe(film(2, lambda t: crossing(0)[: 2 * (t < 1)]), road=road)]
    assert (counts[22], counts[30], counts[-1]) == (2, 1, 0)  # one outlasts five misses


def test_the_hidden_part_of_a_queue_is_remembered(film):
    def queueing(t):
        lorry = Tracklet(2, 15.0, min(2.0 * t - 12.0, 0.0), math.pi / 2, 2.0 * (t < 6), 10.0, 2.5)
        return [Tracklet(1, 30.0, 0.0, 0.0, 0.0), lorry]

    assert len(observe(film(30, queueing))[-1].tracklets) == 2


def test_most_false_objects_are_never_reported_and_none_lasts(film):
    def lives(doubt_hits):
        tracker = TrackerSettings(doubt_hits=doubt_hits)
        seen = observe(film(100, lambda t: []), false_rate=2.0, tracker=tracker)
        return np.unique(np.concatenate([each.tracklets.id for each in seen]), return_counts=True)[1]

    trusting = lives(0)
    assert len(trusting) == pytest.approx(200 * 0.5**3, abs=13) and trusting.max() < 20
    assert len(lives(7)) < len(trusting) / 3  # those at the rim of the range are not doubted


def test_true_ids_have_no_effect_and_the_seed_has(film):
    truths = film(2, queue, cruising)
    renamed = [
        dataclasses.replace(truth, actors=dataclasses.replace(truth.actors, id=np.roll(truth.actors.id, k)))
        for k, truth in enumerate(truths)
    ]
    first, same, other = (observe(*case)[-1].tracklets for case in ((truths, 1), (renamed, 1), (truths, 2)))
    assert all(np.array_equal(a, b) for a, b in zip(vars(first).values(), vars(same).values(), strict=True))
    assert not np.array_equal(np.sort(first.x), np.sort(other.x))
    assert not set(first.id) & set(truths[0].actors.id)


def test_the_grid_holds_what_has_been_seen_and_remembers_it(film):
    cones = [Tracklet(i + 1, 60.0 + 3 * i, 2.0, 0, 0, 0.4, 0.4, kind=ActorKind.OBSTACLE) for i in range(10)]
    seen = observe(film(11, lambda t: cones, cruising), range=40.0, field_of_view=2.0)
    assert seen[20].grid is None and all(len(one.tracklets) == 0 for one in seen)
    grid = seen[-1].grid
    assert grid is seen[-30].grid
    cells = (np.argwhere(grid.occupied) + 0.5) * grid.resolution + (grid.x, grid.y)
    distances = np.linalg.norm(cells[:, None] - [(cone.x, cone.y) for cone in cones], axis=2)
    assert distances.min(axis=0).max() < 0.15 and distances.min(axis=1).max() < 0.5


@pytest.mark.parametrize(
    "settings",
    [
        {"miss_probability": 1.0},
        {
            "position_noise": 5.0,
            "speed_noise": 5.0,
            "heading_noise": 1.0,
            "size_noise": 0.3,
            "noise_growth": 1.0,
        },
        {"false_rate": 100.0, "false_duration": 0.5},
        {"latency": 0.0, "range": 1, "least_visible": 0.0, **EXACT},
    ],
)
def test_extreme_settings_give_finite_tracklets_with_distinct_ids(film, settings):
    for observation in observe(film(3, queue, cruising), **settings):
        tracks = observation.tracklets
        assert all(np.isfinite(column).all() for name, column in vars(tracks).items() if name != "history")
        assert len(set(tracks.id)) == len(tracks) and (tracks.speed >= 0).all() and (tracks.width > 0).all()


@pytest.mark.parametrize(
    ("distance", "kind", "doubt_hits", "scans"),
    [
        (30.0, ActorKind.CAR, 7, 11),
        (30.0, ActorKind.CAR, 0, 4),
        (115.0, ActorKind.CAR, 7, 4),  # it has just come into range
        (30.0, ActorKind.CYCLIST, 7, 4),
        (30.0, ActorKind.PEDESTRIAN, 7, 4),
    ],
)
def test_only_a_vehicle_that_appears_in_plain_view_is_doubted(film, distance, kind, doubt_hits, scans):
    truths = film(2, lambda t: [Tracklet(1, distance, 0.0, 0.0, 0.0, kind=kind)] if t > 0.99 else [])
    seen = observe(truths, latency=0.0, tracker=TrackerSettings(doubt_hits=doubt_hits), **EXACT)
    assert [len(each.tracklets) for each in seen[20:]].index(1) + 1 == scans


@pytest.mark.parametrize(
    ("y", "heading", "speed", "scans"),
    [(0.0, 0.1, 6.0, 4), (0.0, 1.5, 0.0, 4), (0.0, 1.5, 6.0, 11), (0.0, 3.0, 6.0, 11), (9.0, 0.0, 6.0, 11)],
)
def test_a_vehicle_that_comes_into_range_is_doubted_if_it_follows_no_lane(film, y, heading, speed, scans):
    def car(t):
        gone = speed * (t - 1.0)
        return Tracklet(1, 113.0 + gone * math.cos(heading), y + gone * math.sin(heading), heading, speed)

    truths = film(2, lambda t: [car(t)] if t > 0.99 else [])
    seen = observe(truths, road=[Lane(0, [(0.0, 0.0), (200.0, 0.0)])], latency=0.0, **EXACT)
    assert [len(each.tracklets) for each in seen[20:]].index(1) + 1 == scans


def test_the_planner_is_told_how_far_the_sensor_sees_and_whether_things_hide_others(film):
    truth = film(0, queue)[0]
    for settings in ({"range": 60.0, "occlusion": True}, {"range": 90.0, "occlusion": False}):
        (seen,) = observe([truth], **settings)
        assert (seen.sight, seen.occlusion) == tuple(settings.values())
    ideal = IdealPerception(IdealSettings(), []).observe(truth)
    assert (ideal.sight, ideal.occlusion) == (math.inf, False)


def test_one_scale_leads_from_ideal_perception_to_any_noise(film):
    truths, ideal = film(1, queue, cruising), IdealPerception(IdealSettings(), ())
    for truth, seen in zip(truths, observe(truths, scale=0.0, range=5.0), strict=True):
        expected = ideal.observe(truth)
        assert (seen.tracklets.x.tolist(), seen.sight) == (expected.tracklets.x.tolist(), expected.sight)
    doubled = {"position_noise": 0.2, "speed_noise": 0.4, "heading_noise": 0.04, "size_noise": 0.06}
    by_hand = observe(truths, **doubled, miss_probability=0.1, latency=0.2, false_rate=2.0)
    assert (
        observe(truths, scale=2.0, false_rate=1.0)[-1].tracklets.x.tolist()
        == by_hand[-1].tracklets.x.tolist()
    )
    assert NoisySettings(scale=2.0).scaled().lanes.noise == 0.1
    with pytest.raises(InputError, match="times the scale of 4, miss_probability must be at most 1"):
        NoisySettings(scale=4.0, miss_probability=0.3)
