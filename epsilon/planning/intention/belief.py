"""The paper's belief: what each of the others may intend, and how likely that is."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from epsilon.core.records import Table
from epsilon.planning.intention.blockage import expect_detours
from epsilon.planning.intention.candidates import CandidateFinder, Candidates, CandidateSettings
from epsilon.planning.intention.compliance import expect_stops, signal_lines
from epsilon.planning.intention.estimator import IntentionEstimator
from epsilon.planning.intention.hypotheses import Driver, intention_hypotheses
from epsilon.planning.intention.queueing import QueueMemory
from epsilon.planning.intention.turns import Turns
from epsilon.planning.scene.scene import Scene
from epsilon.planning.scene.settings import RoadSettings
from epsilon.road.graph import LaneGraph


@dataclass(frozen=True, eq=False)
class Belief:
    candidates: Candidates
    drivers: Table[Driver]  # a row for each intention of each of the scene's tracklets, sorted by tracklet


class BeliefUpdater:
    """One object serves one episode: it keeps the centre lines of the lanes that it has seen."""

    def __init__(
        self,
        estimator: IntentionEstimator,
        road: RoadSettings,
        anticipation: float,
        candidates: CandidateSettings | None = None,
    ) -> None:
        self._estimator, self._road, self._anticipation = estimator, road, anticipation
        self._candidates, self._queues = candidates, QueueMemory(road.junction_queue_length)
        self._graph: LaneGraph | None = None
        self._turns = Turns()

    def update(self, scene: Scene) -> Belief:
        if scene.graph is not self._graph:
            self._graph, self._signals = scene.graph, signal_lines(scene.graph)
            self._finder = CandidateFinder(scene.graph, self._candidates)
        candidates = self._finder.find(scene.observed)
        probabilities = self._estimator.estimate(scene.observed, candidates)
        padded = candidates
        if boxes := len(scene.tracklets) - len(scene.observed):  # of the grid; they have no candidates
            offsets = np.concatenate((candidates.offsets, np.full(boxes, candidates.offsets[-1])))
            padded = dataclasses.replace(candidates, offsets=offsets)
        drivers = intention_hypotheses(self._anticipation, scene.tracklets, padded, probabilities)
        expect_stops(self._road, self._signals, scene.observation.lights, candidates.points, drivers)
        self._queues.mark_waiting(
            scene.observation.time, scene.graph, scene.tracklets, candidates.points, drivers
        )
        expect_detours(self._road.detour_probability, self._road.detour_time, candidates.points, drivers)
        self._turns.mark(scene, drivers)
        return Belief(candidates, drivers)
