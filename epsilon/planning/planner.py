"""EPSILON: the paper's Algorithm 1, followed by trajectory generation."""

import dataclasses
import itertools
import math
from collections.abc import Iterator

from epsilon.core.lane import Side
from epsilon.core.observation import Observation
from epsilon.core.plan import Backup, Plan, PlanStatus
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.behavior.actions import CENTRE, LINE, Lateral, Pace, Policy, SemanticAction
from epsilon.planning.behavior.cfb import Branching
from epsilon.planning.behavior.commitment import Postponement, carried_on
from epsilon.planning.behavior.contingency import Contingency
from epsilon.planning.behavior.dcp_tree import Policies, dcp_tree, evasive_policies
from epsilon.planning.behavior.selection import Choice, Selection
from epsilon.planning.behavior.situation import Situation, Situations
from epsilon.planning.constants import LONGEST_PAUSE, NOBODY, STEP
from epsilon.planning.decision import decision_of
from epsilon.planning.explanation import explain
from epsilon.planning.handover import motion_request
from epsilon.planning.intention.belief import BeliefUpdater
from epsilon.planning.intention.estimator import IntentionEstimator, make_estimator
from epsilon.planning.motion.server import TrajectoryServer
from epsilon.planning.progress import ProgressMonitor
from epsilon.planning.scene.carriageway import OWN
from epsilon.planning.scene.inputs import checked
from epsilon.planning.scene.scene import Scene, SceneBuilder
from epsilon.planning.settings import PlannerSettings
from epsilon.planning.stopwatch import Stopwatch

MOTION_ATTEMPTS = 5  # policies handed to the motion layer in one cycle, before it is an emergency
CONSISTENCY = 0.08  # of cost, the reward for the last cycle's policy
ALARM = 6.0  # of cost for what may go wrong, above which evasive policies are tried too
CRUISING = Policy.steady(SemanticAction())
BRAKING = Policy.steady(SemanticAction(CENTRE, Pace.BRAKING))


