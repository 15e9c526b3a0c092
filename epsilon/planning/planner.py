"""EPSILON: the paper's Algorithm 1, followed by trajectory generation."""

import dataclasses
import heapq
import itertools
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from epsilon.core.lane import Side
from epsilon.core.observation import Observation
from epsilon.core.plan import Backup, Plan, PlanStatus
from epsilon.core.records import as_record
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.behavior.actions import STOPPING, Policy, SemanticAction
from epsilon.planning.behavior.branching.dcp_tree import dcp_tree, evasive_policies, steady_policies
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.right_of_way.stops import RightOfWay
from epsilon.planning.behavior.selection.commitment import Commitment
from epsilon.planning.behavior.selection.evaluation import Evaluator, costs_of
from epsilon.planning.behavior.selection.ranking import Choice, Selection
from epsilon.planning.behavior.state.ego import RolloutContext
from epsilon.planning.constants import LAYER_STEPS
from epsilon.planning.decision import decision_of, motion_request
from epsilon.planning.explanation import explain
from epsilon.planning.intention.belief import BeliefUpdater
from epsilon.planning.intention.estimator import IntentionEstimator, make_estimator
from epsilon.planning.motion.server import TrajectoryServer
from epsilon.planning.progress import ProgressMonitor
from epsilon.planning.scene.inputs import checked
from epsilon.planning.scene.scene import Scene, SceneBuilder
from epsilon.planning.settings import PlannerSettings
from epsilon.planning.stopwatch import Stopwatch

MOTION_ATTEMPTS = 6  # policies handed to the motion layer in one cycle, before it is an emergency
LONGEST_PAUSE = 2.0  # s between observations; after more, or a step back in time, the planner starts afresh


