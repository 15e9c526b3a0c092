"""The lanes of a built-in highway, section by section: its ramps, and its lanes that end."""

import math

from epsilon.core.lane import Marking
from epsilon.road.opendrive.writer import LaneLayout, Section
from epsilon.road.specs import (
    DROP_TAPER,
    EXIT_TAPER,
    RAMP_APPROACH,
    RAMP_DISTANCE,
    RAMP_NOSE,
    Highway,
    LaneDrop,
    Ramp,
)

Cubic = tuple[float, ...]  # as in `LaneLayout.width`


def highway_sections(spec: Highway) -> list[Section]:
    layout = _Layout(spec)
    features: list[Ramp | LaneDrop] = [*spec.on_ramps, *spec.exits, *spec.weaves, *spec.lane_drops]
    for feature in sorted(features, key=lambda feature: feature.at):
        if isinstance(feature, LaneDrop):
            layout.drop(feature)
        else:
            layout.ramp(feature, arrives=feature not in spec.exits, leaves=feature not in spec.on_ramps)
    return [Section(s, lanes) for s, lanes in sorted(layout.lanes.items()) if s < spec.total_length]


class _Layout:
    """Takes the road's features in order. Each writes the sections from its start on."""

    def __init__(self, spec: Highway) -> None:
        self._width = spec.lane_width
        self._through = list(range(spec.lanes))  # the lanes that are left, from the far edge to the kerb
        self.lanes = {0.0: self._main()}  # by the s at which their section starts

    def ramp(self, ramp: Ramp, arrives: bool, leaves: bool) -> None:
        name = f"ramp at {ramp.at}"
        lane, end = LaneLayout(name, (self._width,), Marking.SOLID), ramp.at + ramp.length
        if arrives:
            for s, width in _nearing(ramp).items():
                self.lanes[ramp.at + s] = [*self._main(), _median(f"before {name}", width), lane]
        else:
            opening = lane._replace(width=_blend(0.0, self._width, EXIT_TAPER))
            self.lanes[ramp.at - EXIT_TAPER] = [*self._main(Marking.BROKEN), opening]
        self.lanes[ramp.at] = [*self._main(Marking.BROKEN), lane]
        if leaves:
            for s, width in _parting(ramp).items():
                self.lanes[end + s] = [*self._main(), _median(f"after {name}", width), lane]
        self.lanes[end + RAMP_APPROACH * leaves] = self._main()

    def drop(self, drop: LaneDrop) -> None:
        """On the far side a median takes the lane's place, so that the others stay where they are."""
        ending, closed = self._through[0 if drop.side == "left" else -1], self._through[0] * self._width
        narrowing = _blend(self._width, 0.0, DROP_TAPER)
        lanes = [
            lane._replace(width=narrowing) if lane.name == f"lane {ending}" else lane for lane in self._main()
        ]
        if drop.side == "left":
            widening = _median("median", _blend(closed, closed + self._width, DROP_TAPER))
            lanes = [widening, *lanes[-len(self._through) :]]
        self.lanes[drop.at - DROP_TAPER] = lanes
        self._through.remove(ending)
        self.lanes[drop.at] = self._main()

    def _main(self, kerb: Marking = Marking.SOLID) -> list[LaneLayout]:
        first, last = self._through[0], self._through[-1]
        return [_median("median", (first * self._width,))] * bool(first) + [
            LaneLayout(f"lane {k}", (self._width,), kerb if k == last else Marking.BROKEN)
            for k in self._through
        ]


def _median(name: str, width: Cubic) -> LaneLayout:
    return LaneLayout(name, width, Marking.SOLID, "median")


def _blend(start: float, end: float, length: float) -> Cubic:
    """From one width to another, with no kink at either end."""
    return start, 0.0, 3.0 * (end - start) / length**2, -2.0 * (end - start) / length**3


def _parting(ramp: Ramp) -> dict[float, Cubic]:
    """The verge between the road and a ramp that leaves it, by the metres after the fork."""
    if ramp.angle is None:
        return {0.0: (0.0, 0.0, RAMP_DISTANCE / RAMP_APPROACH**2)}
    slope = math.tan(ramp.angle)
    return {0.0: (0.0, 0.0, 0.5 * slope / RAMP_NOSE), RAMP_NOSE: (0.5 * slope * RAMP_NOSE, slope)}


def _nearing(ramp: Ramp) -> dict[float, Cubic]:
    """The mirror image of `_parting`."""
    if ramp.angle is None:
        bend = RAMP_DISTANCE / RAMP_APPROACH**2
        return {-RAMP_APPROACH: (RAMP_DISTANCE, -2.0 * bend * RAMP_APPROACH, bend)}
    slope = math.tan(ramp.angle)
    nose = (0.5 * slope * RAMP_NOSE, -slope, 0.5 * slope / RAMP_NOSE)
    return {-RAMP_APPROACH: (ramp.distance, -slope), -RAMP_NOSE: nose}
