"""Traffic signals: the states that a file gives them, and the controllers that cycle through phases."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epsilon.core.errors import InputError
from epsilon.core.lane import Light
from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.documents.xml import parse_xml
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.document.values import EQUAL, Value, as_number, as_text
from epsilon.road.roadmap import RoadMap

WORDS = {"red": "red", "stop": "red", "yellow": "yellow", "amber": "yellow", "green": "green", "go": "green"}
LAMPS = {3: ("red", "yellow", "green"), 2: ("red", "green")}  # from the top
LIT = {"on": True, "true": True, "flashing": True, "off": False, "false": False}
COLOURS = {"red": Light.RED, "yellow": Light.YELLOW, "green": Light.GREEN, "off": Light.DARK}
NEAREST_SIGNAL = 30.0  # m from a position to the stop line of the light that it names


@dataclass(frozen=True)
class Phase:
    name: str
    duration: float  # s
    states: tuple[tuple[str, str], ...]  # each signal's name and its state


@dataclass(frozen=True)
class SignalController:
    name: str
    delay: float  # s after which its first phase begins
    phases: tuple[Phase, ...]


def as_state(value: Value) -> str:
    """`red`, `yellow`, `green` or `off`, from such a word or from a list of lamps such as `on;off;off`."""
    parts = [part.strip() for part in as_text(value).lower().split(";")]
    if len(parts) in LAMPS and all(part in LIT for part in parts):
        return next((lamp for lamp, part in zip(LAMPS[len(parts)], parts, strict=True) if LIT[part]), "off")
    if len(parts) == 1 and parts[0] in (*WORDS, "off"):
        return WORDS.get(parts[0], "off")
    raise InputError(f"{quote(as_text(value))} is neither a colour nor a list of lamps such as 'on;off;off'")


def read_signal(node: Node, attribute: str) -> str:
    """A signal's name, which is checked against the map before the run."""
    name = node.text(attribute)

    def check(world: Any) -> None:
        try:
            world.signals.identify(name)
        except InputError as error:
            raise node.error(str(error)) from None

    node.reading.checks.append(check)
    return name


def read_phase_reference(node: Node) -> tuple[str, str]:
    controller, phase = node.text("trafficSignalControllerRef"), node.text("phase")

    def check(world: Any) -> None:
        known = world.signals.controllers
        if controller not in known:
            raise node.error(f"no controller is called {quote(controller)}; {suggest(controller, known)}")
        if phase not in (names := [each.name for each in known[controller].phases]):
            raise node.error(f"no phase is called {quote(phase)}; {suggest(phase, names)}")

    node.reading.checks.append(check)
    return controller, phase


def read_controllers(section: Node | None) -> tuple[SignalController, ...]:
    found: dict[str, SignalController] = {}
    nodes = section.all("TrafficSignalController") if section else []
    for node in sorted(nodes, key=lambda each: bool(each.text("reference", ""))):
        delay, reference = node.number("delay", 0.0, least=0.0), node.text("reference", "")
        if reference and reference not in found:
            raise node.error(f"no earlier controller is called {quote(reference)}")
        phases = tuple(map(_phase, node.all("Phase")))
        if phases and not sum(phase.duration for phase in phases) > 0.0:
            raise node.error("its phases take no time")
        name = node.text("name")
        found[name] = SignalController(name, delay + (found[reference].delay if reference else 0.0), phases)
    return tuple(found.values())


def _phase(node: Node) -> Phase:
    endless = node.text("duration").strip().upper() == "INF"
    states = [
        (read_signal(each, "trafficSignalId"), each.read("state", as_state))
        for each in node.all("TrafficSignalState")
    ]
    return Phase(node.text("name"), 1e9 if endless else node.number("duration", least=0.0), tuple(states))


class Signals:
    """A signal that the file says nothing about shows what its junction's usual cycle gives it."""

    def __init__(self, road: RoadMap, controllers: Sequence[SignalController], left_handed: bool) -> None:
        self._road, self._left_handed = road, left_handed
        self.controllers = {each.name: each for each in controllers if each.phases}
        self._began = {each.name: each.delay for each in controllers}  # s, when its first phase did
        self.phases: dict[str, str] = {}  # the present one of each controller
        self._states: dict[str, str] = {}  # by OpenDRIVE id
        self.lights: dict[int, Light] = {}

    def identify(self, name: str) -> str:
        """The OpenDRIVE id. ScenarioRunner writes `id=ID`, or `pos=X,Y` for the light that stands there."""
        if name.startswith("pos=") and name.count(",") == 1:
            x, y = map(as_number, name.removeprefix("pos=").split(","))
            at = (x, -y if self._left_handed else y)
            near = [(math.dist(at, (each.x, each.y)), each.opendrive_id) for each in self._road.signals]
            if min(near, default=(math.inf,))[0] > NEAREST_SIGNAL:
                raise InputError(f"the map has no traffic light at {quote(name)}")
            return min(near)[1]
        if name.removeprefix("id=") not in self._ids:
            raise InputError(f"the map has no signal {quote(name)}; {suggest(name, sorted(self._ids))}")
        return name.removeprefix("id=")

    def state(self, name: str) -> str:
        wanted = self.identify(name)
        cycled = (self.lights.get(each.id) for each in self._road.signals if each.opendrive_id == wanted)
        colour = next(cycled, None)
        return self._states.get(wanted, "off" if colour is None else colour.name.lower())

    def set_state(self, name: str, state: str) -> None:
        self._states[self.identify(name)] = state

    def set_phase(self, controller: str, phase: str, time: float) -> None:
        phases = self.controllers[controller].phases
        index = [each.name for each in phases].index(phase)
        self._began[controller] = time - sum(each.duration for each in phases[:index])
        self.phases.pop(controller, None)
        self.cycle(time)

    def cycle(self, time: float) -> None:
        """A phase sets its signals as it begins, so an action's state holds until the next."""
        for name, controller in self.controllers.items():
            left = (time - self._began[name] + EQUAL) % sum(phase.duration for phase in controller.phases)
            for phase in controller.phases:
                if (left := left - phase.duration) < 0.0:
                    break
            if self.phases.get(name) != phase.name:
                self.phases[name] = phase.name
                for signal, state in phase.states:
                    self.set_state(signal, state)

    def show(self, usual: Mapping[int, Light]) -> dict[int, Light]:
        scripted = (each for each in self._road.signals if each.opendrive_id in self._states)
        self.lights = {**usual, **{each.id: COLOURS[self._states[each.opendrive_id]] for each in scripted}}
        return self.lights

    @functools.cached_property
    def _ids(self) -> set[str]:
        """Of all signals, also those that govern no lane of ours."""
        root = parse_xml(self._road.opendrive or "<OpenDRIVE/>")
        return {each.get("id", "") for each in root.iter("signal")}