class EpsilonPlanner:
    """Call `plan` with each observation, at about 20 Hz. One object drives one episode."""

    def __init__(
        self, settings: PlannerSettings | None = None, estimator: IntentionEstimator | None = None
    ) -> None:
        self._settings = settings = settings or PlannerSettings()
        self._estimator = estimator or make_estimator(settings.intention, settings.weights, settings.rules)
        self._pool = ThreadPoolExecutor(settings.threads) if settings.threads > 1 else None
        self._vehicle: VehicleGeometry | None = None
        self._time = -float("inf")

    def plan(self, observation: Observation) -> Plan:
        settings, watch = self._settings, Stopwatch("intention", "cfb", "behavior", "motion")
        scene = self._scene_of(observation)  # lanes, obstacles and stop lines
        belief = self._beliefs.update(scene)  # over the intentions of the others
        stop = self._right_of_way.stops(scene, belief)
        watch.lap("intention")

        self._commitment.advance(scene)
        simulator = ForwardSimulator(
            self._context_for(scene), scene, belief, stop, settings.coupled, self._pool, settings.threads
        )
        evaluator = Evaluator(simulator, settings.behavior.branching if settings.cfb else None, watch)
        selection = Selection(evaluator, self._commitment.policy, settings.behavior.cost, settings.safety)
        traffic = evaluator.scenario()

        # A policy for which the motion layer finds no trajectory gives way to the next best.
        choice: Choice | None
        status = PlanStatus.NOMINAL
        for choice in itertools.islice(self._best_first(scene, evaluator, selection), MOTION_ATTEMPTS):
            policy, costs = choice.policy, choice.costs
            # The ego's part is known, but the traffic was kept for the last policy only.
            rollout = simulator.simulate(traffic, choice.schedule[None], given=choice.states)
            watch.lap("behavior")
            trajectory = self._server.plan(motion_request(scene, policy, rollout, traffic, stop))
            watch.lap("motion")
            if trajectory is not None:
                break
            status = PlanStatus.FALLBACK
        else:
            choice, status, policy = None, PlanStatus.EMERGENCY, Policy.steady(SemanticAction(0, STOPPING))
            rollout = simulator.simulate(traffic, policy.schedule(1)[None])
            trajectory = self._server.emergency(motion_request(scene, policy, rollout, traffic, stop))
            costs = costs_of(rollout.ego)[0]
        self._commitment.weigh(selection.advantage)
        self._commitment.adopt(policy)
        decision = decision_of(scene, policy, rollout, costs)
        watch.lap("behavior")

        return Plan(
            trajectory,
            status,
            decision,
            changing=Side(policy.first.lane),
            indicator=Side(policy.first.lane),
            backup=choice.backup if choice else Backup.NOT_NEEDED,
            rss_override=any(rollout.ego["overridden"][0, : LAYER_STEPS + 1].tolist()),
            policies=sum(len(evaluation.policies) for evaluation in selection.evaluations),
            rollouts=simulator.rollouts,
            timings=watch.milliseconds,
            explain=lambda: explain(simulator, traffic, selection, choice, self._server.review()),
            held_up_by=self._progress.held_up_by(scene, stop[0], policy if choice else None, rollout.ego[0]),
        )

    def _best_first(self, scene: Scene, evaluator: Evaluator, selection: Selection) -> Iterator[Choice]:
        """Algorithm 1. Each further set of policies is evaluated only once the one before is used up."""
        lanes, ongoing = self._commitment.lanes(scene), self._commitment.policy.first
        settings, evasion = self._settings, self._settings.behavior.extensions.evasion
        tree: Iterator[Choice] = iter(())
        if settings.tree and ongoing.style != STOPPING:
            policies = dcp_tree(ongoing, lanes, self._commitment.first_layer)  # lines 3 and 4
            evaluation = evaluator.evaluate(policies)  # lines 5 to 12: CFB, forward simulation, costs
            tree = itertools.islice(selection.ranked(evaluation), MOTION_ATTEMPTS // 2)  # line 13
            for choice in tree:
                if evasion and choice.hazard > settings.behavior.cost.alarm:
                    tree = itertools.chain([choice], tree)
                    break
                yield choice
        # The ongoing action is no longer safe, so it may be cut short. Without the tree, this is MPDM.
        candidates = [tree, selection.ranked(evaluator.evaluate(steady_policies(lanes)))]
        if evasion and selection.least_hazard > settings.behavior.cost.alarm:
            candidates.append(selection.ranked(evaluator.evaluate(evasive_policies(lanes))))
        choices = heapq.merge(*candidates, key=_total_cost)
        best = list(itertools.islice(choices, 1))
        if evasion and all(choice.struck for choice in best) and (escapes := self._commitment.escapes(scene)):
            escaping = selection.ranked(evaluator.evaluate(evasive_policies(escapes)))
            best = sorted([*best, *escaping], key=_total_cost)
        yield from best
        yield from choices
        yield from selection.last_resorts()

    def _scene_of(self, observation: Observation) -> Scene:
        observation, tracklets = checked(observation)
        if not 0.0 <= observation.time - self._time <= LONGEST_PAUSE:
            self._start_afresh()
        self._time = observation.time
        ego = self._server.without_slip(observation.time, observation.ego)
        staying = self._commitment.policy.first.lane == 0
        return self._scenes.build(dataclasses.replace(observation, ego=ego), tracklets, staying)

    def _start_afresh(self) -> None:
        settings = self._settings
        self._scenes = SceneBuilder(settings.road)
        anticipation = settings.behavior.others.anticipation
        self._beliefs = BeliefUpdater(self._estimator, settings.road, anticipation, settings.candidates)
        self._right_of_way = RightOfWay(settings.road.give_way)
        self._commitment = Commitment(
            settings.behavior.extensions.overtaking, settings.behavior.cost.conviction
        )
        self._progress = ProgressMonitor(settings.behavior.cost.patience)
        self._server = TrajectoryServer(settings.motion)

    def _context_for(self, scene: Scene) -> RolloutContext:
        observation, settings = scene.observation, self._settings
        if observation.vehicle != self._vehicle:
            self._vehicle = observation.vehicle
            self._context = as_record(RolloutContext(settings.behavior, observation.vehicle, settings.safety))
        context = self._context
        context.preferred_speed, context.initial_speed = (
            observation.mission.preferred_speed,
            observation.ego.speed,
        )
        context.initial_s = scene.s
        context.ongoing_lane, context.request = self._commitment.policy.first.lane, self._commitment.request
        context.change_cost, context.queue = self._commitment.change_cost(settings.behavior.cost), scene.queue
        context.off_route = self._progress.wants_detour(observation.time)
        heeded = settings.behavior.extensions.sight
        context.sight, context.occlusion = (
            observation.sight if heeded else math.inf,
            heeded and observation.occlusion,
        )
        return context


def _total_cost(choice: Choice) -> float:
    return float(choice.costs.sum())
