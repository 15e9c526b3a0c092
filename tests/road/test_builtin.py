import graphlib
import math

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.lane import Side
from epsilon.core.tracklets import ActorKind
from epsilon.road.builtin import build_road
from epsilon.road.opendrive import parse_opendrive
from epsilon.road.specs import (
    Crossroads,
    Highway,
    LaneDrop,
    Loop,
    Ramp,
    Roundabout,
    Segment,
    SpeedLimit,
    Street,
    UTurn,
)

WINDING = (Segment(300.0), Segment(300.0, 300.0), Segment(300.0, -200.0))
RAMPS = {"on_ramps": (Ramp(120.0, 150.0),), "exits": (Ramp(550.0, 100.0),)}
SPECS = [
    Highway(lanes=3, segments=WINDING, **RAMPS),
    Highway(traffic_side="left", **RAMPS),
    Highway(lanes=4, length=1000.0, on_ramps=(Ramp(400.0),)),  # a lane is cut exactly on a sample
    Loop(),
    Crossroads(lanes=2),
    Crossroads(control="stop", traffic_side="left"),
    Street(segments=WINDING, parking=True),
    Roundabout(),
    Roundabout(radius=10.0, traffic_side="left"),
    UTurn(lanes=2),
    Highway(
        lanes=4,
        lane_drops=(LaneDrop(100.0, "left"), LaneDrop(200.0), LaneDrop(800.0, "left")),
        weaves=(Ramp(320.0, 150.0, 0.2),),
    ),
    Street(parking=True, cycle_lanes=True, speed_limits=(SpeedLimit(200.0, 8.0),), traffic_side="left"),
    Crossroads(cycle_lanes=True, lane_width=3.0),
]


def lane_at(road, x, y, heading=0.0):
    return road.graph[road.graph.locator.locate(np.array([x]), np.array([y]), np.array([heading]))[0].lane]


def movement(road, arm, turn):
    """The way through a crossroads for a car that heads `arm` and turns `turn` right angles to the left."""
    return next(
        lane
        for lane in road.lanes
        if lane.junction
        and abs(np.angle(complex(*(lane.centre[1] - lane.centre[0])) / 1j**arm)) < 0.2
        and round(road.graph.turn(lane.id) / (math.pi / 2)) == turn
    )


def test_the_default_is_two_straight_lanes_along_x():
    road = build_road(Highway())
    right, left = lane_at(road, 5.0, 0.0), lane_at(road, 5.0, 3.5)
    assert (right.left, right.right, left.left, left.right) == (left.id, None, None, right.id)
    assert right.may_change_left.all()
    assert road.graph.path(road.graph.chain(right.id, 2000.0)).pose(1000.0) == pytest.approx(
        (1000, 0, 0), abs=0.01
    )


def test_an_expressway_is_cut_into_sections_side_by_side():
    segments = (Segment(1500.0), Segment(1000.0, 900.0), Segment(1500.0), Segment(1000.0, -900.0)) * 2
    road = build_road(Highway(lanes=4, segments=(*segments, Segment(2500.0)), exits=(Ramp(6000.0),)))
    graph = road.graph
    for lane in road.lanes:
        assert lane.length <= 250.0
        assert 1.0 < np.diff(lane.stations).min() <= np.diff(lane.stations).max() < 2.0
        if lane.left is not None:
            apart = np.linalg.norm(graph[lane.left].centre - lane.centre, axis=1)
            assert apart == pytest.approx(0.5 * (lane.width + graph[lane.left].width))
    assert sum(graph[k].length for k in graph.chain(0, 2e4)) == pytest.approx(12_500.0, abs=0.5)


def test_an_on_ramp_ends_and_an_exit_leaves():
    road = build_road(Highway(**RAMPS))
    ramp, slip = lane_at(road, 200.0, -3.5), lane_at(road, 600.0, -3.5)
    assert ramp.successors == ()
    assert ramp.may_change_left.all()
    assert road.graph[road.graph.predecessors(ramp.id)[0]].left is None
    assert road.graph[slip.successors[0]].centre[-1] == pytest.approx([750.0, -11.5], abs=0.01)
    beside_the_taper = lane_at(road, 500.0, 0.0)
    assert list(beside_the_taper.may_change_right[[0, -1]]) == [False, True]


