"""What is recorded comes back; what is damaged is named."""

import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Light, Marking, Side, StopLine
from epsilon.core.observation import Mission, Observation, OccupancyGrid
from epsilon.core.plan import Backup, Decision, Motion, Plan, PlanStatus
from epsilon.core.reasoning import CorridorReview, IntentionReview, PolicyReview, Reasoning
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry
from epsilon.evaluation.plan_check import check_plan
from epsilon.evaluation.recording import Recorder, Recording, Setup, make_frame
from epsilon.evaluation.recording.series import Archive, ArchiveWriter, copies_of
from epsilon.evaluation.results import is_current, read_summary, rescore, write_episode
from epsilon.simulation.ground_truth import GroundTruth

SETUP = Setup("scène", "planner", "backend", 3, varied={"traffic.headway": 1.2})
UTM = 5.4e6


def random_tick(tick, grid):
    """The arguments of `Recorder.record`, with every field in use and a changing number of cars."""
    generator, cars = np.random.default_rng(tick), tick % 4

    def values(*shape):
        return generator.uniform(1.0, 9.0, shape)

    actors = Tracklets.of(Tracklet(k + 1, *(UTM + values(2)), *values(5), kind=k) for k in range(cars))
    mission = Mission(12.0, (4, 5), Side(tick // 50 - 1), tick < 30)
    ego, lights = EgoState(*(UTM + values(2)), *values(5)), {7: Light(tick // 40)}
    truth = GroundTruth(0.05 * tick, ego, VehicleGeometry(length=4.5), actors, mission, lights)
    ego_motion, others = Motion(*values(4, 6)), Motion(*(UTM + values(2, 6, cars)), *values(2, 6, cars))
    policy = ("keep/moderate", "left/aggressive")
    decision = Decision(values(6), ego_motion, actors.id, *values(2, cars), others, policy, *values(3))
    reasoning = Reasoning(
        PolicyReview(
            (policy, policy),
            *values(2, 2),
            np.array([1.0, np.inf]),
            np.array([True, False]),
            values(2, 6, 2),
            1,
        ),
        IntentionReview(actors.id, -np.ones(cars, int), values(cars), values(cars, 2)),
        CorridorReview(values(cars, 2), values(cars, 2), values(cars, 4, 2)),
        actors.id[:1],
        actors.id[1:],
        values(cars, 2),
    )
    trajectory, timings = Trajectory(*values(7, 5 + cars)), {"behavior": 1.5, "motion": 0.1 * tick}
    plan = Plan(
        trajectory,
        PlanStatus.FALLBACK,
        decision,
        Side.LEFT,
        Backup.VETO,
        True,
        27,
        40,
        timings,
        lambda: reasoning,
    )
    seen = Observation(truth.time, ego, (), actors, grid=grid)
    return truth, seen, plan, Command(*values(2)), values(8, 2), 2.5


def assert_same(stored, live):
    if dataclasses.is_dataclass(live):
        for field in dataclasses.fields(live):
            if field.name != "explain":
                assert_same(getattr(stored, field.name), getattr(live, field.name))
    elif isinstance(live, np.ndarray | float):
        assert (np.shape(stored), np.asarray(stored).dtype) == (np.shape(live), np.asarray(live).dtype)
        np.testing.assert_allclose(stored, live, rtol=0.0, atol=0.0101)
    else:
        assert stored == live


def test_a_stored_frame_is_the_live_one(tmp_path):
    grid = OccupancyGrid(1.0, 2.0, 0.2, np.random.default_rng(0).random((30, 20)) < 0.1)
    ticks = [random_tick(tick, grid if 2 <= tick < 110 else None) for tick in range(115)]
    options = {"may_change_left": [True, False, True], "stop_lines": [StopLine(2.0, 7)], "yields_to": [9]}
    centre = UTM + np.array([(0.0, 0.0), (2.5, 0.1), (5.0, 0.3)])
    near = Lane(4, centre, [3, 3.2, 3.4], left=5, markings=(Marking.SOLID, Marking.NONE), **options)
    recorder = Recorder(SETUP, [near, Lane(5, centre + 500.0)])
    for tick in ticks[:-1]:
        recorder.record(*tick)
    recorder.record(ticks[-1][0])
    recorder.note_input(1.0, "request left")
    assert write_episode(recorder.finish(), tmp_path)["interactive"]

    recording = Recording.read(tmp_path)
    assert (recording.setup, len(recording), len(recording.lanes)) == (SETUP, 115, 1)
    assert_same(recording.lanes[0], near)
    for tick in (103, 0, 99, 2, 112, 41):
        live = dataclasses.replace(make_frame(*ticks[tick]), reasoning=ticks[tick - tick % 4][2].explain())
        assert_same(recording.frame(tick), live)
    assert recording.frame(-1).plan is None


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.lists(st.floats(-1e9, 1e9) | st.just(np.nan), max_size=6), min_size=1, max_size=4))
def test_packing_loses_no_more_than_half_a_step(rows):
    writer = ArchiveWriter({"series": {"value": 0.01}})
    for tick, row in enumerate(rows):
        writer.add("series", tick, copies_of([row]))
    archive = Archive(writer.finish())
    for tick, row in enumerate(rows):
        np.testing.assert_allclose(archive.row("series", tick)[0]["value"], row, rtol=0.0, atol=0.005001)


def test_a_buffer_that_a_stage_reuses_is_copied():
    recorder, tick = Recorder(SETUP), random_tick(1, None)
    recorder.record(*tick)
    tick[2].trajectory.x[:] = tick[0].actors.x[:] = -1.0
    frame = recorder.finish().frame(0)
    assert frame.plan.trajectory.x.min() > 0.0 < frame.truth.actors.x.min()


def test_a_transposed_prediction_is_refused():
    plan = random_tick(2, None)[2]
    plan.trajectory.time.sort()
    transposed = Motion(*(array.T for array in vars(plan.decision.others).values()))
    plan = dataclasses.replace(plan, decision=dataclasses.replace(plan.decision, others=transposed))
    with pytest.raises(InputError, match=r"others must have the shape \(6, 2\)"):
        check_plan(plan, 0.0)


@pytest.fixture
def episode(script, tmp_path):
    write_episode(script.drive(script.steady(), script.steady(9.0), predicts=True), tmp_path)
    return tmp_path


def test_the_tables_are_plain_parquet(episode):
    trace = parquet.read_table(episode / "trace.parquet").to_pydict()
    assert (trace["id"][:4], trace["x"][:4], trace["length"][0]) == ([0, 1, 0, 1], [0.0, 9.0, 0.5, 9.5], 4.88)
    cycles = parquet.read_table(episode / "cycles.parquet").to_pylist()
    assert (len(cycles), cycles[1]["status"], cycles[1]["rss_override"]) == (20, "nominal", False)


def test_rescoring_gives_the_stored_scores(episode):
    summary = read_summary(episode)
    assert is_current(episode, summary)
    assert is_current(episode, summary | {"planner": "renamed"})
    assert not is_current(episode, summary | {"travel_efficiency": 99.0})
    assert rescore(episode) | {"checksum": summary["checksum"]} == summary


def test_an_episode_that_never_started_is_stored_as_an_error(tmp_path):
    summary = write_episode(Recorder(SETUP).finish(error="no server"), tmp_path)
    assert (summary["status"], summary["success"], summary["travel_efficiency"]) == ("error", False, None)
    assert (rescore(tmp_path)["error"], len(Recording.read(tmp_path))) == ("no server", 0)


@pytest.mark.parametrize(
    "name", ["summary.json", "scene.json", "trace.parquet", "cycles.parquet", "playback.zip"]
)
@pytest.mark.parametrize("damage", ["missing", "empty", "cut"])
def test_a_damaged_file_is_named(episode, name, damage):
    content = (episode / name).read_bytes()
    (episode / name).unlink()
    if damage != "missing":
        (episode / name).write_bytes(content[: len(content) // 2 if damage == "cut" else 0])
    with pytest.raises(InputError, match=f"{name} is (damaged|missing)"):
        rescore(episode)


def test_flipped_bytes_raise_nothing_but_an_input_error(episode):
    generator, refused = np.random.default_rng(0), 0
    for name in ("trace.parquet", "cycles.parquet", "playback.zip", "scene.json"):
        whole = (episode / name).read_bytes()
        for place in generator.integers(len(whole), size=12):
            (episode / name).write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
            try:
                rescore(episode)
                Recording.read(episode).frame(3)
            except InputError:
                refused += 1
        (episode / name).write_bytes(whole)
    assert refused > 20


def test_a_newer_format_is_refused_by_name(episode):
    (episode / "summary.json").write_text(json.dumps({"format_version": 4}))
    for read in (read_summary, Recording.read):
        with pytest.raises(InputError, match=r"summary\.json has format version 4.*up to 3"):
            read(episode)
