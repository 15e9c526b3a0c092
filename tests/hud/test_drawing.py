import dataclasses
import itertools

import numpy as np
import pygame
import pytest

from epsilon.core.lane import Light, Side
from epsilon.core.plan import Backup, Plan, PlanStatus
from epsilon.core.reasoning import IntentionReview, PolicyReview
from epsilon.core.tracklets import ActorKind
from epsilon.hud import palette
from epsilon.hud.actors import centres
from epsilon.hud.canvas import Canvas, as_points
from epsilon.hud.layers import LAYERS
from epsilon.hud.moment import LiveMoments, RecordedMoments
from epsilon.hud.narration import narrate
from epsilon.hud.replay import Replay
from epsilon.hud.road_art import RoadArt
from epsilon.hud.screen import Screen, View
from epsilon.hud.typeface import Typeface
from epsilon.road.builtin import build_road
from epsilon.road.specs import Crossroads, Highway


def pixels(surface):
    return pygame.surfarray.array3d(surface)


def drawn(recording, moment, view=None, size=(1280, 720), setup=None):
    surface = pygame.Surface(size, depth=32)
    Screen([(setup or recording.setup, recording.lanes)]).draw(surface, [moment], view or View())
    return pixels(surface)


@pytest.fixture
def busy(merge):
    """A moment with something in every layer, and every warning."""
    moment = RecordedMoments(merge).at(4.0)
    frame, ego = moment.frame, moment.frame.truth.ego
    near = frame.perceived.id[np.argsort(abs(centres(frame.perceived) - complex(ego.x, ego.y)))]
    gap = np.array([(5, 2), (15, 2), (15, 5), (5, 5)]) + np.array([ego.x, 0.0])
    frame = dataclasses.replace(
        frame,
        reasoning=dataclasses.replace(frame.reasoning, branched=near[:1], dangerous=near[1:2], gap=gap),
        plan=dataclasses.replace(
            frame.plan, status=PlanStatus.FALLBACK, rss_override=True, backup=Backup.READY
        ),
        cycle_ms=123.4,
    )
    return dataclasses.replace(moment, frame=frame)


@pytest.fixture
def written(monkeypatch):
    """Each text that is written, with its box in the window and whether its surface holds it."""
    found, write = [], Typeface.write

    def spy(self, surface, text, *arguments, **options):
        box = write(self, surface, text, *arguments, **options)
        if text.strip():
            place = box.move(surface.get_abs_offset())
            found.append((text, surface.get_abs_parent(), place, surface.get_rect().contains(box)))
        return box

    monkeypatch.setattr(Typeface, "write", spy)
    return found


def assert_tidy(written):
    assert len(written) > 60
    assert [text for text, _, _, inside in written if not inside] == []
    for (one, surface, box, _), (other, other_surface, other_box, _) in itertools.combinations(written, 2):
        # A text's box has a little air around its letters.
        assert surface is not other_surface or not box.inflate(-2, -2).colliderect(other_box), (one, other)


@pytest.mark.parametrize("size", [(800, 450), (1280, 720), (900, 1000), (1920, 800)])
def test_no_text_overlaps_or_is_cut_off(merge, busy, written, size):
    setup = dataclasses.replace(merge.setup, scenario="\0é\n😀" + "long " * 500, planner="p" * 200)
    drawn(merge, busy, View(status="saved epsilon-001.png  ·  paused"), size, setup)
    assert_tidy(written)
    assert {"⚠ FALLBACK POLICY", "⚠ RSS OVERRIDE", "branched", "target gap"} <= {text for text, *_ in written}
    written.clear()
    Replay([merge, merge]).picture(4.0, View(), size)
    assert_tidy(written)


def test_each_layer_can_be_hidden(merge, busy):
    names = {layer.name for layer in LAYERS}
    bare = drawn(merge, busy, View(hidden=names))[:, :450]
    for name in names:
        assert (drawn(merge, busy, View(hidden=names - {name}))[:, :450] != bare).any(), name


def test_intentions_that_part_further_on_share_an_arrow(merge, busy, written):
    (car,), cars = busy.frame.reasoning.branched, busy.frame.perceived
    targets = np.column_stack((cars.x, cars.y))[cars.id == car] + np.array([(20, 0), (20, 0), (20, -3.5)])
    review = IntentionReview(np.full(3, car), np.array([0, 0, -1]), np.array([0.3, 0.4, 0.3]), targets)
    frame = dataclasses.replace(
        busy.frame, reasoning=dataclasses.replace(busy.frame.reasoning, intentions=review)
    )
    drawn(merge, dataclasses.replace(busy, frame=frame))
    assert [text for text, *_ in written if "%" in text] == ["keep 70%", "right 30%"]


