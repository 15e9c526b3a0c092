"""A scenario's actors and flows, drawn by the seed and placed on the map."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.geometry import wrap_angle
from epsilon.core.tracklets import ActorKind, Tracklet
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.documents import Range
from epsilon.road.frenet import curvature_at
from epsilon.simulation.contact import touching
from epsilon.simulation.scenario import MAX_ACTORS, Actor, Flow, Scenario, Style
from epsilon.simulation.spawning.placement import Placement, Track
from epsilon.simulation.traffic.actor_spec import SIZES, ActorSpec
from epsilon.simulation.traffic.fleet import Fleet

GAP_SPREAD = 0.1  # share by which an undisturbed gap varies
FLOW_CLEARANCE = 0.6  # s between a flow's car and anyone who is already in its lane


def draw(value: Range, rng: np.random.Generator) -> float:
    return value.at(rng.random())


def place_ego(
    scenario: Scenario, placement: Placement, vehicle: VehicleGeometry, rng: np.random.Generator
) -> EgoState:
    """On its lane's centre line, and steering along it."""
    track, speed = placement.tracks[0], draw(scenario.ego.speed, rng)
    x, y, heading = track.pose(0.0)
    curvature = curvature_at(track.path.points, track.origin)
    steering = math.atan(curvature * vehicle.wheelbase)
    return EgoState(x, y, wrap_angle(heading), speed, 0.0, steering, speed * curvature)


class Spawner:
    """Fills the fleet: first the named actors, whose ids follow the file's order, then the flows."""

    def __init__(
        self, scenario: Scenario, placement: Placement, fleet: Fleet, rng: np.random.Generator
    ) -> None:
        self._scenario, self._placement, self._fleet, self._rng = scenario, placement, fleet, rng
        self._scripted = {scenario.actor_id(action.actor) for action in scenario.actions if action.actor}

    def fill(self) -> None:
        names = ["the ego"]
        for actor in self._scenario.actors:
            for spec in self._row(actor):
                if others := touching(spec.body, spec.body, self._fleet.tracklets(with_ego=True)):
                    raise self._error(f"{actor.name!r} overlaps {names[others[0]]} at the start")
                self._fleet.add(spec)
                names.append(repr(actor.name))
        for index, flow in enumerate(self._scenario.flows):
            present = self._fleet.tracklets(with_ego=True)
            for spec in self._column(flow, index):
                room = self._fleet.settings.idm.spacing + FLOW_CLEARANCE * spec.body.speed
                with_room = dataclasses.replace(spec.body, length=spec.body.length + 2.0 * room)
                if touching(spec.body, with_room, present):
                    continue
                if len(self._fleet) >= MAX_ACTORS:
                    raise self._error(f"its flows make more than the limit of {MAX_ACTORS} actors")
                self._fleet.add(spec)

    def _error(self, cause: str) -> InputError:
        return InputError(f"scenario {self._scenario.name!r}: {cause}")

    def _row(self, actor: Actor) -> Iterator[ActorSpec]:
        track, left = self._placement.tracks[actor.lane], self._placement.left
        first, speed = draw(actor.s, self._rng), draw(actor.speed, self._rng)
        length, width = SIZES[actor.kind]
        for k in range(actor.count):
            s, offset = first + k * actor.step[0], left * (actor.offset + k * actor.step[1])
            if not track.drivable(s):
                hint = "; a row must end within `site.ahead`" if k and s > self._scenario.site.ahead else ""
                raise self._error(
                    f"{actor.name!r} is at s = {s:.0f} m, where there is no lane {actor.lane}{hint}"
                )
            x, y, heading = track.pose(s, offset)
            heading = wrap_angle(heading + left * actor.heading)
            body = Tracklet(
                0, x, y, heading, speed, actor.length or length, actor.width or width, kind=actor.kind
            )
            spec = self._role(body, track, s, actor.driver)
            parked = len(self._fleet) + 1 not in self._scripted and spec.preferred_speed == speed == 0.0
            yield dataclasses.replace(spec, offset=offset, walks=actor.walks, parked=parked)

    def _column(self, flow: Flow, index: int) -> Iterator[ActorSpec]:
        track, rng = self._placement.tracks[flow.lane], self._rng
        speed, head, tail = draw(flow.speed, rng), draw(flow.head, rng), draw(flow.tail, rng)
        if head < -track.origin or tail > track.path.length - track.origin:
            raise self._error(f"flows[{index}] lies wholly beyond the ends of lane {flow.lane}")
        idm = self._fleet.settings.idm
        headway = idm.headway if flow.driver.headway is None else flow.driver.headway.at(0.5)
        undisturbed = idm.spacing + headway * speed
        gaps = flow.gap or Range((1.0 - GAP_SPREAD) * undisturbed, (1.0 + GAP_SPREAD) * undisturbed)
        car = SIZES[ActorKind.CAR][0]
        front = head + 0.5 * car - rng.random() * (gaps.at(0.5) + car)
        tail = max(tail, -track.origin, front - track.lap + gaps.high + SIZES[ActorKind.TRUCK][0])
        preferred = flow.head_speed
        while True:
            kind = ActorKind.TRUCK if rng.random() < flow.trucks else ActorKind.CAR
            length, width = SIZES[kind]
            s = front - 0.5 * length
            if s < tail:
                return
            if track.drivable(s):
                x, y, heading = track.pose(s)
                style = (
                    dataclasses.replace(flow.driver, preferred_speed=preferred) if preferred else flow.driver
                )
                yield self._role(
                    Tracklet(0, x, y, wrap_angle(heading), speed, length, width, kind=kind), track, s, style
                )
                preferred = None
            front -= length + draw(gaps, rng)

    def _role(self, body: Tracklet, track: Track, s: float, style: Style) -> ActorSpec:
        index, along = track.place(s)
        preferred = body.speed if style.preferred_speed is None else draw(style.preferred_speed, self._rng)
        headway = None if style.headway is None else draw(style.headway, self._rng)
        return ActorSpec(body, track.chain[index:], along, preferred, style, headway)
