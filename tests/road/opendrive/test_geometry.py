import math

import numpy as np
import pytest
from scipy import integrate, optimize, special

from epsilon.core.errors import InputError
from epsilon.road.opendrive import read_opendrive
from epsilon.road.opendrive.network import LaneEnd, Network


@pytest.fixture
def shaped(xodr):
    def build(shape, length=100.0, start='x="0" y="0" hdg="0"'):
        plan = f'<geometry s="0" {start} length="{length}">{shape}</geometry>'
        return Network(xodr.document(xodr.road(length=length, plan=plan))).road("1")

    return build


def test_an_arc_is_a_circle(shaped):
    road = shaped('<arc curvature="0.02"/>', start=f'x="50" y="0" hdg="{math.pi / 2}"')
    assert road.pose(60.0, -5.0) == pytest.approx((55 * math.cos(1.2), 55 * math.sin(1.2), math.pi / 2 + 1.2))


def test_a_spiral_follows_fresnels_integrals(shaped):
    road, scale = shaped('<spiral curvStart="0" curvEnd="0.2"/>'), math.sqrt(math.pi / 0.002)
    for s in (1.0, 40.0, 100.0):
        sine, cosine = special.fresnel(s / scale)
        assert road.pose(s) == pytest.approx((scale * cosine, scale * sine, 0.001 * s**2), abs=1e-8)
        assert road.curvature(s) == pytest.approx(0.002 * s)


@pytest.mark.parametrize("end", ["0.01", "0.0100000000000001"])
def test_a_spiral_may_be_an_arc(shaped, end):
    arc = shaped('<arc curvature="0.01"/>').pose(90.0)
    assert shaped(f'<spiral curvStart="0.01" curvEnd="{end}"/>').pose(90.0) == pytest.approx(arc, abs=1e-8)


@pytest.mark.parametrize(
    "shape",
    [
        '<poly3 c="0.01"/>',
        '<paramPoly3 bU="80" cV="64" pRange="normalized"/>',
        '<paramPoly3 bU="{k}" cV="{c}" pRange="arcLength"/>',
    ],
)
def test_cubics_are_followed_by_arc_length(shaped, shape):
    def arc_length(u):
        return integrate.quad(lambda x: math.hypot(1.0, 0.02 * x), 0.0, u)[0]

    length = arc_length(80.0)
    road = shaped(shape.format(k=80 / length, c=64 / length**2), length)
    u = optimize.brentq(lambda u: arc_length(u) - 50.0, 0.0, 80.0)
    assert road.pose(50.0) == pytest.approx((u, 0.01 * u**2, math.atan(0.02 * u)), abs=1e-3)
    assert road.curvature(50.0) == pytest.approx(0.02 / (1.0 + (0.02 * u) ** 2) ** 1.5, rel=1e-3)


@pytest.mark.parametrize("shape", ["<line/>", '<arc curvature="-0.03"/>', '<spiral curvEnd="0.03"/>'])
def test_projection_undoes_a_pose(shaped, shape):
    road, rng = shaped(shape, start='x="612345" y="5312345" hdg="2"'), np.random.default_rng(0)
    for s, t in rng.uniform((-5.0, -10.0), (105.0, 10.0), (30, 2)):
        assert road.project(*road.pose(s, t)[:2]) == pytest.approx((s, t), abs=1e-5)


def test_offsets_widths_and_borders(xodr):
    widths = '<width sOffset="50" a="9"/><width sOffset="0" a="3"/><width sOffset="50" a="3" b="0.02"/>'
    lanes = '<laneOffset s="20" a="1"/>' + xodr.section(
        xodr.lane(-1, inside=widths), xodr.lane(-2, "sidewalk", '<border sOffset="0" a="-6"/>'), xodr.lane(1)
    )
    network = Network(xodr.document(xodr.road(lanes)))
    road = network.road("1")
    assert [road.lane_centre(k, 10.0) for k in (1, -1, -2)] == pytest.approx([1.5, -1.5, -4.5])
    assert [road.lane_width(k, 100.0) for k in (1, -1, -2)] == pytest.approx([3.0, 4.0, 3.0])
    assert road.lane_pose(-1, 100.0, 0.25) == pytest.approx((100.0, -0.75, 0.0))
    assert network.locate(10.0, -5.0) == [("1", -2, pytest.approx(10.0), pytest.approx(-5.0))]
    assert network.locate(10.0, -7.0) == network.locate(101.0, -1.0) == []
    with pytest.raises(InputError, match="no lane 2"):
        road.lane_width(2, 0.0)


def test_a_section_for_one_side_leaves_the_other_as_it_was(xodr):
    widening = xodr.lane(1, inside='<width sOffset="0" a="3" b="0.01"/>')
    lanes = xodr.section(widening, xodr.lane(-1)) + xodr.section(
        xodr.lane(-1), s=50, more='singleSide="true"'
    )
    network = Network(xodr.document(xodr.road(lanes)))
    assert network.road("1").lane_width(1, 100.0) == pytest.approx(4.0)
    assert network.contacts[LaneEnd("1", 0, 1, True)] == [LaneEnd("1", 1, 1, False)]


def test_every_shared_road_is_where_carla_has_it(shared, carla):
    for file in [*(shared / "maps").glob("[a-z]*.xodr"), *(shared / "openscenario").rglob("*.xodr")]:
        text = read_opendrive(file).opendrive
        network, waypoints = Network(text), carla.Map("reference", text).generate_waypoints(23.0)
        for waypoint in waypoints[:: len(waypoints) // 50 + 1]:
            road, place = network.road(str(waypoint.road_id)), waypoint.transform.location
            assert math.dist(road.lane_pose(waypoint.lane_id, waypoint.s)[:2], (place.x, -place.y)) < 0.005
            assert road.lane_width(waypoint.lane_id, waypoint.s) == pytest.approx(
                waypoint.lane_width, abs=1e-3
            )
