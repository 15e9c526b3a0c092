"""A scenario file, read and checked as far as that is possible without its road."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epsilon.documents import fold, suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.criteria import read_criteria
from epsilon.formats.openscenario.document.catalogs import Catalogs
from epsilon.formats.openscenario.document.elements import REVISIONS, Element, beside, read_xml
from epsilon.formats.openscenario.document.node import Node, Reading
from epsilon.formats.openscenario.document.parameters import declare, declared_names
from epsilon.formats.openscenario.document.values import TYPES, Value
from epsilon.formats.openscenario.storyboard.stories import Storyboard, read_storyboard
from epsilon.formats.openscenario.world.bodies import NO_TOWING, PLAIN_CONTROLLERS, Body, read_bodies
from epsilon.formats.openscenario.world.signals import SignalController, read_controllers
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.scenario import MAX_DURATION

TIME_LIMIT = 120.0  # s, for a file whose stop trigger need never fire,
LAST_WORD = 30.0  # or so long after the last time that it names
NCAP_TIME_LIMIT = 60.0  # s; its cars meet within 20 s, but an ego may then follow its target for ever
EGO_NAMES = ("ego", "hero", "ego_vehicle", "egovehicle", "vut", "host")
# A file belongs to a protocol if its description, its name or its ego's controller says so.
# The name must be a word of its own, though it may be joined to others, as in ALKSController or EuroNCAP.
PROTOCOLS = {
    "ALKS": re.compile(
        r"(?<![A-Z])ALKS(?![a-z]|[A-Z](?![a-z]))|(?<![A-Za-z])[Aa]lks(?![a-z])"
        r"|(?<![^\W_])(UN|ECE)?R ?157(?![^\W_])"
    ),
    "NCAP": re.compile("(?i)(?<![a-z])(euro|[acj])?ncap(?![a-z])"),
}


@dataclass(frozen=True, eq=False)
class Script:
    description: str
    protocol: str | None  # ALKS, NCAP or ScenarioRunner
    road: str  # a path or a town's name, as the file gives it
    road_origin: str  # the file and line that do so
    bodies: tuple[Body, ...]
    ego: Body
    parameters: Mapping[str, Value]
    variables: Mapping[str, Value]
    signal_controllers: tuple[SignalController, ...]
    storyboard: Storyboard
    criteria: Mapping[str, float]  # ScenarioRunner's, each with its value
    checks: Sequence[Callable[[Any], object]]  # to try on the world before the run
    hands_over: bool  # some action activates the ego's controller
    reverses: bool  # the ego does
    duration: float  # s, at the most
    notes: tuple[str, ...]  # what the user should be told
    files: tuple[Path, ...]  # itself and the catalogs that it uses

    @property
    def keeps_lane(self) -> bool:
        """The protocols test braking, so there the planner is asked to keep its lane."""
        return self.protocol in ("ALKS", "NCAP") or "KeepLaneTest" in self.criteria

    @property
    def carla(self) -> bool:
        return self.protocol == "ScenarioRunner"


def spelt_as_declared(root: Element, settings: Mapping[str, Value]) -> dict[str, Value]:
    """Overrides may name a parameter in any case."""
    names = declared_names(root)
    folded, given = {fold(name): name for name in names}, {}
    for name, value in settings.items():
        if fold(name) not in folded:
            raise root.error(f"it declares no parameter {quote(name)}; {suggest(name, names)}")
        given[name if name in names else folded[fold(name)]] = value
    return given


def read_script(file: Path, settings: Mapping[str, Value]) -> Script:
    root = read_xml(file)
    if root.find("Catalog"):
        raise root.error("this is a catalog, not a scenario")
    if root.find("ParameterValueDistribution"):
        raise root.error("this is a variation of many runs; give it to `epsilon suite`")
    node, description = _open(root, spelt_as_declared(root, settings))
    reading, network = node.reading, node.child("RoadNetwork")
    bodies = read_bodies(node.child("Entities"))
    controllers = read_controllers(network.find("TrafficSignals"))
    storyboard = read_storyboard(node.child("Storyboard"))
    criteria = read_criteria(node.child("Storyboard").find("StopTrigger"))
    logic = network.find("LogicFile")
    for unused in (*network.all("SceneGraphFile", "UsedArea"), *node.all("MonitorDeclarations")):
        unused.skip("3D models" if unused.element.attributes.get("filepath") else None)
    road = logic.text("filepath").strip() if logic else ""
    reading.refuse_the_rest()
    ego = _ego(node.child("Entities"), bodies, reading)
    clues = f"{description} {root.file.stem} {' '.join(ego.controllers)}"
    protocol = next((name for name, pattern in PROTOCOLS.items() if pattern.search(clues)), None)
    certain = storyboard.stop.certain_by if storyboard.stop else math.inf
    usual = NCAP_TIME_LIMIT if protocol == "NCAP" else TIME_LIMIT
    limit = certain + 2 * TICK if certain < math.inf else max(usual, reading.latest_time + LAST_WORD)
    return Script(
        description=description,
        protocol="ScenarioRunner" if reading.carla else protocol,
        road=road,
        road_origin=(logic or network).origin,
        bodies=bodies,
        ego=ego,
        parameters=reading.parameters.values,
        variables=reading.variables,
        signal_controllers=controllers,
        storyboard=storyboard,
        criteria=criteria,
        checks=reading.checks,
        hands_over=ego.name in reading.hands_over,
        reverses=ego.name in reading.reversing,
        duration=round(min(max(limit, TICK), MAX_DURATION), 6),
        notes=tuple(_notes(bodies, ego, reading)),
        files=tuple(dict.fromkeys(element.file for element in reading.asked)),
    )


def _open(root: Element, given: Mapping[str, Value]) -> tuple[Node, str]:
    """The root with its parameters, variables and catalogs, and the file's description."""
    scope = declare(root, None, given)
    reading = Reading((1, 0), parameters=scope)
    node = Node(root, scope, reading)
    header = node.child("FileHeader")
    header.skip()
    reading.revision = (header.integer("revMajor"), header.integer("revMinor"))
    if reading.revision not in REVISIONS:
        raise header.error("revision {}.{} is not supported; 1.0 to 1.3 are".format(*reading.revision))
    description = header.element.attributes.get("description", "")
    reading.carla = description.startswith("CARLA:")
    folders = [
        (directory.element, beside(root.file, directory.text("path")))
        for section in node.all("CatalogLocations")
        for location in section.all()
        for directory in location.all("Directory")
    ]
    reading.catalogs = Catalogs(folders)
    for section in node.all("VariableDeclarations"):
        for each in section.all("VariableDeclaration"):
            reading.variables[each.text("name")] = each.read(
                "value", TYPES[each.option("variableType", TYPES)]
            )
    return node, description


