"""Which episodes the player gets, and how much of each."""

import numpy as np
import pytest

from epsilon.evaluation.results import write_episode
from epsilon.reporting import write_report
from epsilon.reporting.groups import group_by
from epsilon.reporting.player import clip, programme, selection


def summary(planner, scenario, seed, score=0.0, **fields):
    outcome = {"status": "completed", "success": score == 100.0, "driving_score": score}
    return {"planner": planner, "scenario": scenario, "seed": seed, "varied": {}} | outcome | fields


def test_a_planner_that_always_crashes_does_not_crowd_out_a_rare_failure():
    crashes = [summary("reckless", f"s{k}", 0, status="collision", at_fault=True) for k in range(50)]
    rare = summary("epsilon", "s49", 0)
    successes = [summary("epsilon", "s0", seed, 100.0, executed_safety_cost=seed) for seed in range(9)]
    chosen = selection.worth_watching(group_by([*crashes, rare, *successes], ["scenario", "planner"]))
    assert chosen[1] is rare and len(chosen) == 28
    assert [each["seed"] for each in chosen[24:]] == [8, 7, 6, 5]


def test_the_rival_is_the_best_planner_in_the_same_traffic():
    own, best = summary("epsilon", "merge", 3), summary("mpdm", "merge", 3, 70.0)
    elsewhere = [summary("mpdm", "merge", 4, 100.0), summary("mpdm", "cut_in", 3, 100.0)]
    assert selection.rival_of(own, [own, *elsewhere]) is None
    assert selection.rival_of(own, [own, summary("idm_mobil", "merge", 3, 20.0), best, *elsewhere]) is best


@pytest.mark.parametrize(("moment", "first"), [(1.0, 0.0), (11.0, 7.0), (20.0, 8.0)])
def test_a_long_drive_is_cut_around_its_moment(script, monkeypatch, moment, first):
    monkeypatch.setattr(clip, "LONGEST", 12.0)
    recording = script.drive(script.steady(), ticks=401)
    time = 0.01 * np.cumsum(clip.make_clip({}, recording, clip.clip_start(recording, moment))["time"])
    assert (time[0], time[-1]) == pytest.approx((first, first + 12.0))


def test_no_case_is_added_once_the_room_is_used(script, tmp_path, monkeypatch):
    for seed in range(3):
        (tmp_path / f"episodes/{seed}").mkdir(parents=True)
        write_episode(script.drive(script.steady(), seed=seed), tmp_path / f"episodes/{seed}")
    report = write_report(tmp_path, full=False)
    whole = programme.make_programme(report)
    monkeypatch.setattr(programme, "ROOM", len(whole.clips[0]) + 1)
    assert (len(whole.cases), len(programme.make_programme(report).cases)) == (3, 2)
