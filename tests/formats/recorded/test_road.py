import json

import numpy as np
import pytest
from shapely import LineString, Polygon, points

from epsilon.core.errors import InputError
from epsilon.core.lane import Light, Side, StopLine
from epsilon.formats.argoverse import read_argoverse
from epsilon.formats.argoverse.lanes import read_map
from epsilon.formats.lookup import find_scenario
from epsilon.road.polylines import distance_outside, project
from epsilon.simulation.director import Director
from epsilon.simulation.library import load_road
from epsilon.simulation.settings import TrafficSettings

ARC = np.linspace(0.0, 0.5 * np.pi, 9)


def crossroads(on_entry=""):
    """1, 2, 3 go east, and 4 turns left into 5, across 6, 7, 8, which go west."""
    return {
        1: (
            [(0, 0), (50, 0)],
            '<successor ref="2"/><successor ref="4"/>'
            f'<adjacentLeft ref="8" drivingDir="opposite"/>{on_entry}',
        ),
        2: ([(50, 0), (70, 0)], '<successor ref="3"/>'),
        3: ([(70, 0), (150, 0)], ""),
        4: (np.column_stack((50 + 12 * np.sin(ARC), 12 - 12 * np.cos(ARC))), '<successor ref="5"/>'),
        5: ([(62, 12), (62, 80)], ""),
        6: ([(150, 3.5), (70, 3.5)], '<successor ref="7"/>'),
        7: ([(70, 3.5), (50, 3.5)], '<successor ref="8"/>'),
        8: ([(50, 3.5), (0, 3.5)], ""),
    }


def turning_left(t):
    s = 20.0 + 9.0 * t
    angle = np.clip((s - 50.0) / 12.0, 0.0, 0.5 * np.pi)
    return min(s, 50.0) + 12 * np.sin(angle), 12 - 12 * np.cos(angle) + max(s - 50.0 - 6 * np.pi, 0.0)


def light(number, direction, offset):
    phases = "".join(
        f"<cycleElement><duration>20</duration><color>{colour}</color></cycleElement>"
        for colour in ("green", "red")
    )
    cycle = f"<cycle>{phases}<timeOffset>{offset}</timeOffset></cycle>"
    return f'<trafficLight id="{number}">{cycle}<direction>{direction}</direction></trafficLight>'


def first_truth(file, ego):
    scenario = find_scenario(str(file), {"recording.ego": ego})
    director = Director(scenario, load_road(scenario, None), TrafficSettings(), 0)
    return director.observe(0.0, director.ego_start, director.vehicle, director.cast)


def graph_of(file):
    return load_road(find_scenario(str(file)), None).graph


def test_distances_agree_with_shapely():
    rng = np.random.default_rng(0)
    for _ in range(20):
        corners = rng.uniform(1.0, 10.0, 9) * np.exp(2j * np.pi * np.arange(9) / 9)
        outline, places = np.column_stack((corners.real, corners.imag)), rng.uniform(-12, 12, (30, 2))
        assert distance_outside(outline, places) == pytest.approx(Polygon(outline).distance(points(places)))
        s, distance = project(outline, places)
        assert s == pytest.approx(LineString(outline).project(points(places)))
        assert distance == pytest.approx(LineString(outline).distance(points(places)))


def test_a_junction_and_its_right_of_way_come_from_geometry(write_commonroad):
    graph = graph_of(write_commonroad(lanelets=crossroads()))
    assert {4, 7} <= {lane.id for lane in graph if lane.junction} <= {2, 4, 7}
    assert (graph[4].yields_to, graph[7].yields_to) == ((7,), ())
    assert (graph[1].oncoming.side, graph[1].left) == (Side.LEFT, None)


def test_a_noisy_line_becomes_smooth_and_stays_in_place(write_commonroad):
    x = np.arange(0.0, 150.0, 3.0)
    noise = np.random.default_rng(1).normal(0.0, 0.04, len(x))
    graph = graph_of(write_commonroad(lanelets={1: (np.column_stack((x, noise)), "")}))
    assert np.abs(graph[1].centre[:, 1]).max() < 0.1
    assert np.abs(graph.path(graph.chain(1, 50.0, 20.0)).points["curvature"]).max() < 0.002
    assert graph[1].width == pytest.approx(3.5, abs=0.01)


def test_the_route_is_the_drivers_and_goes_on_past_the_map(write_commonroad):
    file = write_commonroad([turning_left], crossroads())
    route, graph = first_truth(file, 101).mission.route, graph_of(file)
    assert route[:3] == (1, 4, 5)
    assert graph[route[3]].centre[-1] == pytest.approx((62.0, 200.0), abs=1.0)