def _ego(entities: Node, bodies: Sequence[Body], reading: Reading) -> Body:
    """By its property, else by its name, else by having a controller, else the first vehicle."""
    vehicles = [body for body in bodies if body.object_type == "vehicle"]
    towed = {body.trailer for body in bodies}
    if not vehicles:
        raise entities.error("there is no vehicle that could be the ego")

    def claim(body: Body) -> tuple[bool, ...]:
        controlled = body.name in reading.hands_over, bool(body.controllers)
        named = fold(body.name) in EGO_NAMES
        return body.marked_as_ego, named, *controlled, body.coupler is None

    ego = max(vehicles, key=claim)
    if ego.trailer or ego.name in towed:
        raise entities.error(f"the ego, {quote(ego.name)}, {NO_TOWING}")
    return ego


def _notes(bodies: Sequence[Body], ego: Body, reading: Reading) -> Iterator[str]:
    if reading.looks:
        yield f"skipped, since it changes only the look: {', '.join(reading.looks)}"
    for body in bodies:
        idle = body is not ego and body.name not in reading.activated
        for name in (*body.controllers, *reading.controllers.get(body.name, ())) if idle else ():
            if name not in PLAIN_CONTROLLERS:
                yield f"nothing activates the controller {quote(name)}, so the file moves {quote(body.name)}"