@pytest.mark.parametrize("side", [Side.RIGHT, Side.LEFT])
def test_right_of_way_at_a_crossroads(side):
    road = build_road(Crossroads(control="priority", traffic_side=side.name.lower()))
    across, kerb = -side, side
    assert road.traffic_side == side
    assert np.sign(movement(road, 0, 0).centre[0, 1]) == side
    assert movement(road, 0, 0).yields_to == ()
    assert set(movement(road, 0, across).yields_to) == {movement(road, 2, 0).id, movement(road, 2, kerb).id}
    assert {movement(road, 0, 0).id, movement(road, 2, across).id} <= set(movement(road, 1, 0).yields_to)
    graphlib.TopologicalSorter({lane.id: lane.yields_to for lane in road.lanes}).prepare()


def test_lights_separate_the_roads_but_not_oncoming_traffic():
    road = build_road(Crossroads())
    assert [round(math.sin(signal.heading) ** 2) for signal in road.signals] == [
        s.phase for s in road.signals
    ]
    assert [signal.junction for signal in road.signals] == [0] * 4
    assert movement(road, 1, 0).yields_to == ()
    assert movement(road, 3, 0).id in movement(road, 1, 1).yields_to
    approach = lane_at(road, -30.0, -1.75)
    (line,) = approach.stop_lines
    assert line.s == pytest.approx(approach.length - 1.0, abs=0.01)
    assert (road.signals[line.signal].x, road.signals[line.signal].y) == pytest.approx(
        (-11.5, -1.75), abs=0.01
    )


@pytest.mark.parametrize(("control", "signs"), [("stop", 2), ("all_way_stop", 4), ("priority", 0)])
def test_stop_signs(control, signs):
    road = build_road(Crossroads(control=control))
    assert [line.signal for lane in road.lanes for line in lane.stop_lines] == [None] * signs


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: f"{spec.kind}-{spec.traffic_side}")
def test_the_round_trip_through_carla(spec, same_as_carla):
    built = build_road(spec)
    read = parse_opendrive(built.opendrive)
    for ours, theirs in zip(built.lanes, read.lanes, strict=True):
        assert theirs.centre == pytest.approx(ours.centre, abs=0.005)
        assert theirs.width == pytest.approx(ours.width, abs=0.005)
        for name in ("id", "left", "right", "successors", "yields_to", "speed_limit", "markings"):
            assert getattr(theirs, name) == getattr(ours, name)
    world = same_as_carla(built)
    lights = {mark.id for mark in world.get_all_landmarks_of_type("1000001")}
    assert (
        lights == {signal.opendrive_id for signal in built.signals} == {s.opendrive_id for s in read.signals}
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Highway(lanes=0), "lanes must be at least 1"),
        (lambda: Highway(length=math.nan), "length"),
        (lambda: Highway(length=1e9), "length"),
        (lambda: Highway(on_ramps=(Ramp(900.0),)), "runs from 0 to 1000"),
        (lambda: Highway(on_ramps=(Ramp(200.0),), exits=(Ramp(400.0),)), "overlap"),
        (lambda: Highway(on_ramps=(Ramp(200.0),), lane_drops=(LaneDrop(420.0),)), "a ramp and a lane drop"),
        (lambda: Highway(lanes=1, lane_drops=(LaneDrop(420.0),)), "leave none"),
        (lambda: Highway(exits=(Ramp(200.0, angle=13.0),)), "angle, in degrees"),
        (lambda: Street(speed_limits=(SpeedLimit(600.0, 8.0),)), "change of speed limit"),
        (lambda: Highway(lanes=4, segments=(Segment(50.0, -12.0),)), "radius"),
    ],
)
def test_impossible_roads_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("centre_line", ["broken", "solid"])
def test_only_a_broken_centre_line_may_be_crossed_and_none_near_a_junction(centre_line):
    street, crossroads = (build_road(spec(centre_line=centre_line)) for spec in (Street, Crossroads))
    lanes = lane_at(street, 50.0, 0.0), lane_at(crossroads, -100.0, -1.75), lane_at(crossroads, -20.0, -1.75)
    assert [lane.oncoming.may_pass for lane in lanes] == [centre_line == "broken"] * 2 + [False]


