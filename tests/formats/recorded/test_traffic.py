import numpy as np
import pytest

from epsilon.core.vehicle import Command
from epsilon.formats.lookup import find_scenario
from epsilon.simulation.embedded import EmbeddedBackend
from epsilon.simulation.settings import TrafficSettings


def cruising(start, speed=10.0, y=0.0):
    return lambda t: (start + speed * t, y)


def drive(file, acceleration=lambda t: 0.0, seconds=8.0, **settings):
    """The ground truth of every tick, with the ego in the place of car 101. Actor 1 is car 102."""
    overrides = {f"recording.{key}": value for key, value in {"ego": 101, **settings}.items()}
    backend = EmbeddedBackend()
    truths = [backend.start(find_scenario(str(file), overrides), None, TrafficSettings(), 0)]
    while truths[-1].time < seconds - 1e-6 and not truths[-1].collisions:
        truths.append(backend.step(Command(acceleration(truths[-1].time), 0.0)))
    return truths


def states(truths, field, actor=1):
    return np.concatenate([getattr(truth.actors, field)[truth.actors.id == actor] for truth in truths])


@pytest.mark.parametrize("step", [0.04, 0.1, 0.2])
@pytest.mark.parametrize("traffic", ["replay", "reactive"])
def test_traffic_that_is_left_alone_is_where_it_was_recorded(write_commonroad, traffic, step):
    cars = [cruising(30.0), lambda t: (5.0 + 4.0 * t + 0.5 * t * t, 3.5), cruising(22.0)]
    truths = drive(write_commonroad(cars, step=step), traffic=traffic)
    time = np.array([truth.time for truth in truths])
    assert states(truths, "x") == pytest.approx(5.0 + 4.0 * time + 0.5 * time**2, abs=0.01)
    assert states(truths, "speed") == pytest.approx(4.0 + time, abs=0.15)
    assert states(truths, "x", 2) == pytest.approx(22.0 + 10.0 * time)  # 0.4 s behind the ego


def test_a_replayed_queue_hits_a_braking_ego_and_a_reactive_one_stops(write_commonroad):
    file = write_commonroad([cruising(40.0), cruising(25.0), cruising(12.0)])
    assert drive(file, lambda t: -4.0)[-1].collisions == (1,)
    last = drive(file, lambda t: -4.0, traffic="reactive")[-1]
    assert (last.time, last.collisions) == (8.0, ())
    assert last.actors.speed == pytest.approx(0.0, abs=0.05)
    assert -np.diff([last.ego.x, *last.actors.x]) - 4.0 == pytest.approx(0.75, abs=0.3)


def test_a_delayed_driver_catches_up_and_is_never_early(write_commonroad):
    file = write_commonroad([cruising(30.0), cruising(21.0)])
    truths = drive(file, lambda t: -3.0 if t < 1.0 else 3.0 if t < 3.5 else 0.0, traffic="reactive")
    lag = 21.0 + 10.0 * np.array([truth.time for truth in truths]) - states(truths, "x")
    assert lag.max() > 0.3
    assert lag.min() > -1e-6
    assert lag[-1] == pytest.approx(0.0, abs=0.01)


def test_an_overlap_that_the_human_had_is_no_collision_but_a_deeper_one_is(write_commonroad):
    def parked(y):
        return write_commonroad(
            [
                lambda t: (10 + 10 * t, -0.4 * np.clip(t - 1.0, 0.0, 1.0) * (y < 0.0)),
                cruising(50.0, 0.0, abs(y)),
            ]
        )

    assert drive(parked(1.7))[-1].collisions == ()
    assert drive(parked(-1.3))[-1].collisions == (1,)  # 0.5 m deep; the human had 0.1


def test_a_track_does_not_begin_inside_the_ego(write_commonroad):
    file = write_commonroad([cruising(40.0), lambda t: (52.0, 0.0) if t > 5.0 else None])
    last = drive(file, lambda t: -4.0)[-1]
    assert (last.time, last.collisions, len(last.actors)) == (8.0, (), 0)
    assert len(drive(file)[-1].actors) == 1


def test_the_edge_of_the_map_ends_the_drive_and_is_not_off_the_road(write_commonroad):
    truths = drive(write_commonroad([cruising(100.0)]))
    assert next(truth.ego.x for truth in truths if truth.finished) == pytest.approx(155.5, abs=0.6)
    assert not any(truth.off_road for truth in truths)


def test_the_verge_is_off_the_road_unless_the_human_used_it(write_commonroad):
    def leaves(human):
        return any(truth.off_road for truth in drive(write_commonroad([human]), seconds=5.0))

    assert not leaves(lambda t: (10 + 10 * t, -0.5 * t))
    assert leaves(lambda t: (10 + 10 * t, -0.5 * min(t, 1.0)))


def test_the_planner_is_told_nothing_of_how_fast_the_human_went_on(write_commonroad):
    def told(later):
        truths = drive(
            write_commonroad([lambda t: (10 + 5 * t + later * max(t - 2, 0) ** 2, 0.0)]), seconds=3.0
        )
        return [(truth.ego, truth.mission, len(truth.actors)) for truth in truths]

    assert told(0.0) == told(1.5)


def test_the_preferred_speed_keeps_up_with_the_traffic(write_commonroad):
    assert drive(write_commonroad([cruising(30.0, 5.0)]), seconds=0.0)[0].mission.preferred_speed == 11.2
    file = write_commonroad([cruising(30.0, 5.0), cruising(10.0, 17.0, 3.5)])
    assert drive(file, seconds=0.0)[0].mission.preferred_speed == 17.0


def test_positions_that_slow_down_at_a_tracks_ends_do_not_fake_braking(shared):
    """It holds 13.2 m/s. Its positions move at half that at both ends, and its last stated speed is 0."""
    (folder,) = (shared / "av2").glob("0a7f1a34*")
    recorded = find_scenario(str(folder)).recorded_drive()
    assert recorded.speed == pytest.approx(13.2, abs=0.6)