def test_live_and_replay_draw_the_same(merge):
    live = LiveMoments()
    for tick in range(41):
        moment = live.add(merge.frame(tick))
    assert np.array_equal(drawn(merge, moment), drawn(merge, RecordedMoments(merge).at(2.0)))


def test_a_planner_that_gives_only_a_trajectory(merge, busy, written):
    frame = dataclasses.replace(busy.frame, plan=Plan(busy.frame.plan.trajectory), reasoning=None)
    drawn(merge, dataclasses.replace(busy, frame=frame))
    assert "There is no policy to show." in [text for text, *_ in written]


def test_the_camera_is_beside_the_scene(merge, busy):
    image = np.full((90, 160, 3), (200, 10, 90), np.uint8)
    picture = drawn(merge, dataclasses.replace(busy, camera=image))
    assert picture[1100, 200] == pytest.approx((200, 10, 90), abs=3)
    assert tuple(picture[400, 100]) == pytest.approx(palette.GROUND, abs=3)


def top_view(lanes, centre, lights):
    canvas = Canvas((600, 200), 1.0)
    canvas.look(centre, 20.0, 300 + 100j)
    canvas.clear(palette.GROUND)
    return RoadArt(lanes).draw(canvas, lights), pixels(canvas.finish())


def test_markings_are_where_the_map_has_them():
    _, picture = top_view(build_road(Highway()).lanes, 113.5 + 1.75j, {})
    painted = (picture[30:570, :, 0] > 150).mean(axis=0)
    assert painted[[30, 65, 100, 135, 170]] == pytest.approx([1.0, 0.0, 1 / 3, 0.0, 1.0], abs=0.03)


def test_a_light_is_named_as_well_as_coloured():
    road = build_road(Crossroads())
    signal = road.signals[0]
    (tag,), picture = top_view(road.lanes, complex(signal.x - 6.0, signal.y), {signal.id: Light.RED})
    assert tag.text == "RED"
    assert tuple(picture[415, 100]) == pytest.approx(palette.DANGER, abs=3)


def test_edges_are_smooth_and_wild_points_are_harmless():
    canvas = Canvas((50, 50), 1.0)
    canvas.clear((0, 0, 0))
    canvas.fill(np.array([[0j, 50 + 17j, 50], [np.nan, 1, 2j], [1e30, 2e30, 2e30 + 1j]]), (255, 255, 255))
    canvas.dots(as_points(np.array([[1e300, 0.0], [np.nan, 0.0]])), (255, 255, 255), 3.0)
    picture = pixels(canvas.finish())[..., 0]
    assert len(np.unique(picture)) > 3
    assert picture.sum() / 255 == pytest.approx(0.5 * 50 * 17, rel=0.1)


@pytest.mark.parametrize(
    ("efficiency", "safety", "feasible", "reason"),
    [(9.0, 1.0, True, "be slower"), (1.0, 9.0, True, "be less safe"), (0.0, 0.0, False, "not be safe")],
)
def test_the_narration_names_the_cost_that_decided(busy, efficiency, safety, feasible, reason):
    review = PolicyReview(
        (("left/moderate",), ("keep/moderate",)),
        *np.array([[1.0, efficiency], [1.0, safety], [0.0, 0.0]]),
        np.array([True, feasible]),
        np.zeros((2, 1, 2)),
        0,
    )
    frame = dataclasses.replace(
        busy.frame,
        plan=dataclasses.replace(busy.frame.plan, changing=Side.LEFT),
        reasoning=dataclasses.replace(busy.frame.reasoning, policies=review),
    )
    assert narrate(frame) == f"Changing to the left lane: staying would {reason}."


def test_each_kind_of_road_user_has_its_own_look(script):
    pictures = set()
    for kind in ActorKind:
        recording = script.drive(script.steady(), script.steady(15.0, kind=kind), ticks=1)
        moment = RecordedMoments(recording).at(0.0)
        pictures.add(drawn(recording, moment, size=(800, 450)).tobytes())
    assert len(pictures) == len(ActorKind)


def test_the_planners_reason_for_a_hold_up_is_stored_and_told(script):
    recording = script.drive(
        script.steady(speed=0.0), ticks=1, plan=lambda tick: {"held_up_by": "giving way"}
    )
    assert narrate(recording.frame(0)) == "Waiting in the lane, held up: giving way."
