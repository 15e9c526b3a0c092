"""Where the bird's-eye view looks. It depends only on the last seconds, so a replay can jump anywhere."""

import cmath

import numpy as np

from epsilon.hud.canvas import Canvas, as_points
from epsilon.hud.moment import Past
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE

SMOOTHED_TICKS = 30
SPAN_AT_REST = 60.0  # m across a window of 1280 px
SPAN_SECONDS = 4.0  # the span grows by the distance covered in this time
LOOK_AHEAD = 50.0  # m; the view is turned towards this point of the lane
EGO_PLACE = 0.33  # of the view's width, from the left


def aim(canvas: Canvas, graph: LaneGraph, past: Past, pixels: float) -> None:
    """Follow the ego, with its road running to the right. `pixels` is how wide the span is drawn."""
    span = SPAN_AT_REST + SPAN_SECONDS * float(np.abs(past.speed[-4 * SMOOTHED_TICKS :]).mean())
    width, height = canvas.size
    turn_and_scale = cmath.rect(pixels / span, -_road_heading(graph, past))
    canvas.look(complex(past.x[-1], past.y[-1]), turn_and_scale, complex(EGO_PLACE * width, 0.54 * height))


def _road_heading(graph: LaneGraph, past: Past) -> float:
    """The lane's heading rather than the car's, so that the view does not swing in a lane change."""
    x, y, heading = (column[-SMOOTHED_TICKS:] for column in (past.x, past.y, past.heading))
    directions = np.exp(1j * heading)
    if len(graph):
        found = graph.locator.locate(x, y, heading)
        on_lane = (found["lane"] != NO_LANE) & (found["alignment"] > 0.7)
        for lane in set(found["lane"][on_lane].tolist()):
            rows = on_lane & (found["lane"] == lane)
            path, s = graph.path(graph.chain(lane, LOOK_AHEAD)), found["s"][rows]
            chords = as_points(path.to_world(s + LOOK_AHEAD) - path.to_world(s))
            directions[rows] = np.exp(1j * np.angle(chords))
    return cmath.phase(directions @ np.arange(1.0, len(directions) + 1.0))
