"""The distance from an entity to another, or to a point, in the standard's coordinate systems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from epsilon.core.geometry import boxes_overlap
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.pose import Pose
from epsilon.formats.openscenario.world.positions import Spot
from epsilon.formats.openscenario.world.world import World

SYSTEMS = ("entity", "road", "lane", "trajectory", "world")
KINDS = ("longitudinal", "lateral", "euclidianDistance", "cartesianDistance")

Target = Entity | Spot


@dataclass(frozen=True)
class Measure:
    kind: str
    system: str
    freespace: bool  # between boxes, not between reference points

    @classmethod
    def read(cls, node: Node, kind: str | None = None) -> "Measure":
        along_route = node.flag("alongRoute", False)  # how revision 1.0 says it
        kind = kind or node.option("relativeDistanceType", KINDS, KINDS[0] if along_route else KINDS[2])
        system = node.option("coordinateSystem", SYSTEMS, "road" if along_route else "entity")
        routing = node.text("routingAlgorithm", "shortest")
        if system in ("road", "lane") and routing == "assignedRoute":
            system = "trajectory"  # which is the route, for an entity that has one
        elif system in ("road", "lane") and routing not in ("shortest", "undefined"):
            raise node.error(
                f"the routingAlgorithm {quote(routing)} is not supported; use shortest or assignedRoute"
            )
        return cls(kind, system, node.flag("freespace", False))

    def distance(self, world: World, entity: Entity, target: Target) -> float:
        """Positive if the target is ahead, or for `lateral` to the left. Infinite if no road joins them."""
        if self.kind not in ("longitudinal", "lateral"):
            ahead, left = entity.pose.sees(target.pose)
            return math.copysign(
                _box_gap(entity, target) if self.freespace else math.hypot(ahead, left), ahead
            )
        frame = self._frame(world, entity, target)
        if frame is None:
            return math.inf
        axis = int(self.kind == "lateral")
        apart, own, other = frame[0][axis], frame[1], frame[2]
        if not self.freespace:
            return apart
        near = [own.sees(corner)[axis] for corner in entity.corners]
        far = [apart + other.sees(corner)[axis] for corner in _corners(target)]
        return max(min(far) - max(near), 0.0) + min(max(far) - min(near), 0.0)

    def closing_speed(self, world: World, entity: Entity, target: Target) -> float:
        """How fast the size of `distance` shrinks, at the present velocities."""
        if self.kind in ("longitudinal", "lateral") and (frame := self._frame(world, entity, target)):
            axis = int(self.kind == "lateral")
            turn = axis * 0.5 * math.pi + (0.0 if frame[0][axis] >= 0.0 else math.pi)
            own, other = frame[1].heading + turn, frame[2].heading + turn
        else:
            own = other = math.atan2(target.pose.y - entity.pose.y, target.pose.x - entity.pose.x)
        fleeing = target.speed * math.cos(target.pose.heading - other) if isinstance(target, Entity) else 0.0
        return entity.speed * math.cos(entity.pose.heading - own) - fleeing

    def _frame(
        self, world: World, entity: Entity, target: Target
    ) -> tuple[tuple[float, float], Pose, Pose] | None:
        """The offset between the reference points, and each of them facing along the system's axis."""
        if self.system == "trajectory" and entity.way is not None:
            (s, t), (target_s, target_t) = entity.way.project(entity.pose), entity.way.project(target.pose)
            apart = (target_s - s, target_t - t)
            own, other = entity.way.pose(s).heading, entity.way.pose(target_s).heading
        elif self.system in ("entity", "world"):
            own = other = entity.pose.heading if self.system == "entity" else 0.0
            apart = entity.pose._replace(heading=own).sees(target.pose)
        else:
            roads, place = world.roads, entity.place
            goal = target.place or roads.locate(target.pose, entity.route, heeds_heading=False)
            between = roads.between(place, goal, self.system == "lane") if place and goal else None
            if place is None or goal is None or between is None:
                return None
            direction = entity.direction
            apart = (direction * between.s, direction * between.t)
            own = roads.pose(place).heading + (0.0 if direction > 0 else math.pi)
            other = roads.pose(goal).heading + (0.0 if direction * between.turned > 0 else math.pi)
        return apart, entity.pose._replace(heading=own), target.pose._replace(heading=other)


def touch(entity: Entity, other: Entity) -> bool:
    return bool(boxes_overlap(entity.box, other.box))


def _corners(target: Target) -> Sequence[Pose]:
    return target.corners if isinstance(target, Entity) else [target.pose]


def _box_gap(entity: Entity, target: Target) -> float:
    """Boxes that are apart are nearest at a corner of one of them."""
    gaps = [_to_box(entity, corner) for corner in _corners(target)]
    if isinstance(target, Entity):
        gaps += [0.0] if touch(entity, target) else [_to_box(target, corner) for corner in entity.corners]
    return min(gaps)


def _to_box(entity: Entity, point: Pose) -> float:
    (ahead, left), body = entity.centre.sees(point), entity.body
    return math.hypot(max(abs(ahead) - 0.5 * body.length, 0.0), max(abs(left) - 0.5 * body.width, 0.0))
