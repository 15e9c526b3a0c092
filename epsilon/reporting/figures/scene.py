"""A scene from above as a vector figure, with the road users at several moments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patheffects import withStroke

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.evaluation.recording import Recording
from epsilon.reporting.colours import INK, PAPER, planner_colours
from epsilon.reporting.figures.plotting import rendered, short, styled_figure
from epsilon.reporting.player.packing import Points, positions
from epsilon.reporting.player.road import road_near
from epsilon.simulation.ground_truth import EGO_ID

MOMENTS = 4  # by default
SPAN = 6.0  # s that they cover
MARGIN = 16.0 + 9.0j  # m around the ego's way: along the figure, and across it
TITLE = 0.22  # inches
ASPHALT, RESERVED, PAINT, OTHERS, INVOLVED = "#eceef1", "#dcebe3", "#9aa1ab", "#59626e", "#7b3294"
CORNERS = 0.5 * np.array([(0.7, 1), (-1, 1), (-1, -1), (0.7, -1), (1, -0.5), (1, 0.5)])  # with a nose


def times_around(recording: Recording, moment: float) -> list[float]:
    """Most of them before the moment, in whole tenths of a second."""
    end = min(max(moment + SPAN / (MOMENTS - 1), SPAN), float(recording.time[-1]))
    return sorted(set(np.floor(10.0 * np.linspace(max(end - SPAN, 0.0), end, MOMENTS) + 1e-6) / 10.0))


def scene_figure(recordings: Sequence[Recording], times: Sequence[float], width: float, ending: str) -> bytes:
    """A panel for each recording, all of one stretch of road, on which the first sets off to the right."""
    end = max(float(recording.time[-1]) for recording in recordings)
    if outside := [time for time in times if not 0.0 <= time <= end + 1e-6]:
        raise InputError(f"--at {outside[0]:g} is outside the episode, which runs from 0 to {end:g} s")
    ticks = [sorted({int(np.abs(each.time - time).argmin()) for time in times}) for each in recordings]
    ways = [positions(each.ego)[own[0] : own[-1] + 1] for each, own in zip(recordings, ticks, strict=True)]
    turn = np.exp(-1j * _direction(recordings[0], ticks[0][0]))
    seen = _pairs(turn * np.concatenate(ways))
    low, high = seen.min(axis=0) - _pairs(MARGIN), seen.max(axis=0) + _pairs(MARGIN)
    height = width * min((high - low)[1] / (high - low)[0], 1.0) + TITLE
    colours = planner_colours(recording.setup.planner for recording in recordings)
    with styled_figure(len(recordings) * height, width) as canvas:
        panels = canvas.subplots(len(recordings), squeeze=False).ravel()
        for axes, recording, own, way in zip(panels, recordings, ticks, ways, strict=True):
            colour = colours[recording.setup.planner]
            _draw_road(axes, recording, np.concatenate(ways)[::10], turn)
            axes.plot(*_pairs(turn * way).T, color=colour, linewidth=0.6, zorder=3)
            for tick, opacity in zip(own[::-1], np.linspace(1.0, 0.25, len(own)), strict=True):
                _draw_moment(axes, recording, tick, turn, colour, opacity, (low, high))
            _label_times(axes, recording, own, turn, 0.3 * (high - low)[0] / width)
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
            axes.set_title(short(recording.setup.planner, 40), loc="left", pad=2.0)
            axes.set_axis_off()
        return rendered(canvas, [ending])[ending]


def _direction(recording: Recording, tick: int) -> float:
    """The heading of the ego's lane, so that a lane change does not tilt the road."""
    placed = recording.course.placed
    return float(
        np.nan_to_num(recording.ego["heading"][tick] - np.arctan2(placed["sin"][tick], placed["cos"][tick]))
    )


def _pairs(points: Points | complex) -> Floats:
    return np.stack((np.asarray(points).real, np.asarray(points).imag), axis=-1)


def _draw_road(axes: Axes, recording: Recording, way: Points, turn: complex) -> None:
    road = road_near(recording.lanes, way, 2.0 * abs(MARGIN))
    for outlines, colour in ((road.surfaces, ASPHALT), (road.reserved, RESERVED)):
        axes.add_collection(PolyCollection([_pairs(turn * each) for each in outlines], color=colour, lw=0.3))
    for lines, style in (
        (road.solid, "-"),
        (road.broken, (0, (6, 6))),
        ([line for _, line in road.stops], "-"),
    ):
        axes.add_collection(
            LineCollection([_pairs(turn * each) for each in lines], color=PAINT, lw=0.5, ls=style)
        )


def _draw_moment(
    axes: Axes,
    recording: Recording,
    tick: int,
    turn: complex,
    colour: str,
    opacity: float,
    box: tuple[Floats, Floats],
) -> None:
    now = {name: column[recording.row_ticks == tick] for name, column in recording.trace.items()}
    shape = np.outer(now["length"], CORNERS[:, 0]) + 1j * np.outer(now["width"], CORNERS[:, 1])
    outlines = _pairs(turn * (positions(now)[:, None] + shape * np.exp(1j * now["heading"])[:, None]))
    inside = np.any(np.all((outlines >= box[0]) & (outlines <= box[1]), axis=2), axis=1)
    hit = np.isin(now["id"], [actor for _, actor in recording.scene.collisions])
    ego = now["id"] == EGO_ID
    for chosen, paint, layer in ((~ego & ~hit, OTHERS, 4), (hit, INVOLVED, 4), (ego, colour, 5)):
        # Others are filled only at the last moment, or cars that passed one place would seem to collide.
        fill = paint if opacity == 1.0 or paint != OTHERS else "none"
        style: dict[str, Any] = {
            "facecolor": fill,
            "edgecolor": paint,
            "alpha": opacity,
            "lw": 0.4,
            "zorder": layer + opacity,
        }
        axes.add_collection(PolyCollection(list(outlines[inside & chosen]), **style))


def _label_times(axes: Axes, recording: Recording, ticks: Sequence[int], turn: complex, room: float) -> None:
    """Above the ego, or further up where another label is within `room` metres."""
    places = turn * positions(recording.ego)[ticks]
    halo = [withStroke(linewidth=1.2, foreground=PAPER)]
    level = 0
    for k, (tick, place) in enumerate(zip(ticks, places, strict=True)):
        level = level + 1 if k and abs(place - places[k - 1]) < room else 0
        style: dict[str, Any] = {"size": 6, "ha": "center", "color": INK, "path_effects": halo, "zorder": 7}
        lift = 3.0 + 6.5 * level + 0.3 * 72.0 * recording.vehicle.width / (2.0 * room)  # points
        axes.annotate(
            f"{recording.time[tick]:.4g} s",
            (place.real, place.imag),
            (0, lift),
            textcoords="offset points",
            **style,
        )
