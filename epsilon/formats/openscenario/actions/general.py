"""The global actions, and those that only change how things look."""

from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.actions.action import Action
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.document.parameters import parameter_name
from epsilon.formats.openscenario.document.values import Value, as_number, like
from epsilon.formats.openscenario.world.bodies import NO_TOWING
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.positions import read_position
from epsilon.formats.openscenario.world.signals import as_state, read_phase_reference, read_signal
from epsilon.formats.openscenario.world.towing import couple
from epsilon.formats.openscenario.world.world import World

NOTHING = Action(lambda world, entity: None)


def read_environment(node: Node) -> Action:
    environment = node.inline_or_catalog("Environment")
    environment.skip("weather and time of day")
    road = environment.find("RoadCondition")
    if road is not None:
        road.skip()
        if road.number("frictionScaleFactor", 1.0) != 1.0:
            raise road.error("a frictionScaleFactor other than 1 is not supported")
    return NOTHING


def read_appearance(node: Node) -> Action:
    look = node.child("LightStateAction", "AnimationAction")
    look.skip("lamps" if look.tag == "LightStateAction" else "animations")
    return NOTHING


def read_visibility(node: Node) -> Action:
    """It holds for the entity's trailers too."""
    sensed, in_traffic = node.flag("sensors", True), node.flag("traffic", True)
    if sensors := node.find("SensorReferenceSet"):
        sensors.skip()
        if not sensed:
            raise sensors.error("hiding from some sensors only is not supported; the ego's have no names")
    if not node.flag("graphics", True) and (sensed or in_traffic):
        node.reading.looks["visibility on screen"] = None

    def run(world: World, entity: Entity) -> None:
        for each in entity.train if entity is not world.ego else ():  # nobody here reacts to seeing the ego
            each.appearances += not each.in_scene
            each.sensed, each.in_traffic = sensed, in_traffic

    return Action(run)


def read_trailer_action(node: Node) -> Action:
    what, actors = node.child("ConnectTrailerAction", "DisconnectTrailerAction"), node.reading.actors
    name = what.entity("trailerRef") if what.tag == "ConnectTrailerAction" else None

    def check(world: World) -> None:
        if name and world.ego.body.name in (name, *actors):
            raise what.error(f"the ego {NO_TOWING}")

    def run(world: World, entity: Entity) -> None:
        trailer = world.entities[name] if name else None
        for each in world.entities.values():
            if each is entity or each.trailer is trailer:
                each.trailer = None
        if trailer is not None:
            couple(entity, trailer)

    node.reading.checks.append(check)
    return Action(run)


def read_monitor(node: Node) -> Action:
    node.skip("monitors")
    return NOTHING


def read_entity_action(node: Node) -> Action:
    names, what = node.entities(), node.child("AddEntityAction", "DeleteEntityAction")
    position = None
    if what.tag == "AddEntityAction":
        position = read_position(what.find("Position") or what)  # ScenarioRunner leaves out the wrapper

    def check(world: World) -> None:
        if position is None and world.ego.body.name in names:
            raise what.error("the ego cannot be deleted")

    def run(world: World, _: Entity) -> None:
        for entity in (each for name in names for each in world.entities[name].train):
            if position is None:
                entity.present, entity.deleted = False, True
                entity.jump_to_speed(0.0)
            elif not entity.present:
                spot, entity.deleted = position(world), False
                entity.put(spot.pose, spot.place)  # its trailers are then put behind it

    node.reading.checks.append(check)
    return Action(run)


def read_value_reference(node: Node) -> tuple[tuple[str, str], Value]:
    """The key in `World.values` of the parameter or variable that an element names, and its first value."""
    kind = "parameter" if node.tag.startswith("Parameter") else "variable"
    known = node.reading.parameters.values if kind == "parameter" else node.reading.variables
    name = parameter_name(node.element, f"{kind}Ref")
    if kind == "parameter" and name in node.reading.parameters.faults:
        raise node.error(node.reading.parameters.faults[name])
    if name not in known:
        raise node.error(f"no global {kind} is called {quote(name)}; {suggest(name, known)}")
    return (kind, name), known[name]


def read_value_action(node: Node) -> Action:
    """Only conditions see the new value: attributes were filled in when the file was read."""
    (key, first), change = read_value_reference(node), node.child("SetAction", "ModifyAction")
    if change.tag == "SetAction":
        value = change.read("value", lambda value: like(first, value))
        return Action(lambda world, _: world.values.update({key: value}))
    rule = change.child("Rule").child("AddValue", "MultiplyByValue")
    if isinstance(first, str | bool):
        raise rule.error(f"{quote(key[1])} is not a number")
    factor, term = (1.0, rule.number("value")) if rule.tag == "AddValue" else (rule.number("value"), 0.0)
    return Action(lambda world, _: world.values.update({key: as_number(world.values[key]) * factor + term}))


def read_infrastructure(node: Node) -> Action:
    action = node.child("TrafficSignalAction").child(
        "TrafficSignalStateAction", "TrafficSignalControllerAction"
    )
    if action.tag == "TrafficSignalStateAction":
        name, state = read_signal(action, "name"), action.read("state", as_state)
        return Action(lambda world, _: world.signals.set_state(name, state))
    controller, phase = read_phase_reference(action)
    return Action(lambda world, _: world.signals.set_phase(controller, phase, world.time))
