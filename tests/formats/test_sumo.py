"""SUMO's networks, simulations and drivers, against SUMO's own libraries."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from epsilon.core.side import Side
from epsilon.core.vehicle import Command
from epsilon.evaluation.recording import Recording
from epsilon.road.builtin import build_road
from epsilon.road.files import read_map
from epsilon.road.specs import Highway
from epsilon.simulation.drivers.sumo import SumoDrivers
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.sumo import session
from tests.simulation.test_drivers import play, track

sumolib = pytest.importorskip("sumolib")
NETWORKS = Path(__file__).parents[2] / "configs/suites/sumo"


def recording(out):
    return Recording.read(next(Path(out, "episodes").iterdir()))


@pytest.mark.parametrize("name", ["ramp", "weave", "roundabout", "priority", "lights"])
def test_a_network_has_the_lanes_and_links_that_sumolib_reads(name):
    graph, net = (
        read_map(NETWORKS / f"{name}.net.xml").graph,
        sumolib.net.readNet(str(NETWORKS / f"{name}.net.xml")),
    )

    def ours(lane):
        (x, y), (to_x, to_y) = (
            sumolib.geomhelper.positionAtShapeOffset(lane.getShape(), s) for s in (3.0, 4.0)
        )
        found = graph.locator.locate(*np.array([[x], [y], [np.arctan2(to_y - y, to_x - x)]]))[0]
        assert abs(found.d) < 0.3 and graph[found.lane].speed_limit == pytest.approx(lane.getSpeed())
        return found.lane

    for lane in (lane for edge in net.getEdges() for lane in edge.getLanes()):
        onward = set(graph.successors(ours(lane)))
        onward |= {ours(lane), *(far for near in onward for far in graph.successors(near))}
        assert {ours(link.getToLane()) for link in lane.getOutgoing()} <= onward
        assert bool(graph[ours(lane)].stop_lines) == any(link.getTLSID() for link in lane.getOutgoing())


def test_a_simulation_repeats_and_writes_nothing_beside_its_files(epsilon, summaries):
    shutil.copytree(NETWORKS, "mine")
    Path("mine/loops.add.xml").write_text(
        '<additional><inductionLoop id="a" lane="wo_0" pos="9" period="1" file="o.xml"/></additional>'
    )
    more = '<additional-files value="loops.add.xml"/><tripinfo-output value="trips.xml"/>'
    more += '<log value="log.txt"/></configuration>'
    Path("mine/lights.sumocfg").write_text(
        (NETWORKS / "lights.sumocfg").read_text().replace("</configuration>", more)
    )
    before = set(Path("mine").iterdir())
    for out, seed in (("a", 1), ("b", 1), ("c", 2)):
        run = (
            "run",
            "scenario=mine/lights.sumocfg",
            "planner=sumo",
            "sumo.warm_up=20",
            f"seed={seed}",
            f"out={out}",
        )
        assert epsilon(*run).status == 0
    a, b, c = (recording(out).contents()["trace.parquet"] for out in "abc")
    assert a == b != c and set(Path("mine").iterdir()) == before
    assert all(summary["success"] for out in "ac" for summary in summaries(out).values())
    assert len({light for *_, light in recording("a").scene.lights}) > 1


def test_sumos_drivers_queue_behind_an_ego_that_stands(epsilon, summaries):
    run = ("scenario=" + str(NETWORKS / "priority.sumocfg"), "sumo.demand=5", "sumo.warm_up=5", "duration=40")
    epsilon("run", *run, "planner=standing", "out=a")
    (summary,) = summaries("a").values()
    last = recording("a").frame(-1).truth
    behind = np.hypot(last.actors.x - last.ego.x, last.actors.y - last.ego.y) < 9.0
    assert summary["collisions"] == 0 and (last.actors.speed[behind] < 0.1).any()


def test_a_faulty_simulation_gets_one_line_with_sumos_cause(epsilon):
    shutil.copytree(NETWORKS, "mine")
    Path("mine/ramp.rou.xml").write_text(
        '<routes><vehicle id="a" depart="0"><route edges="nowhere"/></vehicle></routes>'
    )
    result = epsilon("run", "scenario=mine/ramp.sumocfg")
    assert (result.status, result.err.count("\n")) == (2, 1) and "'nowhere'" in result.err


def test_without_the_extra_one_line_says_how_to_get_it(epsilon, monkeypatch):
    monkeypatch.setitem(sys.modules, "libsumo", None)
    session.library.cache_clear()
    for override in ("drivers=sumo", f"scenario={NETWORKS / 'ramp.sumocfg'}"):
        result = epsilon("run", override)
        assert result.status == 2 and "libsumo==1.28.0" in result.err
    assert (
        epsilon("run", "scenario=free_drive", f"map={NETWORKS / 'lights.net.xml'}", "duration=1").status == 0
    )


def test_a_driver_of_sumos_stops_for_what_is_parked_and_makes_room_for_an_indicator():
    def follower(actors, side=Side.NONE):
        drivers = SumoDrivers(build_road(Highway()), TrafficSettings(1), 0)
        return play(
            f"actors: [{actors}]", 8, drivers=drivers, level=1, command=lambda _: Command(0.0, 0.0, side)
        )

    beside = "{name: a, lane: 1, s: -8, speed: 10}"
    plain, asked = (track(follower(beside, side), 1, "speed") for side in (Side.NONE, Side.LEFT))
    assert plain.min() > 8.5 and asked.min() < plain.min() - 0.5
    stopped = follower(beside + ", {name: b, kind: obstacle, lane: 1, s: 30}")
    assert track(stopped, 1, "speed")[-1] < 1.0 and 20.0 < np.ptp(track(stopped, 1, "x")) < 35.0


def test_sumo_drives_through_the_carla_client(epsilon, summaries, standin):
    server = ("backend=carla", f"backend.port={standin.port}", "backend.host=127.0.0.1")
    assert epsilon("run", "drivers=sumo", "planner=idm_mobil", "duration=2", *server, "out=a").status == 0
    assert 8.0 < np.median(recording("a").frame(-1).truth.actors.speed) < 12.0


def test_thinning_out_a_town_leaves_the_vehicles_that_are_in_sight(epsilon, shared):
    town = shared / "sumo/TAVF-Hamburg/run_simulation.sumocfg"
    result = epsilon(
        "run", f"scenario={town}", "planner=constant_speed", "seed=2", "duration=1", "html=false", "out=a"
    )
    assert result.status == 0, result.err
    assert len(recording("a")) > 15
