import re

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.road.builtin import build_road
from epsilon.road.opendrive import parse_opendrive, read_opendrive
from epsilon.road.specs import Crossroads


def limit_at(road, road_id, lane, s):
    return round(road.graph[road.lane_of(road_id, lane, s)].speed_limit * 3.6)


@pytest.mark.parametrize(
    ("sign", "limit"),
    [
        ('<signals><signal s="40" type="274" value="30" orientation="+"/></signals>', 30),
        ('<signals><signal s="40" type="274" value="25" unit="mph" orientation="+"/></signals>', 40),
        ('<signals><signal s="40" type="R2-1" value="45" orientation="+"/></signals>', 72),
        (
            '<signals><signal s="40" type="274" name="Speed_30" unit="mph" orientation="+"/></signals>',
            30,
        ),
        ('<objects><object s="40" t="-5" hdg="0.1" name="Speed_90" orientation="-"/></objects>', 90),
    ],
)
def test_a_speed_sign_holds_from_its_place_for_the_traffic_that_faces_it(xodr, sign, limit):
    road = parse_opendrive(xodr.document(xodr.road(xodr.section(xodr.lane(1), xodr.lane(-1)), more=sign)))
    assert [limit_at(road, "1", -1, s) for s in (38.0, 42.0, 99.0)] == [50, limit, limit]
    assert {limit_at(road, "1", 1, s) for s in (10.0, 90.0)} == {50}


def test_a_limit_goes_on_into_the_next_road_until_it_is_lifted(xodr):
    first = '<link><successor elementType="road" elementId="2" contactPoint="start"/></link>'
    first += '<signals><signal s="99" type="274" value="30" orientation="+"/></signals>'
    plan = '<geometry s="0" x="100" y="0" hdg="0" length="100"><line/></geometry>'
    end = '<signals><signal s="50" type="278" orientation="+"/></signals>'
    road = parse_opendrive(xodr.document(xodr.road(more=first), xodr.road(id=2, plan=plan, more=end)))
    assert [limit_at(road, *place) for place in (("1", -1, 90), ("2", -1, 10), ("2", -1, 60))] == [50, 30, 50]


def test_a_side_road_does_not_bring_its_limit_onto_the_main_road():
    sign = '<signal id="9" s="50" type="274" value="20" orientation="+"/>'
    text = build_road(Crossroads(control="priority")).opendrive
    road = parse_opendrive(re.sub(r'(<road name="road 2".*?<signals>)', rf"\1{sign}", text, flags=re.DOTALL))
    assert [limit_at(road, arm, 1, 100.0) for arm in "134"] == [50, 50, 20]


def test_a_turn_with_a_light_of_its_own_keeps_it():
    text = build_road(Crossroads()).opendrive.replace('fromLane="-1" toLane="-1"', 'fromLane="0" toLane="0"')
    for inside, light in (("11", 1), ("12", 1), ("13", 2)):
        reference = f'<signals><signalReference id="{light}" s="5" orientation="+"/></signals>'
        text = re.sub(rf'(<road name="road {inside}"[^>]*>)', rf"\1{reference}", text)
    road = parse_opendrive(text)
    lines = [road.graph[road.lane_of(inside, -1, 0.0)].stop_lines for inside in ("11", "12", "13")]
    assert [(line.s, road.signals[line.signal].opendrive_id) for (line,) in lines] == [
        (0, "1"),
        (0, "1"),
        (0, "2"),
    ]


@pytest.mark.parametrize(
    ("town", "lights", "stop_signs", "fastest"),
    [("Town04", 43, 10, 90), ("Town06", 19, 0, 90), ("Town10HD", 17, 3, 80)],
)
def test_the_towns_have_one_stop_line_a_lane_before_each_junction(shared, town, lights, stop_signs, fastest):
    road = read_opendrive(shared / "maps" / "with-signals" / f"{town}.xodr")
    lines = [(lane, line) for lane in road.lanes for line in lane.stop_lines]
    assert (len(road.signals), sum(line.signal is None for _, line in lines)) == (lights, stop_signs)
    assert not any(lane.junction for lane, _ in lines)
    places = np.array([np.interp(line.s, lane.stations, lane.centre @ [1, 1j]) for lane, line in lines])
    assert np.abs(places[:, None] - places)[np.triu_indices(len(places), 1)].min() > 2.5
    assert round(3.6 * max(lane.speed_limit for lane in road.lanes)) == fastest


def signed(xodr, sign):
    return parse_opendrive(xodr.document(xodr.road(more=f"<signals><signal {sign}/></signals>")))


@pytest.mark.parametrize(
    "sign",
    ['s="60,0" type="206"', 's="x" type="1000001"', 's="60" type="274" value="3O"', 's="60" type="274"'],
)
def test_a_faulty_sign_refuses_the_map_unless_it_governs_nothing(xodr, sign):
    with pytest.raises(InputError, match=r"line 1: "):
        signed(xodr, f'{sign} orientation="+"')
    assert not signed(xodr, f'{sign} orientation="-"').lanes[0].stop_lines


def test_signs_of_other_countries_are_obeyed_and_unknown_ones_are_listed(xodr):
    assert signed(xodr, 's="60" country="USA" type="R1" subtype="1"').lanes[0].stop_lines[0].s == 60.0
    assert limit_at(signed(xodr, 's="40" country="SE" type="C31" subtype="3"'), "1", -1, 90) == 30
    assert signed(xodr, 's="6,0" country="DE" type="267" subtype="-1"').unknown_signs == ("DE 267",)


@pytest.mark.parametrize(
    ("access", "is_open"),
    [
        ('rule="allow" restriction="bus"/>', False),
        ('rule="allow"><restriction type="bus"/><restriction type="passengerCar"/></access>', True),
        ('rule="deny" restriction="passengerCar"/>', False),
        ('rule="deny" restriction="truck"/>', True),
        ('restriction="none"/>', True),
    ],
)
def test_access_closes_a_lane_to_cars(xodr, access, is_open):
    outer = xodr.lane(-2, inside=f'<width sOffset="0" a="3"/><access sOffset="0" {access}')
    road = parse_opendrive(xodr.document(xodr.road(xodr.section(xodr.lane(-1, mark="broken"), outer))))
    assert road.graph[road.lane_of("1", -2, 50)].open_to() == is_open
    assert (road.graph[road.lane_of("1", -1, 50)].right is not None) == is_open


def test_a_reversed_lane_runs_the_other_way(xodr):
    outer = xodr.lane(-2).replace('type="driving"', 'type="driving" direction="reversed"')
    road = parse_opendrive(xodr.document(xodr.road(xodr.section(xodr.lane(-1), outer))))
    ends = {lane: road.graph[road.lane_of("1", lane, 50)].centre[-1].round(3).tolist() for lane in (-1, -2)}
    assert ends == {-1: [100.0, -1.5], -2: [0.0, -4.5]}


def test_a_junctions_own_priority_holds():
    usual = build_road(Crossroads(control="priority"))
    low = next(lane for lane in usual.lanes if lane.yields_to)
    roads = {span.lane: span.road for span in usual.spans}
    stated = f'<priority high="{roads[low.id]}" low="{roads[low.yields_to[0]]}"/></junction>'
    graph = parse_opendrive(usual.opendrive.replace("</junction>", stated)).graph
    assert low.id in graph[low.yields_to[0]].yields_to and low.yields_to[0] not in graph[low.id].yields_to
