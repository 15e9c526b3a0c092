"""MOBIL chooses the lane, and IDM the speed.

It shares EPSILON's view of the road, its predictions and its motion layer, and accepts gaps at junctions by
rule. It compares no futures, seeks no gap, does not edge towards a marking and expects nobody to yield.
"""

import dataclasses
import math

from epsilon.core.clock import cpu_seconds
from epsilon.core.lane import Side
from epsilon.core.observation import Observation
from epsilon.core.plan import Plan, PlanStatus
from epsilon.core.records import Table, as_record, table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.baselines.idm_mobil.driving import Task, follow_lane
from epsilon.planning.baselines.idm_mobil.lane_choice import incentive, may_go_on
from epsilon.planning.baselines.idm_mobil.settings import IdmMobilSettings
from epsilon.planning.baselines.idm_mobil.stops import RightOfWay
from epsilon.planning.constants import LONGEST_PAUSE, STEPS
from epsilon.planning.handover import motion_request
from epsilon.planning.intention.belief import BeliefUpdater
from epsilon.planning.intention.estimator import make_estimator
from epsilon.planning.intention.hypotheses import likeliest
from epsilon.planning.motion.server import TrajectoryServer
from epsilon.planning.prediction.body import Body, greatest_curvature
from epsilon.planning.prediction.following import sight_speed
from epsilon.planning.prediction.predictor import Predictor, ego_body, place_drivers
from epsilon.planning.scene.carriageway import lane_at
from epsilon.planning.scene.inputs import checked
from epsilon.planning.scene.scene import Scene, SceneBuilder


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
            self._start_afresh(observation.vehicle)
        self._time = observation.time
        ego = self._server.without_slip(observation.time, observation.ego)
        scene = self._scenes.build(dataclasses.replace(observation, ego=ego), tracklets)
        belief = self._beliefs.update(scene)
        stop = self._right_of_way.stops(scene, belief)
        if scene.crossed:
            self._last_change, self._changing = self._time, 0
        task, road, others, lines = (
            self._task,
            scene.reference.road,
            self._record.others,
            belief.candidates.points,
        )
        task.preferred_speed, task.request, task.queue = (
            observation.mission.preferred_speed,
            scene.request,
            scene.queue,
        )
        task.top_speed = sight_speed(observation.sight - observation.vehicle.length)
        states, present = table(Body, STEPS + 1), table(Body, len(belief.drivers))
        states[0] = ego_body(scene, task.vehicle)
        place_drivers(others, road, task.vehicle, states[0], lines, belief.drivers, present)
        predictor = Predictor(others, road, lines, belief.drivers, present)
        traffic = predictor.scenario(likeliest(belief.drivers, len(scene.tracklets)))

        status, side = PlanStatus.NOMINAL, self._choose_lane(scene, states[0], traffic.background[0])
        for lane in dict.fromkeys((side, 0)):
            follow_lane(self._record, task, road, traffic, stop, lane, states)
            request = motion_request(scene, states, traffic.background, traffic.drivers, stop)
            decided = cpu_seconds()
            if trajectory := self._server.plan(request):
                break
            status = PlanStatus.FALLBACK
        else:
            status, trajectory = PlanStatus.EMERGENCY, self._server.emergency(request)
        self._changing = lane
        return Plan(
            trajectory,
            status,
            changing=Side(lane),
            policies=1,
            rollouts=1 + (lane != side),
            timings={"behavior": 1e3 * (decided - started), "motion": 1e3 * (cpu_seconds() - decided)},
            indicator=Side(lane),
        )

    def _choose_lane(self, scene: Scene, ego: Body, cars: Table[Body]) -> int:
        """A change goes on for as long as it is safe. A new one must also be worth making."""
        settings, road, ongoing = self._settings, scene.reference.road, self._changing
        allowed = (
            (int(scene.request),) if scene.request else (1, -1) * scene.observation.mission.automatic_changes
        )
        sections = {side: lane_at(road, scene.s, side) for side in allowed}
        room = {side: section.open_for for side, section in sections.items() if not section.oncoming}
        if ongoing:
            return (
                ongoing
                if room.get(ongoing, 0.0) > 0.0 and may_go_on(self._record, road, ego, cars, ongoing)
                else 0
            )
        if self._time - self._last_change < settings.settling_time:
            return 0
        sides = [side for side in room if room[side] > settings.crossing_time * ego.speed + 2.0]
        gains = {side: incentive(self._record, self._task, road, ego, cars, side) for side in sides}
        return max((side for side in gains if gains[side] > 0.0), key=gains.__getitem__, default=0)

    def _start_afresh(self, vehicle: VehicleGeometry) -> None:
        settings = self._settings
        self._scenes = SceneBuilder(settings.road)
        self._beliefs = BeliefUpdater(make_estimator("rules"), settings.road, settings.others.anticipation)
        self._right_of_way, self._server = (
            RightOfWay(settings.road.give_way),
            TrajectoryServer(settings.motion),
        )
        self._vehicle, self._last_change, self._changing = vehicle, -math.inf, 0
        self._task = as_record(Task(vehicle, greatest_curvature(vehicle)))
