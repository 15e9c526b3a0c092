"""The recorded car whose place the ego took."""

import numpy as np

from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.formats.recorded.reference import Reference
from epsilon.hud import palette
from epsilon.hud.actors import BODY, outlines
from epsilon.hud.canvas import Canvas
from epsilon.hud.tags import Tag
from epsilon.simulation.ground_truth import GroundTruth


class Ghost:
    def __init__(self, reference: Reference | None) -> None:
        self._poses = np.array(reference.human if reference else ()).reshape(-1, 4)

    def draw(self, canvas: Canvas, truth: GroundTruth) -> list[Tag]:
        if not len(self._poses):
            return []
        time, *states = self._poses.T
        x, y, heading = (float(np.interp(truth.time, time, values)) for values in states)
        car = Tracklets.of([Tracklet(0, x, y, heading, 0.0, truth.vehicle.length, truth.vehicle.width)])
        canvas.fill(outlines(car, BODY), palette.TEXT, 50)
        canvas.stroke(outlines(car, BODY), palette.MUTED, 1.0, closed=True)
        return [Tag(complex(x, y), "human", palette.MUTED)]
