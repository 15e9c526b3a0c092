"""The entities as a file declares them: their kind, their box and what they can do."""

import dataclasses
import math
from dataclasses import dataclass

from epsilon.core.tracklets import ActorKind
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.node import Node

MAX_ENTITIES = 500
LARGEST_BOX = 1000.0  # m
SMALLEST_BOX = 0.05  # m; a flat sign is still there
OVERHEAD = 3.0  # m from which a box, such as a gantry's, is driven under
OBJECT_TYPES = {"Vehicle": "vehicle", "Pedestrian": "pedestrian", "MiscObject": "miscellaneous"}
VEHICLE_KINDS = {
    **dict.fromkeys(("car", "van"), ActorKind.CAR),
    **dict.fromkeys(("truck", "semitrailer", "trailer"), ActorKind.TRUCK),
    **dict.fromkeys(("bus", "tram", "train"), ActorKind.BUS),
    "bicycle": ActorKind.CYCLIST,
    "motorbike": ActorKind.MOTORCYCLE,
}
FLAT = ("crosswalk", "parkingSpace", "patch", "roadMark", "wind")  # objects that nothing can hit
# ScenarioRunner goes by the blueprint, and its files give every road user the box of a car.
TWO_WHEELERS = {
    **dict.fromkeys(("bh", "diamondback", "gazelle"), ActorKind.CYCLIST),
    **dict.fromkeys(("harley-davidson", "kawasaki", "vespa", "yamaha"), ActorKind.MOTORCYCLE),
}
BLUEPRINT_SIZES = {  # m, length and width
    ActorKind.CYCLIST: (1.7, 0.6),
    ActorKind.MOTORCYCLE: (2.2, 0.8),
    ActorKind.PEDESTRIAN: (0.5, 0.5),
}
# Controllers that do what the storyboard says, as an entity without one does.
PLAIN_CONTROLLERS = (
    "DefaultController",
    "npc_vehicle_control",
    "pedestrian_control",
    "simple_vehicle_control",
    "vehicle_longitudinal_control",
)


@dataclass(frozen=True)
class Limits:
    speed: float = math.inf  # m/s
    acceleration: float = math.inf  # m/s²
    deceleration: float = math.inf
    jerk: float = math.inf  # m/s³, the lower of the two rates


@dataclass(frozen=True)
class Body:
    """Lengths are in metres from the reference point, which for a vehicle is the middle of its rear axle."""

    name: str
    object_type: str
    kind: ActorKind
    length: float
    width: float
    ahead: float = 0.0  # to the centre of the box
    left: float = 0.0
    axles: tuple[float, float] = (0.0, 0.0)  # rear and front
    limits: Limits = Limits()
    controller: str | None = None
    marked_as_ego: bool = False
    solid: bool = True

    @property
    def vehicle(self) -> VehicleGeometry:
        """Axles that do not lie on both sides of the box's centre give way to the usual proportions."""
        rear, front = self.axles
        if not rear < self.ahead < front:
            usual = VehicleGeometry()
            rear = self.ahead - usual.rear_axle * self.length / usual.length
            front = rear + usual.wheelbase * self.length / usual.length
        return VehicleGeometry(self.length, self.width, front - rear, self.ahead - rear)


def read_bodies(entities: Node) -> tuple[Body, ...]:
    """It also enters them, and the selections of them, in the reading."""
    known, bodies = entities.reading.entities, []
    for node in [*entities.all("ScenarioObject"), *entities.all("EntitySelection")]:
        if (name := node.text("name")) in known:
            raise node.error(f"the name {quote(name)} is taken")
        if len(known) >= MAX_ENTITIES:
            raise node.error(f"more than the limit of {MAX_ENTITIES} entities")
        if node.tag == "ScenarioObject":
            bodies.append(_body(node, name))
            known[name] = (name,)
        else:
            members = node.child("Members")
            types = [each.option("objectType", OBJECT_TYPES.values()) for each in members.all("ByType")]
            named = [member for each in members.all("EntityRef") for member in each.entities()]
            known[name] = (*named, *(body.name for body in bodies if body.object_type in types))
    return tuple(bodies)


def read_limits(node: Node | None) -> Limits:
    """From `Performance` or `DynamicConstraints`."""
    if node is None:
        return Limits()
    names = ("maxSpeed", "maxAcceleration", "maxDeceleration", "maxAccelerationRate", "maxDecelerationRate")
    speed, up, down, *jerks = (node.number(name, math.inf, least=0.0, most=math.inf) for name in names)
    return Limits(speed, up, down, min(jerks))


def read_controller(parent: Node) -> str:
    """What a controller is called: ScenarioRunner's module or esmini's type, or else its name."""
    controller = parent.inline_or_catalog("Controller")
    properties = _properties(controller)
    return properties.get("module") or properties.get("esminiController") or controller.text("name")


def _body(scenario_object: Node, name: str) -> Body:
    node = scenario_object.inline_or_catalog(*OBJECT_TYPES)
    box = node.child("BoundingBox")
    centre, size = box.child("Center"), box.child("Dimensions")
    length, width = (size.number(side, least=0.0, most=LARGEST_BOX) for side in ("length", "width"))
    underside = centre.number("z", 0.0) - 0.5 * size.number("height", 0.0)
    controllers = [read_controller(each) for each in scenario_object.all("ObjectController")]
    if node.has("model3d") | node.has("model"):
        node.reading.looks["3D models"] = None
    for fitting in node.all("TrailerHitch", "TrailerCoupler"):
        fitting.skip()
    body = Body(
        name,
        OBJECT_TYPES[node.tag],
        _kind(node),
        max(length, SMALLEST_BOX),
        max(width, SMALLEST_BOX),
        centre.number("x"),
        centre.leftward("y"),
        _axles(node.find("Axles")),
        read_limits(node.find("Performance")),
        controllers[-1] if controllers else None,
        _properties(node).get("type") == "ego_vehicle",
        node.text("miscObjectCategory", "") not in FLAT and underside < OVERHEAD,
    )
    return _as_blueprint(body, node.text("name")) if node.reading.carla else body


def _kind(node: Node) -> ActorKind:
    if node.tag == "Vehicle":
        return VEHICLE_KINDS[node.option("vehicleCategory", VEHICLE_KINDS)]
    return ActorKind.PEDESTRIAN if node.tag == "Pedestrian" else ActorKind.OBSTACLE


def _axles(node: Node | None) -> tuple[float, float]:
    if node is None:
        return 0.0, 0.0
    node.skip()
    rear, front = (node.find(tag) for tag in ("RearAxle", "FrontAxle"))
    return rear.number("positionX") if rear else 0.0, front.number("positionX") if front else 0.0


def _properties(owner: Node) -> dict[str, str]:
    found: dict[str, str] = {}
    for section in owner.all("Properties"):
        section.skip()
        found |= {each.text("name", ""): each.text("value", "") for each in section.all("Property")}
    return found


def _as_blueprint(body: Body, blueprint: str) -> Body:
    """ScenarioRunner puts a CARLA actor's origin, which is about the centre of its box, at a position."""
    kind = body.kind
    if blueprint.startswith("vehicle."):
        four_wheeler = ActorKind.CAR if kind in BLUEPRINT_SIZES else kind
        kind = TWO_WHEELERS.get(blueprint.split(".")[1], four_wheeler)
    length, width = BLUEPRINT_SIZES.get(kind, (body.length, body.width))
    half = 0.5 * (body.axles[1] - body.axles[0])
    return dataclasses.replace(
        body, kind=kind, length=length, width=width, ahead=0.0, left=0.0, axles=(-half, half)
    )
