"""Where the ego's line runs through junctions: what it shares with other lanes, and how much room it has."""

from dataclasses import dataclass

import numpy as np

from epsilon.core.records import Table, table
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import MATCHES, NO_LANE
from epsilon.road.path import Path

AROUND = 12  # m before and after a junction that count as its mouth
PROBES = np.array([0.6, 1.3, 2.0])  # m beyond a lane's edge at which a junction is tested for pavement
TRACK = 0.6  # m outside another lane, within which the ego's middle puts its side in that lane's way


@dataclass
class JunctionSample:
    inside: bool
    shared: bool  # a lane from another approach crosses or joins here
    right_room: float  # m of pavement beyond the lane's edge, in and around a junction
    left_room: float


def junction_samples(graph: LaneGraph, path: Path) -> Table[JunctionSample]:
    points, samples = path.points, table(JunctionSample, len(path.points))
    own = [lane for lane in path.lanes if lane.junction]
    if not own:
        return samples
    samples["inside"] = np.isin(points["lane"], [lane.id for lane in own])
    near = np.flatnonzero(np.convolve(samples["inside"], np.ones(2 * AROUND + 1))[AROUND:-AROUND])
    approaches = {
        each for lane in own for before in graph.predecessors(lane.id) for each in graph.abreast(before)
    }
    alike = {after for each in approaches for after in graph.successors(each)} | {
        lane.id for lane in path.lanes
    }
    crossing = [lane.id for lane in graph if lane.junction and lane.id not in alike]
    x, y, heading = (points[name][near] for name in ("x", "y", "heading"))
    for turn in (0.0, 0.5 * np.pi, -0.5 * np.pi):  # the locator prefers the lanes that run the given way
        found = graph.locator.matches(x, y, heading + turn)
        crossed = np.isin(found["lane"], crossing) & (found["outside"] < TRACK)
        samples["shared"][near] |= crossed.reshape(-1, MATCHES).any(axis=1) & samples["inside"][near]
    for side, name in ((-1, "right_room"), (1, "left_room")):
        paved = np.ones(len(near), np.bool_)
        for probe in PROBES:
            places = path.to_world(near.astype(np.float64), side * (0.5 * points["width"][near] + probe))
            found = graph.locator.matches(places[:, 0].copy(), places[:, 1].copy(), heading * np.nan)
            paved &= ((found["lane"] != NO_LANE) & (found["outside"] <= 0.0)).reshape(-1, MATCHES).any(axis=1)
            samples[name][near[paved]] = probe
    return samples