@pytest.mark.parametrize("radius", [10.0, 16.0, 50.0])
def test_a_roundabout_is_a_smooth_ring_to_which_its_entries_give_way(radius):
    graph = build_road(Roundabout(radius=radius)).graph
    on_ring = [lane for lane in graph if np.abs(np.hypot(*lane.centre.T) - radius).max() < 0.01]
    assert sum(lane.length for lane in on_ring) == pytest.approx(math.tau * radius, rel=0.002)
    entries = [lane for lane in graph if lane.yields_to]
    assert len(entries) == 4 and all(graph[lane.yields_to[0]] in on_ring for lane in entries)
    for lane in graph:
        for after in (graph[successor].centre for successor in lane.successors):
            kink = np.angle(complex(*(after[1] - after[0])) / complex(*(lane.centre[-1] - lane.centre[-2])))
            assert math.dist(lane.centre[-1], after[0]) < 0.01 and abs(kink) < 0.2


def test_a_u_turn_is_a_half_circle_that_gives_way():
    road = build_road(UTurn(radius=5.0))
    (turn,) = (lane for lane in road.lanes if lane.yields_to)
    assert turn.length == pytest.approx(math.pi * 5.0, rel=0.005)
    assert turn.successors == (lane_at(road, -50.0, 5.0, math.pi).id,)


@pytest.mark.parametrize("traffic_side", [Side.RIGHT, Side.LEFT])
@pytest.mark.parametrize(("side", "ending"), [("right", 0), ("left", 2)])
def test_a_lane_ends_and_the_others_stay_where_they_are(traffic_side, side, ending):
    road = build_road(
        Highway(lanes=3, lane_drops=(LaneDrop(300.0, side),), traffic_side=traffic_side.name.lower())
    )
    for k in range(3):
        y = -traffic_side * 3.5 * k
        path = road.graph.path(road.graph.chain(lane_at(road, 5.0, y).id, 2000.0))
        assert path.length == pytest.approx(300.0 if k == ending else 1000.0, abs=0.5)
        assert k == ending or path.points["y"] == pytest.approx(y, abs=0.01)


def test_a_weave_comes_and_goes_at_its_angle():
    road = build_road(Highway(weaves=(Ramp(200.0, 150.0, math.radians(13.0)),)))
    beside = lane_at(road, 250.0, -3.5)
    path = road.graph.path(road.graph.chain(beside.id, 500.0, 500.0))
    headings = [math.degrees(path.pose(s)[2]) for s in (50.0, 175.0, 320.0)]
    assert headings == pytest.approx([13.0, 0.0, -13.0], abs=0.05)
    assert beside.may_change_left.all() and beside.length == pytest.approx(150.0)


def test_a_speed_limit_holds_for_both_directions_until_the_next():
    road = build_road(Street(speed_limits=(SpeedLimit(300.0, 12.0), SpeedLimit(100.0, 8.0))))
    for y, heading in ((0.0, 0.0), (3.5, math.pi)):
        limits = [lane_at(road, x, y, heading).speed_limit for x in (98.0, 102.0, 298.0, 302.0)]
        assert limits == pytest.approx([50 / 3.6, 8.0, 8.0, 12.0])


@pytest.mark.parametrize("side", [Side.RIGHT, Side.LEFT])
@pytest.mark.parametrize("control", ["priority", "lights"])
def test_no_link_leads_into_a_cycle_lane_and_turns_give_way_to_it(side, control):
    road = build_road(
        Crossroads(cycle_lanes=True, lane_width=2.8, control=control, traffic_side=side.name.lower())
    )
    cycle = {lane.id for lane in road.lanes if lane.reserved_for == (ActorKind.CYCLIST,)}
    assert not cycle & {
        k for lane in road.graph.driving_lanes for k in (lane.left, lane.right, *lane.successors)
    }
    own, opposite = lane_at(road, 0.0, side * 3.7), lane_at(road, 0.0, -side * 3.7, math.pi)
    assert own.yields_to == ()
    assert set(movement(road, 0, side).yields_to) & {own.id, opposite.id} == {own.id}
    assert set(movement(road, 0, -side).yields_to) & {own.id, opposite.id} == {opposite.id}
