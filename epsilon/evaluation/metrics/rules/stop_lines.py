"""Red lights, and stop signs, which a dark light stands for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.lane import Lane, Light, StopLine, shown
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.surroundings import STANDING
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.evaluation.recording.recording import Recording
from epsilon.road.graph import LaneGraph

AT_THE_LINE = 5.0  # m before a stop line within which a stop counts
OVERRUN = 2.0  # m past the line within which it still does
SAME_LINE = 20  # ticks; lines that are crossed so soon after each other are those of neighbouring lanes


@dataclass(frozen=True)
class Passage:
    """The ego's front bumper crosses a stop line. All times are ticks."""

    lane: Lane
    line: StopLine
    reached: int  # it came within `AT_THE_LINE`
    crossed: int
    left: int | None  # it was more than `OVERRUN` past
    stopped: int | None  # it first stood between those two places


def past_line(graph: LaneGraph, lane: Lane, line: StopLine, bodies: Bodies) -> tuple[Floats, Floats, Flags]:
    """How far each front bumper is past the line, how many lane widths aside, and whether it faces it."""
    x, y, heading = graph.path((lane.id,)).pose(line.s)
    forward, direction = np.exp(1j * bodies.heading), np.exp(1j * heading)
    beyond = (bodies.x + 1j * bodies.y + 0.5 * bodies.length * forward - complex(x, y)) / direction
    width = max(float(np.interp(line.s, lane.stations, lane.width)), 0.1)
    return beyond.real, np.abs(beyond.imag) / width, (forward / direction).real > 0.5


def passages(recording: Recording) -> list[Passage]:
    course, found = recording.course, []
    standing = np.abs(course.ego.speed) <= STANDING
    for lane in (course.graph[lane_id] for lane_id in np.unique(course.lane).tolist()):
        for line in lane.stop_lines:
            past, aside, faces = past_line(course.graph, lane, line, course.ego)
            # A line also holds for a car that goes round it through the oncoming lane.
            inside = faces & ((aside <= 0.5) | ((aside <= 1.5) & (course.lane == lane.id)))
            for tick in (np.flatnonzero((past[:-1] <= 0.0) & (past[1:] > 0.0) & inside[1:]) + 1).tolist():
                reached = int(np.flatnonzero(past[:tick] < -AT_THE_LINE).max(initial=-1)) + 1
                left = _first(past > OVERRUN, tick)
                found.append(Passage(lane, line, reached, tick, left, _first(standing[:left], reached)))
    return sorted(found, key=lambda passage: passage.crossed)


def red_lights(recording: Recording, crossed: list[Passage]) -> Iterator[Incident]:
    """A car that comes to rest just over the line is judged by the light at which it drives on."""
    ticks = []
    for passage in crossed:
        if (signal := passage.line.signal) is not None:
            waited = (np.abs(recording.ego["speed"][passage.crossed : passage.left]) <= STANDING).any()
            tick = passage.left if waited else passage.crossed
            if tick is not None and recording.scene.lights_at(tick - 1).get(signal) == Light.RED:
                ticks.append(tick)
    return (Incident("red_light", tick, "ran a red light") for tick in _apart(ticks))


def stop_signs(recording: Recording, crossed: list[Passage]) -> Iterator[Incident]:
    """A car that starts at the line may have stopped before the episode began."""
    signs = (
        passage
        for passage in crossed
        if passage.reached > 0
        and shown(passage.line.signal, recording.scene.lights_at(passage.reached)) == Light.DARK
        and shown(passage.line.signal, recording.scene.lights_at(passage.crossed)) == Light.DARK
    )
    run = {sign.crossed: sign for sign in signs if sign.stopped is None and sign.left is not None}
    for tick in _apart(list(run)):
        slowest = recording.ego["speed"][run[tick].reached : run[tick].left].min(initial=np.inf)
        what = "stop sign" if run[tick].line.signal is None else "dark light"
        yield Incident("stop_sign", tick, f"ran a {what} at {slowest:.1f} m/s")


def light_is(recording: Recording, signal: int, *lights: Light) -> Flags:
    """(ticks,) whether it shows any of them."""
    colours = np.full(len(recording), Light.DARK)
    for tick, changed, colour in recording.scene.lights:
        if changed == signal:
            colours[tick:] = colour
    return np.isin(colours, lights)


def _first(flags: Flags, start: int) -> int | None:
    return start + int(flags[start:].argmax()) if flags[start:].any() else None


def _apart(ticks: list[int]) -> list[int]:
    ticks = sorted(ticks)
    return [tick for k, tick in enumerate(ticks) if not k or tick - ticks[k - 1] > SAME_LINE]
