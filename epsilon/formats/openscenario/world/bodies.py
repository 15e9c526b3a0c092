"""The entities as a file declares them: their kind, their box and what they can do."""

import dataclasses
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from epsilon.core.errors import InputError
from epsilon.core.tracklets import ActorKind
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.node import Node

MAX_ENTITIES = 500
LARGEST_BOX = 1000.0  # m
SMALLEST_BOX = 0.05  # m; a flat sign is still there
OVERHEAD = 3.0  # m from which a box, such as a gantry's, is driven under
NO_TOWING = "cannot tow or be towed, since the planner drives one rigid vehicle"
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
    rising_jerk: float = math.inf  # m/s³, at which the acceleration may rise
    falling_jerk: float = math.inf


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
    controllers: tuple[str, ...] = ()
    marked_as_ego: bool = False
    solid: bool = True
    hitch: float | None = None  # ahead, to where it tows
    coupler: float | None = None  # ahead, to where it is towed
    trailer: str | None = None  # what it tows at the start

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
    known, nodes = entities.reading.entities, entities.all("ScenarioObject", "EntitySelection")
    taken: set[str] = set()
    for node in nodes:
        if (name := node.text("name")) in taken:
            raise node.error(f"the name {quote(name)} is taken")
        taken.add(name)
    declared: list[tuple[Body, Node]] = []
    for node in nodes:
        declared += _train(node, node.text("name"), taken) if node.tag == "ScenarioObject" else ()
        if len(taken) > MAX_ENTITIES:
            raise node.error(f"more than the limit of {MAX_ENTITIES} entities")
    _check_trailers(declared)
    bodies = tuple(body for body, _ in declared)
    known |= {body.name: (body.name,) for body in bodies}
    for node in entities.all("EntitySelection"):
        members = node.child("Members")
        types = [each.option("objectType", OBJECT_TYPES.values()) for each in members.all("ByType")]
        named = [member for each in members.all("EntityRef") for member in each.entities()]
        known[node.text("name")] = (*named, *(body.name for body in bodies if body.object_type in types))
    return bodies


def read_limits(node: Node | None) -> Limits:
    """From `Performance` or `DynamicConstraints`."""
    if node is None:
        return Limits()
    names = ("maxSpeed", "maxAcceleration", "maxDeceleration", "maxAccelerationRate", "maxDecelerationRate")
    return Limits(*(node.number(name, math.inf, least=0.0, most=math.inf) for name in names))


def read_controller(parent: Node) -> str:
    """What a controller is called: ScenarioRunner's module or esmini's type, or else its name."""
    controller = parent.inline_or_catalog("Controller")
    name = _property(controller, "module") or _property(controller, "esminiController")
    name = name or controller.text("name")
    files = (each.attributes.get("filepath", "") for each in controller.element.walk())
    if name.lower() == "sumocontroller" or any(file.endswith(".sumocfg") for file in files):
        raise controller.error(  # esmini starts this one without any action
            f"the controller {quote(name)}, which brings in SUMO's traffic, is not supported"
        )
    return name


def check_coupling(tractor: Body, trailer: Body) -> None:
    if tractor.hitch is None:
        raise InputError(f"{quote(tractor.name)} cannot tow, since it has no TrailerHitch")
    if trailer.coupler is None or trailer.coupler <= 0.0:
        raise InputError(f"{quote(trailer.name)} cannot be towed without a TrailerCoupler ahead of its axle")


def _train(scenario_object: Node, name: str, taken: set[str]) -> Iterator[tuple[Body, Node]]:
    """An entity, and the trailers that are declared within it. Each comes with its element."""
    node = scenario_object.inline_or_catalog(*OBJECT_TYPES)
    body, towing = _body(scenario_object, node, name), node.find("Trailer")
    towed = towing.child("Trailer", "TrailerRef") if towing else None
    if towed is None:
        yield body, node
    elif towed.tag == "TrailerRef":
        yield dataclasses.replace(body, trailer=towed.text("entityRef") or None), towed
    else:
        trailer = towed.text("name")
        while trailer in taken:  # two lorries from one catalog entry
            trailer += "+"
        taken.add(trailer)
        yield dataclasses.replace(body, trailer=trailer), towed
        yield from _train(towed, trailer, taken)


def _check_trailers(declared: Collection[tuple[Body, Node]]) -> None:
    bodies, towed = {body.name: body for body, _ in declared}, set()
    for body, node in declared:
        if body.trailer is None:
            continue
        if body.trailer not in bodies:
            raise node.error(f"no entity is called {quote(body.trailer)}; {suggest(body.trailer, bodies)}")
        if body.trailer in towed:
            raise node.error(f"{quote(body.trailer)} is towed by another already")
        towed.add(body.trailer)
        try:
            check_coupling(body, bodies[body.trailer])
        except InputError as error:
            raise node.error(str(error)) from None


def _body(scenario_object: Node, node: Node, name: str) -> Body:
    box = node.child("BoundingBox")
    centre, size = box.child("Center"), box.child("Dimensions")
    length, width = (size.number(side, least=0.0, most=LARGEST_BOX) for side in ("length", "width"))
    underside = centre.number("z", 0.0) - 0.5 * size.number("height", 0.0)
    if node.has("model3d") | node.has("model"):
        node.reading.looks["3D models"] = None
    hitch, coupler = (node.find(tag) for tag in ("TrailerHitch", "TrailerCoupler"))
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
        tuple(map(read_controller, scenario_object.all("ObjectController"))),
        _property(node, "type") == "ego_vehicle",
        node.text("miscObjectCategory", "") not in FLAT and underside < OVERHEAD,
        hitch.number("dx") if hitch else None,
        coupler.number("dx") if coupler else None,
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


def _property(owner: Node, name: str) -> str | None:
    """The other properties are for other programs, so their values are not looked at."""
    section = owner.find("Properties")
    if section is None:
        return None
    section.skip()
    return next(
        (each.text("value", "") for each in section.all("Property") if each.text("name", "") == name), None
    )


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
