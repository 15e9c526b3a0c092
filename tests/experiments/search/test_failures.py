"""Whole searches: what they count as a failure, and the files that they write."""

import shlex
import shutil
from pathlib import Path

import pytest
import yaml

OPEN_SCENARIO = Path(__file__).parents[3] / "docs/examples/openscenario"
ROAD = "format_version: 1\nroad: {kind: highway, lanes: 1, length: 300}\nsite: {ahead: 120}\n"


def write(text, road=ROAD):
    Path("mine.yaml").write_text(road + text, encoding="utf-8")
    return "scenario=mine.yaml"


def read(failure):
    return yaml.safe_load(Path("out", failure["file"]).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("scenario", "fault", "criterion", "actors", "first_line"),
    [
        ("cutting_in", "hardest_braking=3", "no_collision", ["cutter"], "collided with 'cutter'"),
        ("changing_light", "yellow_braking=2", "obeys_lights", [], "ran a red light"),
        ("stepping_out", "fright=2", "reaches_goal", ["runner"], "did not reach the goal"),
    ],
)
def test_a_shrunk_file_has_who_matters_and_fails_only_with_the_fault(
    search, epsilon, straight, planted_scenario, summaries, scenario, fault, criterion, actors, first_line
):
    arguments = (*straight, planted_scenario(scenario), f"planner.{fault}", "budget=14", "shrink=10")
    (failure,) = search(*arguments, "strict=true", status=1)["failures"]
    file = Path("out", failure["file"])
    assert first_line in file.read_text(encoding="utf-8").splitlines()[0]
    assert [actor["name"] for actor in read(failure).get("actors", [])] == actors

    epsilon("run", "-m", *straight, f"scenario={file}", f"planner.{fault}", "seed=1,2", "html=false", "out=a")
    assert [summary["failed_criterion"] for summary in summaries("a").values()] == [criterion]
    assert epsilon("run", *straight, f"scenario={file}", "strict=true").status == 0


def test_failures_are_grouped_by_their_other_party_and_shortened(search):
    scenario = write(
        "duration: 20\nactors:\n"
        "  - {name: 'a <cone>', kind: obstacle, s: [25.5, 35.5]}\n"
        "  - {name: walker, kind: pedestrian, s: [15.5, 45.5]}\n"
    )
    found = search(scenario, "planner=constant_speed", "budget=8")
    assert {failure["who"] for failure in found["failures"]} == {"a <cone>", "walker"}
    assert sum(len(failure["episodes"]) for failure in found["failures"]) == 8
    assert len(list(Path("out/failures").iterdir())) == 2
    for failure in found["failures"]:
        (actor,) = read(failure)["actors"]
        assert (actor["name"], type(actor["s"])) == (failure["who"], int)
        assert failure["time"] < read(failure)["duration"] <= failure["time"] + 3


def test_a_flow_is_shrunk_to_the_vehicle_that_is_hit(search, epsilon, monkeypatch):
    scenario = write("duration: 8\nflows: [{lane: 0, head: 110, tail: 30, speed: [2, 3], gap: [8, 12]}]\n")
    (failure,) = search(scenario, "planner=constant_speed", "budget=1", "seed=3")["failures"]
    assert "flows" not in read(failure)
    assert len(read(failure)["actors"]) == 1

    command = Path("out", failure["file"]).read_text(encoding="utf-8").splitlines()[1]
    monkeypatch.chdir("out/failures")
    assert epsilon(*shlex.split(command.partition(": epsilon ")[2]), "strict=true").status == 1


@pytest.mark.parametrize(("start", "speed", "fair"), [(0.0, 0.5, True), (1.4, 3.0, False)])
def test_a_collision_is_fair_only_if_there_was_room_to_avoid_it(search, start, speed, fair):
    """From 20 m/s, stopping takes 35 m with the reaction. The pedestrian sets off 39 m or 11 m ahead."""
    scenario = write(
        "duration: 3\nego: {speed: 20, preferred_speed: 20}\n"
        "actors: [{name: runner, kind: pedestrian, s: 42, offset: -1.3, heading: 90 deg}]\n"
        f"events: [{{when: {{time: {start}}}, do: {{actor: runner, speed: {speed}}}}}]\n"
    )
    found = search(scenario, "planner=constant_speed", "budget=1", "shrink=0")
    counted, apart = ([each["kind"] for each in found[key]] for key in ("failures", "unfair"))
    assert (counted, apart) == ((["collision"], []) if fair else ([], ["collision"]))
    assert fair or "unavoidably" in found["unfair"][0]["text"]
    assert len(list(Path("out/failures").iterdir())) == fair


def test_being_hit_from_behind_is_reported_apart(search):
    scenario = write("duration: 3\nactors: [{name: racer, s: -9, speed: 25}]\n")
    found = search(scenario, "planner=constant_speed", "budget=1", "strict=true")
    assert not found["failures"]
    assert "not at fault" in found["unfair"][0]["text"]


@pytest.mark.parametrize("may_change", [False, True])
def test_a_goal_is_missed_fairly_only_if_the_ego_may_pass(search, straight, may_change):
    scenario = write(
        f"duration: 4\nego: {{speed: 5, goal: 40, automatic_changes: {may_change}}}\n"
        "actors: [{name: slow, s: 15, speed: 3}]\ncriteria: {reaches_goal: true}\n",
        ROAD.replace("lanes: 1", "lanes: 2"),
    )
    found = search(*straight, scenario, "budget=1", "shrink=0")
    assert (len(found["failures"]), len(found["unfair"])) == (may_change, not may_change)


def test_a_duration_that_leaves_no_time_for_the_goal_is_no_failure(search, straight, planted_scenario):
    assert not search(*straight, planted_scenario("stepping_out"), "duration=1", "budget=1")["failures"]


@pytest.mark.parametrize(
    "space",
    [["scenario=cut_in_variation.xosc"], ["scenario=cut_in.xosc", "parameters.Gap_m=interval(30,45)"]],
)
def test_the_parameters_of_an_openscenario_file_are_searched(search, epsilon, summaries, space):
    shutil.copytree(OPEN_SCENARIO, ".", dirs_exist_ok=True)
    found = search(*space, "planner=constant_speed", "budget=3", "shrink=3")
    configs = [yaml.safe_load(file.read_bytes()) for file in Path("out/episodes").glob("*/config.yaml")]
    assert len({str(config["source"]["settings"]) for config in configs}) > 1
    failure = next(each for each in found["failures"] if each["kind"] == "collision")
    assert Path(read(failure)["based_on"]).name == "cut_in.xosc"
    epsilon("run", f"scenario=out/{failure['file']}", "planner=constant_speed", "seed=5", "out=a")
    assert [summary["status"] for summary in summaries("a").values()] == ["collision"]