def test_lanes_that_leave_the_map_side_by_side_neither_meet_nor_give_way(write_commonroad):
    lanelets = {
        1: ([(0, 0), (30, 0.3)], '<adjacentLeft ref="2" drivingDir="same"/>'),
        2: ([(0, 4.1), (30, 3.8)], '<adjacentRight ref="1" drivingDir="same"/>'),
    }
    graph = graph_of(write_commonroad(lanelets=lanelets))
    right, left = (graph[graph[lane].successors[0]] for lane in (1, 2))
    assert np.hypot(*(left.centre - right.centre).T) == pytest.approx(3.5, abs=0.05)
    assert not set(left.successors) & set(right.successors)
    assert not any(lane.yields_to for lane in graph)


def test_the_route_has_the_drivers_lane_change(write_commonroad):
    file = write_commonroad([lambda t: (10 + 10 * t, 1.75 + 1.75 * np.tanh(t - 4))])
    assert first_truth(file, 101).mission.route[:2] == (1, 2)


def test_the_route_of_a_planning_problem_leads_to_its_goal(write_commonroad):
    file = write_commonroad(lanelets=crossroads(), goal='<position><lanelet ref="5"/></position>')
    assert first_truth(file, 900).mission.route[:3] == (1, 4, 5)


def test_an_arrow_governs_only_the_lane_that_turns(write_commonroad):
    entry = '<stopLine><trafficLightRef ref="50"/><trafficLightRef ref="51"/></stopLine>'
    file = write_commonroad(lanelets=crossroads(entry), more=light(50, "all", 0) + light(51, "left", 20))
    graph = graph_of(file)
    assert (graph[2].stop_lines, graph[4].stop_lines) == ((StopLine(0.0, 50),), (StopLine(0.0, 51),))
    assert first_truth(file, 900).lights == {50: Light.GREEN, 51: Light.RED}


def test_signs_give_a_stop_line_and_a_limit(write_commonroad):
    elements = (
        "<trafficSignID>206</trafficSignID>",
        "<trafficSignID>274</trafficSignID><additionalValue>14</additionalValue>",
    )
    sign = "".join(f"<trafficSignElement>{element}</trafficSignElement>" for element in elements)
    file = write_commonroad(
        lanelets=crossroads('<trafficSignRef ref="60"/>'), more=f'<trafficSign id="60">{sign}</trafficSign>'
    )
    (line,) = graph_of(file)[1].stop_lines
    assert (line.s, line.signal) == (pytest.approx(50.0, abs=0.1), None)
    assert first_truth(file, 900).mission.preferred_speed == 14.0


def test_an_argoverse_map_loses_no_lane_to_its_spelling_or_its_order(write_scenario, tmp_path):
    tracks = write_scenario(tmp_path, "a", [lambda t: (10.0 * t, 0.0)])
    file = tracks.with_name("log_map_archive_a.json")
    segments = json.loads(file.read_bytes())["lane_segments"]

    def lanes(lane_type):
        segments["2"]["lane_type"] = lane_type
        file.write_text(json.dumps({"lane_segments": dict(reversed(segments.items()))}))
        return [lane.id for lane in read_argoverse(tracks).lanes]

    assert (lanes(" vehicle"), lanes("BIKE")) == ([1, 2, 3], [1, 3])
    with pytest.raises(InputError, match="the type of lane 2 is 'CAR'"):
        lanes("CAR")


def test_a_lane_for_turning_left_is_left_across_its_dashes_but_not_entered(shared):
    """Such a lane lies between two yellow double lines, whose solid halves face the through lanes."""
    seen = 0
    for file in sorted(shared.glob("av2/*/log_map_archive_*.json")):
        segments = json.loads(file.read_bytes())["lane_segments"].values()
        middle = {
            s["id"]
            for s in segments
            if s["left_lane_mark_type"] == s["right_lane_mark_type"] == "DASH_SOLID_YELLOW"
        }
        lanes = {lane.id: lane for lane in read_map(file)[0]} if middle else {}
        for lane in (each for each in lanes.values() if each.left in middle):
            seen += 1
            assert not lane.may_change_left.any() and lanes[lane.left].may_change_right.all()
    assert seen > 50


def test_an_argoverse_bus_lane_is_closed_to_cars(write_scenario, tmp_path):
    file = write_scenario(tmp_path, "a", [lambda t: (10.0 * t, 0.0)]).with_name("log_map_archive_a.json")
    content = json.loads(file.read_bytes())
    content["lane_segments"]["2"]["lane_type"] = "BUS"
    file.write_text(json.dumps(content))
    first, second, _ = read_map(file)[0]
    assert not second.open_to() and 2 not in (first.left, first.right, *first.successors)
