"""The scenario's own criteria, and how much of its task the ego completed."""

from collections.abc import Iterator

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.lane import Side
from epsilon.documents import fold
from epsilon.evaluation.metrics import composite, recorded
from epsilon.evaluation.metrics.clearance import nearest
from epsilon.evaluation.metrics.dynamics import distance_driven
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.manoeuvres import lane_changes, spells
from epsilon.evaluation.metrics.rules.imposed import Imposed, hard_braking
from epsilon.evaluation.metrics.rules.queues import Queues
from epsilon.evaluation.metrics.safety import DETOUR
from epsilon.evaluation.metrics.scenario_runner import unmet_checks
from epsilon.evaluation.metrics.surroundings import RANGE, STANDING, Surroundings
from epsilon.evaluation.recording.localisation import Bodies, place_all
from epsilon.evaluation.recording.recording import Recording
from epsilon.simulation.ground_truth import TICK

TASKS = ("passes", "reaches_goal", "min_distance", "min_lane_changes")  # the criteria that ask for progress


def unmet_criteria(
    others: Surroundings, queues: Queues, clearance: Floats, imposed: list[Imposed]
) -> Iterator[Incident]:
    """The kind of each is the name of its criterion."""
    recording, criteria = others.recording, others.recording.setup.criteria
    end = len(recording) - 1
    for name in criteria.passes:
        if not _lead(others, name) > 0.0:
            yield Incident("passes", end, f"did not get past {name}")
    if (leader := criteria.stops_behind) is not None:
        if abs(recording.ego["speed"][-1]) > STANDING:
            yield Incident("stops_behind", end, f"had not stopped behind {leader}")
        elif not _lead(others, leader, behind=True) > 0.0:
            yield Incident("stops_behind", end, f"stopped, but not behind {leader}")
    if criteria.reaches_goal and recording.scene.finished is None:
        yield Incident("reaches_goal", end, "did not reach the goal")
    if (driven := distance_driven(recording)) < criteria.min_distance and recording.scene.finished is None:
        yield Incident("min_distance", end, f"drove {driven:.1f} m of {criteria.min_distance:g} m")
    if (least := criteria.min_lane_changes) and (made := _changes_made(recording)) < least:
        yield Incident("min_lane_changes", end, f"completed {made} of {least} lane changes")
    yield from recorded.unmet_criteria(recording)
    yield from _max_standstill(recording, queues)
    yield from unmet_checks(recording)
    yield from _lets_others_go(others)
    yield from _min_clearances(others, clearance)
    if criteria.max_imposed_braking is not None:
        for forced in hard_braking(others, imposed, criteria.max_imposed_braking):
            yield Incident("max_imposed_braking", forced.tick, forced.text, forced.actor)


def completion(others: Surroundings, unmet: list[Incident]) -> float:
    """From 0 to 1: the least share done of any task. With no task, the share of the time that was driven."""
    recording, setup = others.recording, others.recording.setup
    criteria, driven, missed = setup.criteria, distance_driven(recording), {each.kind for each in unmet}
    shares = [1.0]
    if "passes" in missed:
        leads = np.array([_lead(others, name) for name in criteria.passes])
        shares.append(0.0 if np.isnan(leads).any() else driven / max(driven - leads.min(), 1e-9))
    if "reaches_goal" in missed:
        shares.append(_along_route(recording) / setup.goal if setup.goal else composite.progress(recording))
    if "keeps_up" in missed:
        shares.append(composite.progress(recording))
    if "min_distance" in missed:
        shares.append(driven / criteria.min_distance)
    if "min_lane_changes" in missed:
        shares.append(_changes_made(recording) / criteria.min_lane_changes)
    if setup.duration and recording.scene.finished is None and not any(getattr(criteria, t) for t in TASKS):
        shares.append(round(float(recording.time[-1] - recording.time[0]) / setup.duration, 6))
    return max(min(shares), 0.0)


