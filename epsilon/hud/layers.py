"""What the planner sees and thinks, one layer each. A layer draws itself and returns its labels."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.lane import Side
from epsilon.core.observation import OccupancyGrid
from epsilon.core.tracklets import Tracklets
from epsilon.evaluation.recording import Frame
from epsilon.hud import palette
from epsilon.hud.actors import BOX, centres, outlines
from epsilon.hud.canvas import Canvas, Points, as_points
from epsilon.hud.tags import Tag

FAINTEST_INTENTION = 0.1  # less likely ones are not drawn
SETTLED_INTENTION = 0.85  # keeping the lane needs no label when it is at least this likely
ARROW_LENGTH = 5.0  # m beyond the bumper
SAME_ARROW = 0.5  # m between tips
MOST_CELLS = 2000  # of the occupancy grid; past this they are thinned out
DIAMOND = np.array([1.0, 1j, -1.0, -1j])


def _perceived(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.grid is not None:
        cells = _occupied(frame.grid)
        cells = cells[canvas.sees(cells)]
        canvas.dots(cells[:: len(cells) // MOST_CELLS + 1], palette.PERCEIVED, 0.7)
    if frame.perceived is not None:
        seen = frame.perceived.select(canvas.sees(centres(frame.perceived), frame.perceived.length))
        canvas.stroke(outlines(seen, BOX, 0.15), palette.PERCEIVED, 1.0, closed=True)
    return []


@functools.lru_cache(2)
def _occupied(grid: OccupancyGrid) -> Points:
    return complex(grid.x, grid.y) + as_points(np.argwhere(grid.occupied) + 0.5) * grid.resolution


def _decision(canvas: Canvas, frame: Frame) -> list[Tag]:
    decision = frame.plan and frame.plan.decision
    if decision:
        ego, others = (motion.x + 1j * motion.y for motion in (decision.ego, decision.others))
        # Later dots lie below, and are smaller, so that time can be read without colour.
        shares = np.linspace(1.0, 0.0, len(ego))
        colours = palette.time_colours(shares)
        canvas.dot_rows(others[::-1], colours, (2.6 - 1.3 * shares).tolist())
        canvas.dot_rows(ego[::-1, None], colours, (5.5 - 2.5 * shares).tolist())
    return []


def _rejected(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.reasoning is not None:
        review = frame.reasoning.policies
        paths = as_points(review.paths)[np.arange(len(review.paths)) != review.chosen]
        canvas.stroke(paths, palette.FAINT, 1.0)
    return []


def _intentions(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.reasoning is None or frame.perceived is None:
        return []
    review, cars = frame.reasoning.intentions, frame.perceived
    candidates, rows = np.nonzero(review.ids[:, None] == cars.id)
    fronts = (centres(cars) + 0.5 * cars.length * np.exp(1j * cars.heading))[rows]
    in_view = canvas.sees(fronts, ARROW_LENGTH) & (cars.speed[rows] > 0.1)
    candidates, rows, fronts = candidates[in_view], rows[in_view], fronts[in_view]
    tips = fronts + ARROW_LENGTH * np.exp(1j * np.angle(as_points(review.target)[candidates] - fronts))
    sides = review.side[candidates]
    # Candidates that only part at a fork further on share one arrow.
    alike = (rows[:, None] == rows) & (sides[:, None] == sides)
    together = alike & (abs(tips[:, None] - tips) < SAME_ARROW)
    leaders = together.argmax(axis=1) if len(tips) else rows
    probability = np.bincount(leaders, review.probability[candidates], len(tips))
    shown = probability >= FAINTEST_INTENTION
    for likely, width in ((False, 1.0), (True, 2.0)):
        group = shown & ((probability >= 0.5) == likely)
        canvas.arrows(fronts[group], tips[group], palette.INTENTION, width)
    forks = (alike & ~together).any(axis=1)
    words = {Side.LEFT: "left ", Side.NONE: "keep ", Side.RIGHT: "right "}
    return [
        Tag(tips[k], f"{'' if forks[k] else words[sides[k]]}{probability[k]:.0%}", palette.INTENTION)
        for k in np.flatnonzero(shown & ((sides != Side.NONE) | (probability < SETTLED_INTENTION)))
    ]


def _among(frame: Frame, ids: Ints) -> Tracklets:
    cars = frame.perceived or Tracklets.of([])
    return cars.select(np.isin(cars.id, ids))


def _branched(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.reasoning is None:
        return []
    cars = _among(frame, frame.reasoning.branched)
    canvas.stroke(outlines(cars, DIAMOND, 1.4), palette.BRANCHED, 2.0, closed=True)
    return [Tag(place, "branched", palette.BRANCHED) for place in centres(cars)]


def _gap(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.reasoning is None or not len(frame.reasoning.gap):
        return []
    outline = as_points(frame.reasoning.gap)
    canvas.fill(outline[None], palette.GOOD, 44)
    canvas.stroke(outline[None], palette.GOOD, 1.5, closed=True)
    return [Tag(outline.mean(), "target gap", palette.GOOD)]


def _corridor(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.reasoning is not None:
        boxes = as_points(frame.reasoning.corridor.outline)
        canvas.fill(boxes, palette.EGO, 16)
        canvas.stroke(boxes, palette.CORRIDOR, 1.0, closed=True)
    return []


def _trajectory(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.plan is not None:
        canvas.stroke((frame.plan.trajectory.x + 1j * frame.plan.trajectory.y)[None], palette.EGO, 2.5)
    return []


def _horizon(canvas: Canvas, frame: Frame) -> list[Tag]:
    canvas.dots(as_points(frame.horizon)[::-2], palette.TEXT, 3.5, ring=1.0)
    return []


def _dangerous(canvas: Canvas, frame: Frame) -> list[Tag]:
    if frame.reasoning is None:
        return []
    cars = _among(frame, frame.reasoning.dangerous)
    ego = np.full(len(cars), complex(frame.truth.ego.x, frame.truth.ego.y))
    canvas.stroke(np.column_stack((ego, centres(cars))), palette.DANGER, 2.0)
    canvas.stroke(outlines(cars, BOX, 0.35), palette.DANGER, 2.5, closed=True)
    return [Tag(place, "! RSS", palette.DANGER) for place in centres(cars)]


class Layer(NamedTuple):
    name: str  # as `--hide` takes it
    key: str
    title: str
    meaning: str
    draw: Callable[[Canvas, Frame], list[Tag]]
    over_cars: bool = False


# In the order of drawing.
LAYERS = (
    Layer("gap", "1", "gap", "the gap that a lane change aims for", _gap),
    Layer("corridor", "2", "corridor", "free boxes in space and time, for the rear axle", _corridor),
    Layer("rejected", "3", "rejected", "where the other policies would have led", _rejected),
    Layer("trajectory", "4", "trajectory", "the Bézier curve through the corridor", _trajectory),
    Layer("decision", "5", "decision, 0-5 s", "the chosen policy, and how others should respond", _decision),
    Layer("mpc", "6", "MPC", "where the controller expects the rear axle to go", _horizon),
    Layer("intentions", "7", "intention", "each car's likely lanes; bold is over 50 %", _intentions),
    Layer(
        "perceived", "8", "perceived", "what the planner is told; solid cars are the truth", _perceived, True
    ),
    Layer("branched", "9", "CFB", "cars whose intentions were each played out", _branched, True),
    Layer("rss", "0", "RSS danger", "cars that are closer than RSS allows", _dangerous, True),
)
