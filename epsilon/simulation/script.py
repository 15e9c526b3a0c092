"""A scenario's events: when they fire, and what they do."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epsilon.core.lane import Side
from epsilon.core.vehicle import EgoState
from epsilon.documents import Range, fold
from epsilon.road.frenet import to_frenet
from epsilon.simulation.contact import touching
from epsilon.simulation.doors import open_door
from epsilon.simulation.meeting import Meeting
from epsilon.simulation.scenario import MAX_ACTORS, Action, Event, Scenario, Style
from epsilon.simulation.spawning.draws import draw, vary
from epsilon.simulation.spawning.placement import Placement
from epsilon.simulation.traffic.actor_spec import ActorSpec
from epsilon.simulation.traffic.agents import EGO_ROW
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.lights import Lights

REVERSING_SPEED = 1.5  # m/s


@dataclass(eq=False)
class _Pending:
    event: Event
    share: float  # where in its ranges the trigger lies
    actions: tuple[Action, ...]


class _Mover(NamedTuple):
    """Along the ego's path."""

    s: float  # m
    speed: float  # m/s
    length: float  # m


def _outcome(event: Event, rng: np.random.Generator) -> tuple[Action, ...]:
    return event.do if event.chance == 1.0 or rng.random() < event.chance else event.otherwise


