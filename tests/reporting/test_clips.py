"""Which episodes the player gets, and how much of each."""

import base64
import json
import zlib

import numpy as np
import pytest

from epsilon.core.lane import Lane
from epsilon.core.observation import Mission
from epsilon.evaluation.results import write_episode
from epsilon.reporting.collection import collect
from epsilon.reporting.groups import group_by
from epsilon.reporting.player import clip, programme, route, selection


def summary(planner, scenario, seed, score=0.0, **fields):
    outcome = {"status": "completed", "success": score == 100.0, "driving_score": score}
    return {"planner": planner, "scenario": scenario, "seed": seed, "varied": {}} | outcome | fields


def test_a_planner_that_always_crashes_does_not_crowd_out_a_rare_failure_or_the_closest_calls():
    crashes = [summary("reckless", f"s{k}", 0, status="collision", at_fault=True) for k in range(50)]
    rare = summary("epsilon", "s49", 0)
    successes = [
        summary("epsilon", "s0", seed, 100.0, executed_safety_cost=seed, min_clearance=seed)
        for seed in range(20)
    ]
    chosen = selection.worth_watching(group_by([*crashes, rare, *successes], ["scenario", "planner"]))
    assert chosen[1] is rare and len(chosen) == 58
    assert [each["seed"] for each in chosen if each["success"]] == [0, 1, 2, 3, 4, 19, 18, 17, 16, 15]


def test_the_rival_is_the_best_of_the_other_planners():
    own, best = summary("epsilon", "merge", 3, 90.0), summary("mpdm", "merge", 3, 70.0)
    assert selection.rival_of(own, [own]) is None
    assert selection.rival_of(own, [own, summary("idm_mobil", "merge", 3, 20.0), best]) is best


def stored(folder, recording):
    (folder / "episodes/one").mkdir(parents=True)
    write_episode(recording, folder / "episodes/one")
    return collect(folder)


@pytest.mark.parametrize(("moment", "first"), [(1.0, 0.0), (11.0, 7.0), (20.0, 8.0)])
def test_a_long_drive_is_cut_around_its_moment(script, monkeypatch, tmp_path, moment, first):
    monkeypatch.setattr(programme, "LONGEST", 12.0)
    found = stored(tmp_path, script.drive(script.steady(), ticks=401))
    (packed,) = programme.make_programme(
        found, [({**found.episodes[0], "failed_at": moment}, None)]
    ).clips.values()
    time = 0.01 * np.cumsum(json.loads(zlib.decompress(base64.b64decode(packed)))["time"])
    assert (time[0], time[-1]) == pytest.approx((first, first + 12.0))


def test_a_success_opens_at_its_least_clearance(script):
    cars = script.steady(10.0, 3.5, 0.0), script.steady(30.0, 3.0, 0.0)
    assert 2.5 <= clip.moment_of({}, script.drive(script.steady(), *cars, ticks=80)) <= 3.5


def test_a_wrong_turn_is_the_moment_and_the_goal_lies_along_the_route(script):
    """The road forks at x = 20. The goal is 50 m from a point 0 to 10 m behind the ego's start."""
    lanes = [
        Lane(0, [(-30, 0), (20, 0)], successors=(1, 2)),
        Lane(1, [(20, 0), (90, 0)]),
        Lane(2, [(20, 0), (20, -60)]),
    ]
    mission = {"mission": Mission(route=(0, 2))}
    recording = script.drive(script.steady(), ticks=100, lanes=lanes, truth=lambda _: mission, goal=50.0)
    assert clip.moment_of({"failed_criterion": "reaches_goal"}, recording) == pytest.approx(2.0, abs=0.3)
    (outline,), exact = route.goal_outlines(recording, lambda: {"scenario": {"ego": {"s": [0, 10]}}})
    assert not exact and (outline.imag.max(), outline.imag.min()) == pytest.approx((-20.0, -32.0), abs=2.5)
