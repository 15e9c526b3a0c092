"""The geometry of the documents that we write, which hold only lines and arcs. It needs no `carla`."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.road.opendrive.document import number
from epsilon.road.opendrive.sections import lane_sections, lanes_of
from epsilon.road.opendrive.writer import along_arc


def sample_arcs(roads: Sequence[Element], queries: Floats) -> Floats:
    answers = np.empty_like(queries)
    for index, road in enumerate(roads):
        rows = queries[:, 0] == index
        _, lane, s = queries[rows].T
        position, heading = _reference_line(road, s)
        offset, width = _across(road, lane, s)
        centre = position + 1j * offset * np.exp(1j * heading)
        answers[rows] = np.column_stack((centre.real, centre.imag, width))
    return answers


def _reference_line(road: Element, s: Floats) -> tuple[np.ndarray, Floats]:
    pieces = np.array(
        [
            [*(number(piece, name) for name in ("s", "x", "y", "hdg")), number(piece[0], "curvature", 0.0)]
            for piece in road.iterfind("planView/geometry")
        ]
    )
    start, x, y, heading, curvature = pieces[np.searchsorted(pieces[:, 0], s, "right") - 1].T
    return x + 1j * y + along_arc(heading, curvature, s - start), heading + curvature * (s - start)


def _across(road: Element, lane: Floats, s: Floats) -> tuple[Floats, Floats]:
    """The offset of each lane's centre to the left of the reference line, and its width."""
    sections = lane_sections(road)
    starts = np.array([number(section, "s") for section in sections])
    owner = np.searchsorted(starts, s, "right") - 1
    offset, width = np.zeros_like(s), np.zeros_like(s)
    for index, section in enumerate(sections):
        rows = np.flatnonzero(owner == index)
        for lane_id, element in lanes_of(section).items():
            for record in element.iterfind("width"):
                own = np.polyval([number(record, name) for name in "dcba"], s[rows] - starts[index])
                is_it, is_outside = lane[rows] == lane_id, lane[rows] / lane_id > 1.0
                offset[rows] += np.sign(lane_id) * own * (0.5 * is_it + is_outside)
                width[rows] += own * is_it
    return offset, width
