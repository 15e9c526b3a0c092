"""The classic baseline: MOBIL chooses the lane, and IDM the speed.

It shares EPSILON's rules of the road, lane keeping and motion layer. It compares no futures, seeks no gap,
does not edge towards a marking and expects nobody to yield.
"""

import dataclasses
import math

from epsilon.core.arrays import Floats
from epsilon.core.clock import cpu_seconds
from epsilon.core.compiled import compiled
from epsilon.core.lane import Side
from epsilon.core.observation import Observation
from epsilon.core.plan import Plan, PlanStatus
from epsilon.core.records import Table, as_record, tables
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.baselines.lane_choice import incentive, may_go_on
from epsilon.planning.baselines.settings import IdmMobilSettings
from epsilon.planning.behavior.actions import MODERATE, Policy, SemanticAction
from epsilon.planning.behavior.forward_simulation.clearance import Surroundings
from epsilon.planning.behavior.forward_simulation.ego_controller import drive_ego
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator, Rollouts
from epsilon.planning.behavior.forward_simulation.traffic import Traffic
from epsilon.planning.behavior.right_of_way.stops import RightOfWay
from epsilon.planning.behavior.selection.commitment import Commitment
from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext
from epsilon.planning.constants import STEPS
from epsilon.planning.decision import motion_request
from epsilon.planning.intention.belief import BeliefUpdater
from epsilon.planning.intention.estimator import make_estimator
from epsilon.planning.intention.hypotheses import likeliest
from epsilon.planning.motion.server import TrajectoryServer
from epsilon.planning.planner import LONGEST_PAUSE
from epsilon.planning.scene.carriageway import Carriageway, lane_at
from epsilon.planning.scene.inputs import checked
from epsilon.planning.scene.scene import SceneBuilder


class IdmMobilPlanner:
    """Call `plan` with each observation. One object drives one episode."""

    def __init__(self, settings: IdmMobilSettings | None = None) -> None:
        self._settings = settings or IdmMobilSettings()
        self._record = as_record(self._settings)
        self._time = -math.inf
        self._vehicle: VehicleGeometry | None = None

    def plan(self, observation: Observation) -> Plan:
        started = cpu_seconds()
        observation, tracklets = checked(observation)
        if not 0.0 <= observation.time - self._time <= LONGEST_PAUSE or observation.vehicle != self._vehicle:
            self._start_afresh(observation)
        self._time = observation.time
        ego = self._server.without_slip(observation.time, observation.ego)
        scene = self._scenes.build(dataclasses.replace(observation, ego=ego), tracklets)
        belief = self._beliefs.update(scene)
        stop = self._right_of_way.stops(scene, belief)
        self._commitment.advance(scene)
        if scene.crossed:
            self._last_change = self._time
        context = self._context
        context.preferred_speed, context.initial_speed = observation.mission.preferred_speed, ego.speed
        context.request, context.queue = self._commitment.request, scene.queue
        context.sight, context.occlusion = observation.sight, observation.occlusion
        simulator = ForwardSimulator(context, scene, belief, stop)
        traffic = simulator.scenario(likeliest(belief.drivers, len(scene.tracklets)))

        status, side = PlanStatus.NOMINAL, self._choose_lane(simulator, traffic)
        for lane in dict.fromkeys((side, 0)):
            policy, states = Policy.steady(SemanticAction(lane, MODERATE)), tables(EgoStep, 1, STEPS + 1)
            states[0][0] = simulator.first[0]
            _follow_lane(context, scene.reference.road, traffic, stop, lane, policy.first.code, states[0])
            request = motion_request(scene, policy, Rollouts(states, traffic.background), traffic, stop)
            decided = cpu_seconds()
            if trajectory := self._server.plan(request):
                break
            status = PlanStatus.FALLBACK
        else:
            status, trajectory = PlanStatus.EMERGENCY, self._server.emergency(request)
        self._commitment.adopt(policy)
        timings = {"behavior": 1e3 * (decided - started), "motion": 1e3 * (cpu_seconds() - decided)}
        rollouts = 1 + (lane != side)
        return Plan(
            trajectory,
            status,
            changing=Side(lane),
            policies=1,
            rollouts=rollouts,
            timings=timings,
            indicator=Side(lane),
        )

    def _choose_lane(self, simulator: ForwardSimulator, traffic: Traffic) -> int:
        """A change goes on for as long as it is safe. A new one must also be worth making."""
        scene, ego, settings = simulator.scene, simulator.first[0].body, self._settings
        road, ongoing = scene.reference.road, self._commitment.policy.first.lane
        cars, lanes = traffic.background[0], self._commitment.lanes(scene)
        room = {side: lane_at(road, scene.s, side).open_for for side in lanes if side}
        if ongoing:
            return ongoing if room[ongoing] > 0.0 and may_go_on(self._record, ego, cars, ongoing) else 0
        if self._time - self._last_change < settings.settling_time:
            return 0
        sides = [side for side in room if room[side] > settings.crossing_time * ego.speed]
        gains = {side: incentive(self._record, self._context, road, ego, cars, side) for side in sides}
        return max((side for side in gains if gains[side] > 0.0), key=gains.__getitem__, default=0)

    def _start_afresh(self, observation: Observation) -> None:
        settings = self._settings
        self._scenes = SceneBuilder(settings.road)
        self._beliefs = BeliefUpdater(make_estimator("rules"), settings.road, settings.others.anticipation)
        self._right_of_way = RightOfWay(settings.road.give_way)
        self._commitment, self._server = Commitment(overtaking=False), TrajectoryServer(settings.motion)
        self._vehicle = observation.vehicle
        self._last_change = -math.inf
        behavior = BehaviorSettings(settings.ego, settings.others)
        self._context = as_record(RolloutContext(behavior, observation.vehicle, proper_response=False))


@compiled
def _follow_lane(
    context: RolloutContext,
    road: Carriageway,
    traffic: Traffic,
    stop: Floats,
    lane: int,
    action: int,
    states: Table[EgoStep],
) -> None:
    """Roll the ego out from `states[0]`, among cars that do not react to it."""
    for step in range(STEPS):
        now, around = (
            states[step],
            Surroundings(traffic.background[step], traffic.drivers, traffic.background, step),
        )
        now.lane = lane  # told that it is there already, the controller is plain IDM and pure pursuit
        drive_ego(context, road, around, stop[step], action, now, states[step + 1])
