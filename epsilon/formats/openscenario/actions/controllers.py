"""Controllers. The ego's is the planner; no other entity can have one that acts on its own."""

from epsilon.documents.text import quote
from epsilon.formats.openscenario.actions.action import Action
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world.bodies import PLAIN_CONTROLLERS, read_controller
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.world import World


def read_controller_action(node: Node) -> Action:
    """Revision 1.0 puts an assignment and an override side by side."""
    assign, override, activate = (
        node.find(f"{verb}Action")
        for verb in ("AssignController", "OverrideControllerValue", "ActivateController")
    )
    for pedal in override.all() if override else ():
        pedal.skip()
        if pedal.flag("active"):
            raise pedal.error("overriding a controller's value is not supported")
    parts = [*([_read_assign(assign)] if assign else []), *([read_activate(activate)] if activate else [])]

    def run(world: World, entity: Entity) -> None:
        for part in parts:
            part.run(world, entity)

    return Action(run)


def read_activate(node: Node) -> Action:
    return _switch(node, "longitudinal", "lateral", None, always=not node.element.attributes)


def _read_assign(node: Node) -> Action:
    """ScenarioRunner activates a controller as it assigns it."""
    name = read_controller(node.find("ObjectController") or node)
    return _switch(node, "activateLongitudinal", "activateLateral", name, always=node.reading.carla)


def _switch(node: Node, along: str, across: str, assigned: str | None, always: bool) -> Action:
    speed, lane = (
        node.flag(name) if node.has(name) else (True if always else None) for name in (along, across)
    )
    actors, reading = node.reading.actors, node.reading
    if speed:
        reading.hands_over.update(actors)
    if speed or lane:
        reading.activated.update(actors)
    if assigned:
        for actor in actors:
            reading.controllers.setdefault(actor, []).append(assigned)

    def check(world: World) -> None:
        for actor in actors if speed or lane else ():
            entity = world.entities[actor]
            names = (
                [assigned] if assigned else [*entity.body.controllers, *reading.controllers.get(actor, ())]
            )
            if entity is world.ego and not speed and actor not in reading.hands_over:
                raise node.error("the planner cannot take the ego's steering without its speed")
            for name in names if entity is not world.ego else ():
                if name not in PLAIN_CONTROLLERS:
                    raise node.error(f"the controller {quote(name)} of {quote(actor)} is not supported")

    def run(world: World, entity: Entity) -> None:
        if entity is world.ego:
            world.handed_over = world.handed_over if speed is None else speed
            world.may_steer = world.may_steer if lane is None else lane

    reading.checks.append(check)
    return Action(run)
