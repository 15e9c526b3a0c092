"""A scenario's actors and flows, drawn by the seed and placed on the map."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.geometry import wrap_angle
from epsilon.core.side import Side
from epsilon.core.tracklets import ActorKind, Tracklet
from epsilon.documents import Range, fold
from epsilon.simulation.contact import touching
from epsilon.simulation.scenario import MAX_ACTORS, Actor, Flow, Scenario, Style, Way
from epsilon.simulation.spawning.draws import draw, pick, vary
from epsilon.simulation.spawning.landmarks import lanes_by_way
from epsilon.simulation.spawning.placement import Placement
from epsilon.simulation.spawning.track import Track
from epsilon.simulation.traffic.actor_spec import SIZES, ActorSpec
from epsilon.simulation.traffic.fleet import Fleet

BACKWARDS = -0.5  # cosine of the heading from the lane's, below which a driver goes against the traffic
GAP_SPREAD = 0.1  # share by which an undisturbed gap varies
FLOW_CLEARANCE = 0.6  # s between a flow's car and anyone who is already in its lane


class Spawner:
    """Fills the fleet: first the named actors, whose ids follow the file's order, then the flows."""

    def __init__(
        self, scenario: Scenario, placement: Placement, fleet: Fleet, side: Side, rng: np.random.Generator
    ) -> None:
        self._side = side
        self._scenario, self._placement, self._fleet, self._rng = scenario, placement, fleet, rng
        moving = (action for action in scenario.actions if action.speed or action.drives)
        self._moved = {
            actor
            for action in moving
            if action.actor
            for actor in scenario.row_ids(action.actor)[: None if action.in_turn else 1]
        }
        self._named_in_events = {
            k for action in scenario.actions if action.actor for k in scenario.row_ids(action.actor)
        }
        self.planned: dict[int, ActorSpec] = {}  # the cars that planners drive, by id
        self._fronts: dict[str, float] = {}  # the s of each named actor's front bumper

    def fill(self) -> list[Actor]:
        """Returns the flows' vehicles, as a scenario would list them one by one."""
        names, listed = ["the ego"], []
        for actor in self._scenario.actors:
            for spec in self._row(actor):
                if others := touching(spec.body, spec.body, self._fleet.tracklets(with_ego=True)):
                    raise self._error(f"{actor.name!r} overlaps {names[others[0]]} at the start")
                self._add(spec)
                names.append(repr(actor.name))
        for index, flow in enumerate(self._scenario.flows):
            present = self._fleet.tracklets(with_ego=True)
            for spec, place in self._column(flow, index):
                room = self._fleet.settings.idm.spacing + FLOW_CLEARANCE * spec.body.speed
                with_room = dataclasses.replace(spec.body, length=spec.body.length + 2.0 * room)
                if touching(spec.body, with_room, present):
                    continue
                if len(self._fleet) >= MAX_ACTORS:
                    raise self._error(f"its flows make more than the limit of {MAX_ACTORS} actors")
                self._add(spec)
                listed.append(self._as_actor(spec, flow, place))
        return listed

    def _add(self, spec: ActorSpec) -> None:
        scripted = (
            spec.style.is_scripted or spec.wrong_way or self._fleet.last_id + 1 in self._named_in_events
        )
        self._fleet.add(dataclasses.replace(spec, scripted=scripted))
        if spec.style.planner is not None:
            self.planned[self._fleet.last_id] = spec

    def _as_actor(self, spec: ActorSpec, flow: Flow, s: float) -> Actor:
        def fixed(value: float) -> Range:
            return Range(float(value), float(value))

        body, kind = spec.body, ActorKind(spec.body.kind)
        driver = dataclasses.replace(
            flow.driver,
            preferred_speed=None if spec.preferred_speed == body.speed else fixed(spec.preferred_speed),
            headway=None if spec.headway is None else fixed(spec.headway),
        )
        name, offset = f"{kind.name.lower()}_{len(self._fleet)}", fixed(self._placement.left * spec.offset)
        return Actor(
            name,
            fixed(s),
            (kind,),
            (flow.lane,),
            offset,
            speed=fixed(body.speed),
            driver=driver,
            way=spec.way,
        )

    def _error(self, cause: str) -> InputError:
        return InputError(f"scenario {self._scenario.name!r}: {cause}")

    def _row(self, actor: Actor) -> Iterator[ActorSpec]:
        rng, left = self._rng, self._placement.left
        first, speed = draw(actor.s, rng), draw(actor.speed, rng)
        kind, lane = pick(actor.kind, rng), pick(actor.lane, rng)
        length, width = SIZES[kind]
        length, width = (
            vary(actor.length, rng) if actor.length else length,
            vary(actor.width, rng) if actor.width else width,
        )
        aside, turned, track = (
            vary(actor.offset, rng),
            left * vary(actor.heading, rng),
            self._placement.tracks[lane],
        )
        if actor.ahead_of is not None:
            first += self._fronts[fold(actor.ahead_of)] + 0.5 * length
        for k in range(actor.count):
            s, offset = first + k * actor.step[0], left * (aside + k * actor.step[1])
            if not track.drivable(s):
                hint = "; a row must end within `site.ahead`" if k and s > self._scenario.site.ahead else ""
                raise self._error(f"{actor.name!r} is at s = {s:.0f} m, where there is no lane {lane}{hint}")
            self._fronts[fold(actor.name)] = s + 0.5 * length
            x, y, heading = track.pose(s, offset)
            body = Tracklet(0, x, y, wrap_angle(heading + turned), speed, length, width, kind=kind)
            spec = self._role(body, track, s, actor.driver, actor.way)
            parked = len(self._fleet) + 1 not in self._moved and spec.preferred_speed == speed == 0.0
            yield dataclasses.replace(
                spec, offset=offset, walks=actor.walks, parked=parked, wrong_way=math.cos(turned) < BACKWARDS
            )

    def _column(self, flow: Flow, index: int) -> Iterator[tuple[ActorSpec, float]]:
        """Each vehicle with its s."""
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
        longest = max(SIZES[kind][0] for kind in (ActorKind.TRUCK, *flow.kind))
        tail = max(tail, -track.origin, front - track.lap + gaps.high + longest)
        preferred = flow.head_speed
        opening = -math.inf if flow.opening is None else -speed * draw(flow.opening.after, rng)
        while True:
            kind = ActorKind.TRUCK if rng.random() < flow.trucks else pick(flow.kind, rng)
            length, width = SIZES[kind]
            s = front - 0.5 * length
            if s < tail:
                return
            if track.drivable(s):
                offset = self._placement.left * vary(flow.offset, rng)
                x, y, heading = track.pose(s, offset)
                style = (
                    dataclasses.replace(flow.driver, preferred_speed=preferred) if preferred else flow.driver
                )
                body = Tracklet(0, x, y, wrap_angle(heading), speed, length, width, kind=kind)
                yield dataclasses.replace(self._role(body, track, s, style, flow.way), offset=offset), s
                preferred = None
            gap = draw(gaps, rng)
            if flow.opening and front - length < opening:
                gap, opening = max(gap, speed * draw(flow.opening.lasts, rng)), -math.inf
            front -= length + gap

    def _role(self, body: Tracklet, track: Track, s: float, style: Style, ways: tuple[Way, ...]) -> ActorSpec:
        index, along = track.place(s)
        preferred = body.speed if style.preferred_speed is None else draw(style.preferred_speed, self._rng)
        headway = None if style.headway is None else draw(style.headway, self._rng)
        spec = ActorSpec(body, track.chain[index:], along, preferred, style, headway)
        if not ways:
            return spec
        graph, way = self._fleet.router.graph, pick(ways, self._rng)
        if not any(graph[lane].junction for lane in spec.lanes[1:]) or graph[spec.lanes[0]].junction:
            if any(graph[lane].junction for lane in track.chain):
                return spec  # it is through already
        elif lanes := lanes_by_way(graph, spec.lanes, way, self._side):
            return dataclasses.replace(spec, lanes=lanes, way=(way,))
        raise self._error(f"the vehicle at s = {s:.0f} m has no way `{way}` through a junction ahead")
