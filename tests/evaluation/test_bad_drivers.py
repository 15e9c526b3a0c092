"""Deliberately bad drivers in the closed loop. Each is caught by the metric that is meant for it."""

from pathlib import Path

import pytest

ROAD = "road: {kind: highway, lanes: 2, length: 600, speed_limit: 20}\n"
RED_LIGHT = """road: {kind: crossroads, control: lights, arm_length: 250, speed_limit: 80 km/h}
site: {landmark: signal, at: 90, ahead: 120}
ego: {speed: 80 km/h, goal: 120}
events: [{when: {time: 0}, do: {light: red}}]
criteria: {reaches_goal: true}
"""


@pytest.fixture
def drive(epsilon, summaries):
    def run(scenario, *overrides):
        Path("test.yaml").write_text(f"format_version: 1\nduration: 12\n{scenario}")
        result = epsilon("run", "scenario=test.yaml", *overrides, "html=false", "out=out")
        (summary,) = summaries("out").values()
        return summary, [each["kind"] for each in summary["infractions"] + summary["near_misses"]], result.out

    return run


def test_one_that_stands(drive):
    summary, kinds, _ = drive(
        ROAD + "ego: {speed: 0}\ncriteria: {min_distance: 50}", "planner=constant_speed"
    )
    assert (kinds, summary["failed_criterion"]) == (["blocked"], "not_blocked") and summary[
        "driving_score"
    ] < 1.0


def test_one_that_ignores_lights(drive):
    summary, kinds, printed = drive(RED_LIGHT, "planner=constant_speed")
    assert (kinds, summary["driving_score"], summary["success"]) == (["red_light"], 70.0, False)
    assert summary["score"] > 0.99  # which is why nuPlan's score does not lead
    assert "ran a red light (red_light, at" in printed


@pytest.mark.parametrize(("headway", "found"), [(0.1, ["tailgating"]), (1.5, [])])
def test_one_that_tailgates(drive, headway, found):
    scene = ROAD + "ego: {speed: 15, preferred_speed: 20}\nactors: [{name: leader, s: 15, speed: 15}]"
    summary, kinds, _ = drive(scene, "planner=pdm_closed", f"planner.idm.headway={headway}")
    assert kinds == found and (summary["min_headway"] < 0.5) == bool(found)


def test_one_that_heeds_nothing(drive):
    summary, kinds, _ = drive(ROAD + "actors: [{name: hazard, s: 65}]", "planner=constant_speed")
    assert (kinds, summary["infractions"][0]["actor"], summary["at_fault"]) == (
        ["collision_vehicle"],
        1,
        True,
    )
    assert summary["driving_score"] == pytest.approx(100.0 * (6.0 / 12.0) * 0.5 * 0.6, abs=0.5)
