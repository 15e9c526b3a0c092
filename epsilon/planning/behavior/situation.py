"""From a scene and the belief about paths to all that the rollouts of one cycle need."""

import dataclasses
import math

import numpy as np

from epsilon.core.records import Table, as_record, table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.behavior.actions import Lateral
from epsilon.planning.behavior.belief import Attitudes
from epsilon.planning.behavior.dcp_tree import Options
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.state import Context
from epsilon.planning.behavior.options import options_of, world_of
from epsilon.planning.behavior.priority import split_by_attitude
from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.constants import HORIZON, STEPS, TIMES
from epsilon.planning.intention.belief import Belief
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, greatest_curvature
from epsilon.planning.prediction.conflicts import RANGE, Approach, ConflictZone, Priority, priorities
from epsilon.planning.prediction.following import sight_speed
from epsilon.planning.prediction.predictor import Predictor, ego_body, place_drivers
from epsilon.planning.scene.carriageway import OWN
from epsilon.planning.scene.scene import Scene
from epsilon.planning.scene.settings import GiveWaySettings
from epsilon.road.path import Path

TOWN_SPEED = 17.0  # m/s; where the limit is higher, nobody is expected to step out
USUAL_LANE = 3.4  # m
NOTICE = 0.62  # s of signalling before a change, so that one noisy cycle begins none
SIGNAL_TIME = 10.0  # s before it must have left its lane, from which the ego signals


@dataclasses.dataclass(frozen=True, eq=False)
class Situation:
    simulator: ForwardSimulator
    options: Options


class Situations:
    """One object serves one episode, in one vehicle."""

    def __init__(
        self,
        settings: BehaviorSettings,
        zones: GiveWaySettings,
        vehicle: VehicleGeometry,
        safety: bool,
        coupled: bool,
    ) -> None:
        lock = greatest_curvature(vehicle)
        steps = min(max(int(np.searchsorted(TIMES, settings.actions.horizon - 1e-6)), STEPS), HORIZON)
        self._context = as_record(Context(settings, vehicle, safety, coupled, lock, steps))
        self._zones, self._attitudes = as_record(zones), Attitudes()
        self._approach, self._zone = table(Approach, 1)[0], table(ConflictZone, 1)[0]
        self._approach.length, self._approach.width = vehicle.length, vehicle.width
        self._path: Path | None = None
        self._signal, self._signalled = 0, 0.0  # a side, and for how many seconds

    def of(self, scene: Scene, belief: Belief, ongoing: Lateral, signal: int, elapsed: float) -> Situation:
        """`signal` is the side that the ego has been signalling for the last `elapsed` seconds."""
        context, road, lines = (
            self._context_for(scene, ongoing),
            scene.reference.road,
            belief.candidates.points,
        )
        others, ego = context.settings.others, ego_body(scene, context.vehicle)
        given, present = belief.drivers, table(Body, len(belief.drivers))
        place_drivers(others, road, context.vehicle, ego, lines, given, present)
        self._signalled = self._signalled + elapsed if signal and signal == self._signal else 0.0
        context.signal = self._signal = signal
        context.announced = signal * (self._signalled >= NOTICE)
        stood = self._attitudes.update(context, scene, ego, given, present, elapsed)
        context.signal = scene.request or _needed_side(scene)
        drivers, bodies = table(Driver, 2 * len(given)), table(Body, 2 * len(given))
        surroundings = road.points, self._junctions(scene), self._approach, lines
        count = split_by_attitude(
            context.settings.belief,
            self._zones,
            *surroundings,
            stood,
            self._zone,
            given,
            present,
            drivers,
            bodies,
        )
        drivers, bodies = drivers[:count], bodies[:count]
        world, predictor = (
            world_of(context, road, ego, drivers, bodies),
            Predictor(others, road, lines, drivers, bodies),
        )
        options = options_of(
            context, world, ego, drivers, bodies, scene.observation.mission.automatic_changes
        )
        return Situation(ForwardSimulator(context, world, predictor, ego, len(scene.tracklets)), options)

    def _context_for(self, scene: Scene, ongoing: Lateral) -> Context:
        context, observation, reference = self._context, scene.observation, scene.reference
        here = reference.road.point(scene.s)
        limit, front = here.speed_limit, scene.s + 0.5 * observation.vehicle.length
        context.width_share = min(here.width / USUAL_LANE, 1.0)
        context.in_parking_lane = any(lane.parking for lane in reference.path.lanes if lane.id == here.lane)
        context.speed, context.preferred_speed = observation.ego.speed, observation.mission.preferred_speed
        context.reference_speed = max(min(observation.mission.preferred_speed, limit), 1.0)
        context.top_speed = sight_speed(observation.sight - observation.vehicle.length)
        context.stop_line = scene.stop_line if reference.on_lane else front
        context.ongoing_lane, context.ongoing_shift = ongoing
        context.is_changing = (
            bool(ongoing.lane) and not reference.road.abreast(scene.s)[OWN + ongoing.lane].oncoming
        )
        context.request, context.cover = scene.request, observation.occlusion and limit <= TOWN_SPEED
        self._approach.front = front
        return context

    def _junctions(self, scene: Scene) -> Table[Priority]:
        """Those of the ego's path, if one is near."""
        if scene.reference.path is not self._path:
            self._path = scene.reference.path
            self._priorities = priorities(self._path)
            self._spans = {
                (float(row.start), float(row.end))
                for row in map(self._priorities.__getitem__, range(len(self._priorities)))
            }
        is_near = any(start - RANGE < scene.s < end + 10.0 for start, end in self._spans)
        return self._priorities[: len(self._priorities) * is_near]


def _needed_side(scene: Scene) -> int:
    """Towards a lane that serves the route for longer, once the ego's own is about to stop doing so."""
    road, s = scene.reference.road, scene.s
    own = road.abreast(s)[OWN].deadline
    if own == math.inf or own > s + SIGNAL_TIME * max(scene.observation.ego.speed, 5.0):
        return 0
    beside = {side: road.abreast(s)[OWN + side] for side in (1, -1)}
    return next((side for side, lane in beside.items() if lane.exists and lane.deadline > own + 1.0), 0)
