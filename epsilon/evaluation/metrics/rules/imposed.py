"""The braking that the ego forced on others."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.idm import IdmSettings, idm_acceleration
from epsilon.core.records import as_record
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.rules.blocked import Reasons
from epsilon.evaluation.metrics.surroundings import RANGE, Surroundings, lately
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.simulation.ground_truth import TICK

# Nobody is held to have been forced to brake harder than this driver would, in its place, for the ego alone.
REFERENCE = IdmSettings(
    spacing=2.0, headway=1.0, acceleration=2.0, comfortable_braking=3.0, hardest_braking=10.0
)
HARD = 3.0  # m/s²
WINDOW = 20  # ticks; a driver model hits its limit for an instant after almost any cut-in
REACH = 80.0  # m of a vehicle's way in which the ego can matter to it
SIDE_ROOM = 0.7  # m; drivers react to a car that edges in before it is in their way
AFTERMATH = 4.0  # s after the ego came into a vehicle's way for which it answers for the braking
FORESIGHT = 2.0  # s for which a vehicle with priority can see the ego coming into its way
REACTION = 2.0  # s within which a follower answers the ego's own braking


@dataclass(frozen=True)
class Imposed:
    row: int  # of `Surroundings`, in the middle of the hardest second
    braking: float  # m/s², the mean over that second


def forced_braking(others: Surroundings, priority: Flags, reasons: Reasons) -> Floats:
    """For each row, the part of the vehicle's braking that the ego caused, in m/s²."""
    braking = np.where(others.vehicle, np.fmax(-others.acceleration, 0.0), 0.0)
    way = others.way_to_ego((braking > 0.0) & ~priority, REACH, SIDE_ROOM)
    cause = np.where(
        _cut_in(others, np.isfinite(way)), np.inf, _needless_braking(others, reasons)[others.tick]
    )
    way, cause = np.minimum(way, _foreseen(others, priority)), np.where(priority, np.inf, cause)
    rows = np.flatnonzero(np.isfinite(way) & (np.minimum(braking, cause) > 0.0))
    rows = rows[~_somebody_nearer(others, rows, way[rows])]
    needed, speed = np.empty(len(rows)), np.fmax(others.bodies.speed[rows], 0.0)
    _reference_braking(
        as_record(REFERENCE), speed, way[rows], np.fmax(others.ego_speed_along[rows], 0.0), needed
    )
    forced = np.zeros(len(braking))
    forced[rows] = np.minimum(np.minimum(braking, cause)[rows], needed)
    return forced


def hardest_seconds(others: Surroundings, forced: Floats) -> list[Imposed]:
    """One for each vehicle that was made to brake."""
    found = []
    for track in others.tracks(forced > 0.0):
        means = np.convolve(forced[track], np.ones(WINDOW)) / WINDOW
        middle = min(max(track.start + int(means.argmax()) - WINDOW // 2, track.start), track.stop - 1)
        found.append(Imposed(middle, float(means.max())))
    return found


def hard_braking(others: Surroundings, imposed: list[Imposed], least: float = HARD) -> Iterator[Incident]:
    for each in imposed:
        if each.braking > least:
            text = f"made {others.name(each.row)} brake at {each.braking:.1f} m/s²"
            yield Incident("forced_braking", int(others.tick[each.row]), text, int(others.id[each.row]))


def _cut_in(others: Surroundings, in_way: Flags) -> Flags:
    """The ego has lately crossed a marking, and was not in this vehicle's way before."""
    course = others.course
    rows = np.flatnonzero(in_way & lately(course.straddling & ~course.in_junction, AFTERMATH)[others.tick])
    earlier = np.maximum(rows - round(AFTERMATH / TICK), others.first[rows])
    found = np.zeros(len(in_way), np.bool_)
    found[rows] = np.isinf(others.way_to(earlier, course.ego, others.tick[earlier], RANGE))
    return np.asarray(found & (others.placed["cos"] > 0.7))


def _needless_braking(others: Surroundings, reasons: Reasons) -> Floats:
    """(ticks,) the ego's hardest recent braking with nothing ahead to brake for."""
    braking, window = np.fmax(-others.recording.ego["acceleration"], 0.0), round(REACTION / TICK)
    braking = np.pad(braking * ~lately(reasons.to_brake, REACTION), (window, 0))
    return np.asarray(np.lib.stride_tricks.sliding_window_view(braking, window + 1).max(axis=1))


def _foreseen(others: Surroundings, priority: Flags) -> Floats:
    """The distance from a vehicle with priority to where the ego is in its way, or soon will be."""
    place = others.way_to_ego(priority, REACH) + others.odometer
    rows, found = np.flatnonzero(priority), np.full(len(priority), np.inf)
    for ticks in range(round(FORESIGHT / TICK), -1, -5):
        later = place[np.minimum(rows + ticks, others.last[rows])]
        found[rows] = np.where(np.isfinite(later), later - others.odometer[rows], found[rows])
    return found


def _somebody_nearer(others: Surroundings, rows: Ints, way: Floats) -> Flags:
    """Whether each row's vehicle had another actor in its way before the ego."""
    recording = others.recording
    starts = np.searchsorted(recording.row_ticks, np.arange(len(recording) + 1))
    first, counts = starts[others.tick[rows]] + 1, np.diff(starts)[others.tick[rows]] - 1  # after the ego
    owner = np.repeat(np.arange(len(rows)), counts)
    targets = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(len(owner))
    nearer = others.way_to(rows[owner], Bodies.of(recording.trace), targets, REACH) < way[owner]
    nearer &= recording.trace["id"][targets] != others.id[rows[owner]]
    return np.asarray(np.bincount(owner[nearer], minlength=len(rows)) > 0)


@compiled
def _reference_braking(
    driver: IdmSettings, speed: Floats, gap: Floats, leader: Floats, found: Floats
) -> None:
    for k in range(len(found)):
        found[k] = max(-idm_acceleration(driver, speed[k], speed[k], gap[k], leader[k]), 0.0)