class Script:
    def __init__(
        self,
        scenario: Scenario,
        placement: Placement,
        ego_s: float,
        fleet: Fleet,
        lights: Lights,
        rng: np.random.Generator,
    ) -> None:
        self._scenario, self._placement, self._fleet, self._lights, self._rng = (
            scenario,
            placement,
            fleet,
            lights,
            rng,
        )
        self._pending = [_Pending(event, rng.random(), _outcome(event, rng)) for event in scenario.events]
        self._due: list[
            tuple[float, Action, int]
        ] = []  # of events that have fired: the time, and the actor's id
        self._track = placement.tracks[0]
        self._ego_s = self._track.origin + ego_s  # along the track's path
        self._ego_d = 0.0
        self._meetings: list[Meeting] = []
        self._doors: dict[int, int] = {}  # the id of each open door, by that of its car
        self.request = Side.NONE

    def run(self, time: float, ego: EgoState) -> None:
        if not (self._pending or self._due or self._meetings):
            return
        self._ego_s, self._ego_d = to_frenet(self._track.path.points, float(ego.x), float(ego.y), self._ego_s)
        self._act_if_due(time)
        for pending in list(self._pending):
            if self._holds(pending, time):
                self._pending.remove(pending)
                start = time + draw(pending.event.when.delay, self._rng)
                for action in pending.actions:
                    self._schedule(action, start + vary(action.after, self._rng))
                self._act_if_due(time)
        self._meetings = [meeting for meeting in self._meetings if self._steer(meeting, ego.speed)]

    def _schedule(self, action: Action, due: float) -> None:
        if action.actor is None or action.in_turn is None:
            self._due.append(
                (due, action, -1 if action.actor is None else self._scenario.actor_id(action.actor))
            )
            return
        rows = ((actor, self._fleet.row_of(actor)) for actor in self._scenario.row_ids(action.actor))
        places = {actor: self._fleet.agents[row] for actor, row in rows if row is not None}
        heading = next((agent.heading for agent in places.values()), 0.0)
        for actor in sorted(
            places, key=lambda k: -places[k].x * math.cos(heading) - places[k].y * math.sin(heading)
        ):
            self._due.append((due, action, actor))
            due += vary(action.in_turn, self._rng)

    def _act_if_due(self, time: float) -> None:
        for due, action, actor in self._due:
            if due <= time:
                self._act(action, actor, time)
        self._due = [entry for entry in self._due if entry[0] > time]

    def _holds(self, pending: _Pending, time: float) -> bool:
        when = pending.event.when

        def drawn(bound: Range | None) -> float:
            return -math.inf if bound is None else bound.at(pending.share)

        if time < drawn(when.time) or self._ego_s - self._track.origin < drawn(when.ego_past):
            return False
        if when.ego_aside is not None:
            aside = drawn(when.ego_aside)
            if self._placement.left * self._ego_d * math.copysign(1.0, aside) < abs(aside):
                return False
        if when.near is None:
            return True
        behind, ahead = self._mover(when.of), self._mover(when.near)
        if behind is None or ahead is None:
            return False
        lead = ahead.s - behind.s
        gap = lead - 0.5 * (ahead.length + behind.length)
        return (
            lead <= drawn(when.distance)
            or lead <= drawn(when.seconds) * max(behind.speed, 1e-6)
            or gap <= drawn(when.time_to_collision) * max(behind.speed - ahead.speed, 1e-6)
        )

    def _mover(self, name: str | None) -> _Mover | None:
        """An actor, the landmark or, with no name, the ego. None for an actor that has left."""
        if name is None:
            ego = self._fleet.agents[EGO_ROW]
            return _Mover(self._ego_s, ego.speed, ego.length)
        if fold(name) == "landmark":
            return _Mover(self._track.origin + self._scenario.site.at, 0.0, 0.0)
        row = self._fleet.row_of(self._scenario.actor_id(name))
        if row is None:
            return None
        agent, path = self._fleet.agents[row], self._track.path
        s = path.to_frenet(agent.x, agent.y)[0]
        return _Mover(s, agent.speed * math.cos(agent.heading - path.pose(s)[2]), agent.length)

    def _act(self, action: Action, actor: int, time: float) -> None:
        if action.request is not None:
            self.request = Side(self._placement.left * action.request)
        if action.light is not None:
            self._lights.set(action.light, time)
        if (row := self._fleet.row_of(actor)) is None:
            return
        agent, left, rng = self._fleet.agents[row], self._placement.left, self._rng
        if action.indicator is not None:
            agent.signal = agent.indicator = left * action.indicator
        if action.reverse is not None:
            speed = REVERSING_SPEED if action.speed is None else max(draw(action.speed, rng), 0.1)
            self._fleet.reverse(row, vary(action.reverse, rng), speed, left * vary(action.turn, rng))
        elif action.speed is not None:
            agent.preferred_speed = draw(action.speed, rng)
            agent.rate = vary(action.rate, rng) if action.rate else 0.0 if agent.drives else agent.rate
        if action.change_lane is not None:
            self._fleet.change_lane(row, left * action.change_lane, draw(action.over, rng))
        if action.offset is not None:
            self._fleet.shift(row, left * vary(action.offset, rng), vary(action.over, rng))
        if action.meet is not None and (journey := self._fleet.journeys[row]):
            own, lead = journey.itinerary.path, vary(action.meet, rng)
            self._meetings.append(Meeting(int(agent.id), agent, own, self._track.path, lead))
            agent.rate = agent.rate or agent.idm.acceleration
        if action.door is not None:
            self._move_door(int(agent.id), left * action.door)

    def _move_door(self, car_id: int, side: int) -> None:
        """A door stays shut if it would hit someone."""
        fleet = self._fleet
        if car_id in self._doors and (open_one := fleet.row_of(self._doors.pop(car_id))) is not None:
            fleet.remove([open_one])
        if side and (row := fleet.row_of(car_id)) is not None:
            door = open_door(fleet.agents[row], side)
            if len(fleet) < MAX_ACTORS and not touching(door, door, fleet.tracklets(with_ego=True)):
                fleet.add(ActorSpec(door, (), 0.0, 0.0, Style()))
                self._doors[car_id] = int(fleet.agents["id"][-1])

    def _steer(self, meeting: Meeting, ego_speed: float) -> bool:
        row = self._fleet.row_of(meeting.actor_id)
        return row is not None and meeting.steer(self._fleet.agents[row], self._ego_s, ego_speed)