def rows_of(others: Surroundings, name: str) -> Flags:
    ids = {fold(known): actor for known, actor in others.recording.setup.actor_ids.items()}
    return np.asarray(others.id == ids.get(fold(name), -1))


def _lead(others: Surroundings, name: str, behind: bool = False) -> float:
    """The bumper gap by which the ego ends ahead of (or behind) an actor; NaN if it never appears.

    It is measured along the road when the two were last near each other, since far apart they share none.
    """
    rows, length = np.flatnonzero(rows_of(others, name) & np.isfinite(others.distance)), others.bodies.length
    if not len(rows):
        return np.nan
    distance, own_length = others.distance[rows], others.recording.vehicle.length
    last = rows[distance <= distance.min() + own_length + length[rows]][-1:]
    ego, other = (others.course.placed[others.tick[last]] for _ in range(2))
    actor = Bodies(*(column[last] for column in others.bodies))
    place_all(others.course.points, actor, other, DETOUR * others.distance[last] + own_length)
    ahead = (other["s"] - ego["s"]) * (1.0 if behind else -1.0)
    return float((ahead - ego["half_length"] - other["half_length"])[0])


def _changes_made(recording: Recording) -> int:
    return sum(change.completed for change in lane_changes(recording))


def _along_route(recording: Recording) -> float:
    """Metres driven in the route's lanes, or beside them."""
    course, graph = recording.course, recording.course.graph
    lanes = [lane for _, mission in recording.scene.missions for lane in mission.route if lane in graph]
    for lane in (lanes := list(dict.fromkeys(lanes))):
        beside = (graph.neighbour(lane, side) for side in (Side.LEFT, Side.RIGHT))
        lanes += [other for other in beside if other is not None and other not in lanes]
    on_route = np.isin(course.lane, lanes) | (not lanes)
    return float(np.nansum(course.ego.speed * course.placed["cos"] * on_route) * TICK)


def _max_standstill(recording: Recording, queues: Queues) -> Iterator[Incident]:
    """Time at a red light, or in its queue, does not count."""
    longest = recording.setup.criteria.max_standstill
    if longest is not None:
        for start, end in spells(np.abs(recording.ego["speed"]) <= STANDING):
            stood = (np.cumsum(~queues.at_light[start:end]) - 1) * TICK
            if stood[-1] > longest + 1e-9:
                text = f"stood for {stood[-1]:.1f} s, over the {longest:g} s allowed"
                yield Incident("max_standstill", start + int((stood > longest - 1e-9).argmax()), text)


def _lets_others_go(others: Surroundings) -> Iterator[Incident]:
    criteria = others.recording.setup.criteria
    for name in criteria.lets_by:
        rows = rows_of(others, name)
        if rows.any() and not (rows & (others.ahead > 0.0) & (others.gap > 0.0)).any():
            yield Incident(
                "lets_by", len(others.recording) - 1, f"did not let {name} by", int(others.id[rows][0])
            )
    for name in criteria.gives_way_to:
        for row in np.flatnonzero(np.isfinite(others.way_to_ego(rows_of(others, name), RANGE)))[:1]:
            yield Incident("gives_way_to", int(others.tick[row]), f"went before {name}", int(others.id[row]))


def _min_clearances(others: Surroundings, clearance: Floats) -> Iterator[Incident]:
    criteria = others.recording.setup.criteria
    fast = np.abs(others.course.ego.speed[others.tick]) > criteria.clearance_speed
    for kind, least, among in (
        ("min_clearance", criteria.min_clearance, fast),
        ("min_vulnerable_clearance", criteria.min_vulnerable_clearance, fast & others.vulnerable),
    ):
        if (row := nearest(clearance, among)) is not None and 0.0 < clearance[
            row
        ] < least:  # 0 is a collision
            text = f"came within {clearance[row]:.2f} m of {others.name(row)}, where {least:g} m are asked"
            yield Incident(kind, int(others.tick[row]), text, int(others.id[row]))
