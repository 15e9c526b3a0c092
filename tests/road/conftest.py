import numpy as np
import pytest


@pytest.fixture
def carla():
    return pytest.importorskip("carla", reason="the carla package does not exist for this platform")


@pytest.fixture
def same_as_carla(carla):
    """Checks a map against CARLA's own waypoints and topology for the untouched text."""

    def check(road):
        world = carla.Map("reference", road.opendrive)
        if not hasattr(carla.Waypoint, "is_rht") and 'rule="LHT"' in road.opendrive:
            return world

        def lane_under(waypoint):
            lane = road.lane_of(str(waypoint.road_id), waypoint.lane_id, waypoint.s)
            assert lane is not None, waypoint
            line = road.graph[lane].centre @ [1, 1j]
            place, steps = (
                complex(waypoint.transform.location.x, -waypoint.transform.location.y),
                np.diff(line),
            )
            share = ((place - line[:-1]) / steps).real.clip(0.0, 1.0)
            return lane, np.abs(line[:-1] + share * steps - place).min()

        def is_plain(waypoint):  # Some roads are only a millimetre long, and some lanes are stray stubs.
            is_joined = waypoint.next(15.0) or waypoint.previous(15.0)
            return waypoint.lane_type == carla.LaneType.Driving and waypoint.lane_width > 2.0 and is_joined

        waypoints = [p for p in world.generate_waypoints(9.0) if p.s > 0.1 and is_plain(p)]
        assert waypoints
        for waypoint in waypoints[:: len(waypoints) // 600 + 1]:
            lane, distance = lane_under(waypoint)
            assert distance < 0.02, waypoint
            reachable = {lane}
            for _ in range(8):
                reachable |= {k for lane in reachable for k in road.graph.successors(lane)}
            for ahead in filter(is_plain, waypoint.next(25.0)):
                assert lane_under(ahead)[0] in reachable, (str(waypoint), str(ahead))
        return world

    return check
