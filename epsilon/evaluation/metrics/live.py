"""The judge of a running episode. It applies the rules of the final verdict to the drive so far."""

import dataclasses
import math

from epsilon.documents import fold
from epsilon.evaluation.metrics.evidence import FINDERS, Evidence
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.outcome import RULES
from epsilon.evaluation.metrics.recorded import NEGLIGIBLE_PROGRESS, human_distance
from epsilon.evaluation.metrics.rules import blocked
from epsilon.evaluation.metrics.suspicion import Suspicion
from epsilon.evaluation.recording import Recorder
from epsilon.simulation.ground_truth import TICK, GroundTruth

MEMORY = round(
    60.0 / TICK
)  # ticks that a rule is shown, so that a long drive is judged as fast as a short one


class LiveJudge:
    """A rule takes as long as twenty ticks of driving, so it is applied only while `Suspicion` calls for it.

    The final verdict can differ, since it knows where everybody went afterwards. Crashes are left to it.
    """

    def __init__(self, recorder: Recorder) -> None:
        self._recorder, self._suspicion = recorder, Suspicion(recorder.graph)
        self.infractions: list[Incident] = []
        self._known: set[tuple[str, int]] = set()
        self._resting: dict[str, float] = {}  # of each suspected kind, the tick until which it is let be
        self._driven = 0.0  # m
        setup = recorder.setup
        distances = [setup.criteria.min_distance, setup.goal if setup.criteria.reaches_goal else None]
        if setup.reference is not None and setup.reference.human:
            distances.append(max(human_distance(setup.reference), NEGLIGIBLE_PROGRESS))
        self._asked = max(distance or 0.0 for distance in distances)  # m
        names = set(map(fold, setup.criteria.passes))
        # The metres until the ego is past each of these actors, when it was last there.
        self._to_pass = {actor: math.inf for name, actor in setup.actor_ids.items() if fold(name) in names}

    def see(self, truth: GroundTruth) -> None:
        """Call it in every tick, once the recorder has `truth`."""
        tick = self._recorder.ticks - 1
        self._driven += abs(truth.ego.speed) * TICK * (tick > 0)
        self._follow_actors(truth)
        self._resting = {kind: self._resting.get(kind, 0) for kind in self._suspicion.of(truth)}
        if due := sorted(kind for kind, until in self._resting.items() if until <= tick):
            first = max(tick + 1 - MEMORY, 0)
            evidence = Evidence(self._recorder.since(first))
            for kind in due:
                if self._charge(kind, evidence, first):
                    self._resting[kind] = math.inf
                elif kind == "blocked":  # or every tick at a red light would be judged
                    self._resting[kind] = tick + round(blocked.seconds_left(evidence.reasons) / TICK)

    @property
    def driving_score(self) -> float:
        """An estimate: the share of the task that seems done, times the penalties so far."""
        shares = [self._driven / self._asked] if self._asked else []
        shares += [self._driven / max(self._driven + left, 1e-9) for left in self._to_pass.values()]
        done = min(
            shares, default=(self._recorder.ticks - 1) * TICK / (self._recorder.setup.duration or math.inf)
        )
        return 100.0 * min(done, 1.0) * math.prod(RULES[each.kind].penalty for each in self.infractions)

    def _charge(self, kind: str, evidence: Evidence, first: int) -> bool:
        """Whether the rule finds anything new. What began before the `first` tick only looks new."""
        count = len(self.infractions)
        for found in FINDERS[kind](evidence):
            key = kind, first + found.tick if found.actor is None else found.actor
            if key not in self._known and not (first and found.tick < MEMORY // 2):
                self._known.add(key)
                self.infractions.append(dataclasses.replace(found, tick=first + found.tick))
        return len(self.infractions) > count

    def _follow_actors(self, truth: GroundTruth) -> None:
        ego, actors = truth.ego, truth.actors
        for actor in self._to_pass:
            for row in (actors.id == actor).nonzero()[0]:
                x, y = actors.x[row] - ego.x, actors.y[row] - ego.y
                ahead = math.copysign(math.hypot(x, y), x * math.cos(ego.heading) + y * math.sin(ego.heading))
                self._to_pass[actor] = max(
                    ahead + 0.5 * float(actors.length[row] + truth.vehicle.length), 0.0
                )