class EpsilonPlanner:
    """Call `plan` with each observation, at about 20 Hz. One object drives one episode."""

    def __init__(
        self, settings: PlannerSettings | None = None, estimator: IntentionEstimator | None = None
    ) -> None:
        self._settings = settings = settings or PlannerSettings()
        self._estimator = estimator or make_estimator(settings.intention, settings.weights, settings.rules)
        self._vehicle: VehicleGeometry | None = None
        self._time = -math.inf
        self._policy, self._signal, self._request = CRUISING, 0, Side.NONE

    def plan(self, observation: Observation, action: SemanticAction | None = None) -> Plan:
        """An `action` takes the place of the behaviour layer's choice."""
        settings, watch = self._settings, Stopwatch("intention", "cfb", "behavior", "motion")
        scene, elapsed = self._scene_of(observation)  # lanes, obstacles and stop lines
        if self._request and not (scene.request or scene.crossed):  # the driver has taken it back
            self._policy = CRUISING
        ongoing, self._request = carried_on(self._policy, 0.0, scene.crossed), scene.request
        belief = self._beliefs.update(scene)  # line 2
        situation = self._situations.of(scene, belief, self._lateral(scene), self._signal, elapsed)
        simulator = situation.simulator
        simulator.threads = settings.threads
        watch.lap("intention")

        branching = Branching(simulator) if settings.cfb else None
        contingency = (
            Contingency(simulator, observation.sight, observation.occlusion) if settings.safety else None
        )
        selection = Selection(simulator, branching, contingency, watch, self._postponement.cost)
        # A policy for which the motion layer finds no trajectory gives way to the next best.
        continued = carried_on(ongoing, elapsed, 0)
        choices = (
            self._best_first(scene, situation, selection, continued)
            if action is None
            else _dictated(action, situation, selection)
        )
        choice: Choice | None
        status = PlanStatus.NOMINAL
        for choice in itertools.islice(choices, MOTION_ATTEMPTS):
            policy, rollout = choice.policy, simulator.record(choice.policy)
            request = motion_request(
                scene, rollout.ego["body"], rollout.cars, simulator.likeliest.traffic.drivers
            )
            watch.lap("behavior")
            trajectory = self._server.plan(request)
            watch.lap("motion")
            if trajectory is not None:
                break
            status = PlanStatus.FALLBACK
        else:
            choice, status, policy, rollout = None, PlanStatus.EMERGENCY, BRAKING, simulator.record(BRAKING)
            trajectory = self._server.emergency(request)
        backup = self._backup(selection, choice, ongoing)
        self._postponement.update(continued, policy, observation.ego.speed)
        self._policy, self._signal = policy, policy.side or int(simulator.context.signal)
        decision = decision_of(scene, policy, rollout, choice)
        watch.lap("behavior")

        return Plan(
            trajectory,
            status,
            decision,
            changing=_changing(scene, policy, int(rollout.ego[0].lane)),
            indicator=Side(self._signal),
            backup=backup,
            rss_override=any(rollout.ego["overridden"][: round(1.0 / STEP) + 1].tolist()),
            policies=sum(len(each.outcomes) for each in selection.evaluated),
            rollouts=simulator.rollouts,
            timings=watch.milliseconds,
            explain=lambda: explain(scene, simulator, selection, choice, self._server.review()),
            held_up_by=self._progress.held_up_by(scene, choice, self._signal, rollout.ego),
        )

    def _best_first(
        self, scene: Scene, situation: Situation, selection: Selection, ongoing: Policy
    ) -> Iterator[Choice]:
        """Algorithm 1."""
        options = situation.options
        selection.evaluate(dcp_tree(options, self._settings.tree))  # lines 3 to 12
        targets = (options.ongoing, *options.lanes, *options.detours, *options.shifts)
        if ongoing.second.lateral in targets and ongoing.first.pace < Pace.EVASIVE:
            selection.evaluate(Policies.of(iter([ongoing])), CONSISTENCY)
        best = selection.best()  # line 13, with CFB and the backup plan
        costs = best.outcome.costs
        if (
            best.vetoed
            or best.risk
            + costs.collision
            + costs.clearance
            + costs.right_of_way
            + costs.lanes
            + costs.obstruction
            + costs.comfort
            > ALARM
        ):
            beside = [side for side in (1, -1) if scene.reference.road.abreast(scene.s)[OWN + side].exists]
            escapes = (*map(Lateral, beside), *(Lateral(0, side * LINE) for side in beside), *options.shifts)
            selection.evaluate(
                evasive_policies((CENTRE, *escapes * bool(best.outcome.crash != NOBODY), options.ongoing))
            )
        return selection.best_first()

    def _lateral(self, scene: Scene) -> Lateral:
        """The target that the ego is pursuing, as long as that lane is there."""
        lateral = carried_on(self._policy._replace(switch=math.inf), 0.0, scene.crossed).first.lateral
        return lateral if scene.reference.road.abreast(scene.s)[OWN + lateral.lane].exists else CENTRE

    def _backup(self, selection: Selection, choice: Choice | None, ongoing: Policy) -> Backup:
        vetoed = [
            each.policy.first.lateral for each in selection.settled if each.vetoed and each is not choice
        ]
        if not self._settings.safety or choice is None:
            return Backup.NOT_NEEDED
        if (
            ongoing.first.lateral.lane
            and not choice.policy.first.lateral.lane
            and ongoing.first.lateral in vetoed
        ):
            return Backup.TRIGGERED
        if any(lateral.lane for lateral in vetoed):
            return Backup.VETO
        return Backup.READY if choice.policy.side else Backup.NOT_NEEDED

    def _scene_of(self, observation: Observation) -> tuple[Scene, float]:
        """With the seconds since the last cycle."""
        observation, tracklets = checked(observation)
        elapsed = observation.time - self._time
        if not 0.0 <= elapsed <= LONGEST_PAUSE or observation.vehicle != self._vehicle:
            self._start_afresh(observation.vehicle)
            elapsed = 0.0
        self._time = observation.time
        ego = self._server.without_slip(observation.time, observation.ego)
        staying = self._policy.first.lateral.lane == 0
        return self._scenes.build(dataclasses.replace(observation, ego=ego), tracklets, staying), float(
            elapsed
        )

    def _start_afresh(self, vehicle: VehicleGeometry) -> None:
        settings, behavior = self._settings, self._settings.behavior
        self._vehicle, self._scenes = vehicle, SceneBuilder(settings.road)
        self._beliefs = BeliefUpdater(
            self._estimator, settings.road, behavior.others.anticipation, settings.candidates
        )
        self._situations = Situations(
            behavior, settings.road.give_way, vehicle, settings.safety, settings.coupled
        )
        self._policy, self._signal, self._request = CRUISING, 0, Side.NONE
        self._postponement: Postponement = Postponement()
        self._progress: ProgressMonitor = ProgressMonitor()
        self._server: TrajectoryServer = TrajectoryServer(settings.motion)


def _dictated(action: SemanticAction, situation: Situation, selection: Selection) -> Iterator[Choice]:
    """The ego keeps its lane if the road does not offer the other, or no trajectory leads there."""
    offered = (*situation.options.lanes, *situation.options.detours, situation.options.ongoing)
    for lateral in dict.fromkeys((action.lateral if action.lateral in offered else CENTRE, CENTRE)):
        selection.evaluate(Policies.of(iter([Policy.steady(action._replace(lateral=lateral))])))
        yield from selection.best_first()


def _changing(scene: Scene, policy: Policy, lane: int) -> Side:
    """Coming back from the oncoming lane is a change too. `lane` is the one that the ego's centre is in."""
    lanes = scene.reference.road.abreast(scene.s)
    if policy.first.lateral.lane:
        return Side(policy.side * lanes[OWN + policy.side].exists)
    return Side(-lane) if abs(lane) == 1 and lanes[OWN + lane].oncoming else Side.NONE
