"""How near an episode came to each way of failing. A margin has no unit, and nears 0 as the failure does."""

from collections.abc import Callable, Iterator

import numpy as np

from epsilon.core.lane import Light
from epsilon.evaluation.metrics.dynamics import distance_driven
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.metrics.rules import blocked, speeding, stop_lines
from epsilon.evaluation.metrics.surroundings import STANDING, Surroundings
from epsilon.evaluation.recording import Recording
from epsilon.simulation.ground_truth import TICK

# A margin of 1 is this much room: along the road, in metres and in seconds of closing, or across it.
ROOM_AHEAD = 5.0  # m
TIME_TO_COLLISION = 1.0  # s
ROOM_BESIDE = 0.5  # m
YELLOW = 3.0  # s
HARDEST_BRAKING = 8.0  # m/s²

Margins = Iterator[tuple[str, float]]  # a name may come several times; its least value counts


def margins(recording: Recording, who: Callable[[int], str]) -> dict[str, float]:
    """By the failure that each leads to; a remark in brackets tells two margins of one failure apart."""
    found: dict[str, float] = {}
    for each in (_collisions(recording, who), _lights(recording), _progress(recording), _speed(recording)):
        for name, margin in each:
            if np.isfinite(margin):
                found[name] = min(found.get(name, np.inf), float(margin))
    return found


def _collisions(recording: Recording, who: Callable[[int], str]) -> Margins:
    """Clearance and time to collision in one, for each road user, while the ego moves and is not past it."""
    others = Surroundings(recording)
    speed = recording.course.ego.speed[others.tick]
    closing = np.maximum(speed - others.bodies.speed * others.placed["cos"], 0.0)
    room = np.maximum(others.gap / (ROOM_AHEAD + TIME_TO_COLLISION * closing), others.side_gap / ROOM_BESIDE)
    counts = (speed > STANDING) & ((others.ahead > 0.0) | (others.gap < 0.0)) & np.isfinite(room)
    for track in others.tracks(counts):
        yield f"collision {who(int(others.id[track.start]))}", room[track][counts[track]].min()


def _lights(recording: Recording) -> Margins:
    """The time left before red if the ego went on, and the braking in reserve if it stopped."""
    course, crossed = recording.course, stop_lines.passages(recording)
    for lane in (course.graph[lane_id] for lane_id in np.unique(course.lane).tolist()):
        for line in lane.stop_lines:
            if line.signal is None:
                continue
            closed = ~stop_lines.light_is(recording, line.signal, Light.GREEN)
            past = stop_lines.past_line(course.graph, lane, line, course.ego)[0]
            ticks = [passage.crossed for passage in crossed if passage.line == line]
            for start, end in spells(closed):
                if gone := [tick for tick in ticks if start <= tick < end]:
                    red = np.flatnonzero(stop_lines.light_is(recording, line.signal, Light.RED)[start:end])
                    yellow = red[0] * TICK if len(red) else max(YELLOW, (end - start) * TICK)
                    yield "red_light (time left)", (yellow - (gone[0] - start) * TICK) / YELLOW
                elif (before := (past < -1.0) & (course.lane == lane.id))[start:end].any():
                    rows = start + np.flatnonzero(before[start:end])
                    needed = course.ego.speed[rows] ** 2 / (-2.0 * past[rows])
                    yield "red_light (braking)", 1.0 - needed.max() / HARDEST_BRAKING


def _progress(recording: Recording) -> Margins:
    setup, crawling = recording.setup, np.abs(recording.ego["speed"]) < blocked.CRAWLING
    stood = max((end - start for start, end in spells(crawling)), default=0) * TICK
    slowest = float(np.abs(recording.ego["speed"]).min()) / max(
        recording.scene.mission_at(0).preferred_speed, 1.0
    )
    # Standing for a good reason is no failure, however long, so this only nears 0.
    yield "blocked", slowest + blocked.LONGEST / (blocked.LONGEST + stood)
    if recording.scene.collisions or recording.scene.off_road:
        return
    if recording.scene.finished is not None and setup.duration and setup.criteria.reaches_goal:
        yield "stuck", 1.0 - float(recording.time[-1] - recording.time[0]) / setup.duration
    elif setup.criteria.min_distance and recording.scene.finished is None:
        yield "stuck", distance_driven(recording) / setup.criteria.min_distance - 1.0


def _speed(recording: Recording) -> Margins:
    limit = speeding.TOLERANCE[0] * recording.course.road["speed_limit"] + speeding.TOLERANCE[1]
    yield "speeding", 1.0 - (np.abs(recording.ego["speed"]) / limit).max()
