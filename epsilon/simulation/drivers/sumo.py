"""`drivers=sumo`: SUMO drives the traffic of our own scenarios, on a network that is built from the map."""

import contextlib
import hashlib
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from epsilon.cache import cache_folder
from epsilon.core.errors import InputError
from epsilon.core.lane import Light, Side
from epsilon.core.tracklets import Tracklet, Tracklets, is_vehicle
from epsilon.documents import replacing
from epsilon.road.graph import Chain
from epsilon.road.roadmap import RoadMap
from epsilon.road.sumo.writer import PlainNetwork
from epsilon.simulation.drivers.situation import Situation
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.sumo import session
from epsilon.simulation.sumo.bodies import front_of, halfway, moved, read_body
from epsilon.simulation.sumo.guests import Guests
from epsilon.simulation.traffic.agents import Agent

ROUTE_LENGTH = 6000.0  # m
REROUTE_STEPS = 10
# SUMO's parameters at aggressiveness 1, 2 and 3. The level's headway is its `tau`.
BY_LEVEL = {
    "laneChangeModel.lcAssertive": (1.0, 1.5, 2.0),
    "laneChangeModel.lcCooperative": (1.0, 0.6, 0.2),
    "laneChangeModel.lcCooperativeSpeed": (1.0, 0.6, 0.2),
}
STATES = {Light.RED: "r", Light.YELLOW: "y", Light.DARK: "s"}
NETCONVERT = (
    *("--offset.disable-normalization", "--no-turnarounds", "--junctions.endpoint-shape", "--no-warnings"),
    *("--xml-validation", "never", "--geometry.min-radius.fix.railways", "false"),
)


class SumoDrivers:
    def __init__(self, road: RoadMap, traffic: TrafficSettings, seed: int) -> None:
        self._network, self._graph, self._level = PlainNetwork(road), road.graph, traffic.aggressiveness
        options = {"net-file": _built(self._network, road.traffic_side), "seed": seed % 2**31}
        self._sumo = sumo = session.start(
            session.COUPLED | options | {"lanechange.duration": session.LANE_CHANGE}
        )
        self._guests, self._rng = Guests(sumo, road.graph), np.random.default_rng(seed)
        self._routes: dict[int, list[str]] = {}  # of the vehicles that SUMO knows, by id
        self._ahead: dict[int, Tracklet] | None = None  # its drivers one tick from now, if it has stepped
        self._steps = 0
        ways = {
            tuple("{}_{}".format(*self._network.places[k]) for k in (each.source, each.target)): each
            for each in self._network.connections
        }
        self._links = {
            light: [ways[links[0][:2]] for links in sumo.trafficlight.getControlledLinks(light)]
            for light in sumo.trafficlight.getIDList()
        }

    def drive(self, situation: Situation) -> Tracklets:
        everybody = {body.id: body for body in situation.road_users.rows()}
        own = {k: everybody[k] for k in situation.id.tolist()}
        if (ahead := self._ahead) is not None:
            self._ahead = None
            return Tracklets.of(ahead.get(k) or moved(body, 0.5 * session.STEP) for k, body in own.items())
        self._show(situation.lights)
        newcomers = self._place(situation, everybody, own)
        self._sumo.simulationStep()
        self._steps += 1
        present, vehicle = set(self._sumo.vehicle.getIDList()), self._sumo.vehicle
        for k in newcomers:
            vehicle.setPreviousSpeed(str(k), own[k].speed, 0.0)
        self._ahead = {
            k: moved(body, session.STEP) if k in newcomers else read_body(vehicle, str(k), body)
            for k, body in own.items()
            if str(k) in present
        }
        return halfway(own, self._ahead)

    def close(self) -> None:
        session.stop()

    def _show(self, lights: dict[int, Light]) -> None:
        for name, links in self._links.items():
            colours = (
                lights.get(each.line.signal, Light.DARK)
                if each.line and each.line.signal is not None
                else Light.GREEN
                for each in links
            )
            state = (
                STATES.get(colour, "g" if each.yields else "G")
                for colour, each in zip(colours, links, strict=True)
            )
            self._sumo.trafficlight.setRedYellowGreenState(name, "".join(state))

    def _place(
        self, situation: Situation, everybody: dict[int, Tracklet], own: dict[int, Tracklet]
    ) -> set[int]:
        """Tell SUMO who has come, gone and moved. Returns the ids of its own new drivers."""
        fleet, vehicle, newcomers = situation.fleet, self._sumo.vehicle, set()
        for gone in sorted(self._routes.keys() - everybody.keys()):
            del self._routes[gone]
            with contextlib.suppress(self._sumo.TraCIException):  # it has arrived
                vehicle.remove(str(gone))
        for row, (k, body) in enumerate(everybody.items()):
            journey, body = fleet.journeys[row], moved(body, session.STEP)
            with_traffic = journey is None or journey.router is fleet.router
            if (
                k not in self._routes
                and is_vehicle(body.kind)
                and with_traffic
                and (lanes := situation.lanes_of(row))
            ):
                self._add(body, lanes, bool(journey and journey.roams))
                if k in own and k in self._routes:
                    self._set_up(str(k), fleet.agents[row])
                    vehicle.moveToXY(str(k), "", -1, *front_of(body), 1)
                    newcomers.add(k)
            if k not in own:
                if k in self._routes:
                    if self._steps % REROUTE_STEPS == REROUTE_STEPS - 1:
                        self._reroute(k, situation.lanes_of(row))
                    self._guests.drive(str(k), body)
                self._guests.occupy(f"guest_{k}", body, k in self._routes)
        self._guests.finish()
        return newcomers

    def _route(self, lanes: Chain, roams: bool) -> list[str]:
        """Along the lanes and far beyond.

        From one that ends it goes on beside that, so the driver must merge.
        """
        graph, places, chain = (
            self._graph,
            self._network.places,
            [*self._graph.chain(lanes[0], 0.0, 0.1)[:-1], *lanes],
        )
        while (
            chain[0] not in places
            and len(chain) > 1
            and (before := graph.predecessors(chain[0]))
            and graph[chain[0]].junction
        ):
            chain.insert(0, before[0])
        length = 0.0
        while length < ROUTE_LENGTH and (
            options := next(filter(None, map(graph.successors, graph.abreast(chain[-1]))), None)
        ):
            straightest = min(options, key=lambda option: abs(graph.turn(option)))
            chain.append(options[self._rng.integers(len(options))] if roams else straightest)
            length += graph[chain[-1]].length
        edges = [
            next((places[each][0] for each in graph.abreast(lane) if each in places), None) for lane in chain
        ]
        return [edge for k, edge in enumerate(edges) if edge and edge not in edges[max(k - 1, 0) : k]]

    def _add(self, body: Tracklet, lanes: Chain, roams: bool) -> None:
        if route := self._route(lanes, roams):
            name, self._routes[body.id] = str(body.id), route
            self._sumo.route.add(name, route)
            self._sumo.vehicle.add(name, name)
            self._sumo.vehicle.setLength(name, body.length)
            self._sumo.vehicle.setWidth(name, body.width)

    def _reroute(self, actor: int, lanes: Chain) -> None:
        """SUMO's drivers give way only to a vehicle whose route leads through the junction."""
        vehicle, route = self._sumo.vehicle, self._route(lanes, roams=False)
        if (edge := vehicle.getRoadID(str(actor))) in route:
            with contextlib.suppress(self._sumo.TraCIException):
                vehicle.setRoute(str(actor), route[route.index(edge) :])

    def _set_up(self, name: str, agent: Agent) -> None:
        vehicle = self._sumo.vehicle
        vehicle.setMaxSpeed(name, max(agent.preferred_speed, 0.01))
        vehicle.setSpeedFactor(name, min(agent.pace, 3.0))
        vehicle.setTau(name, agent.headway)
        vehicle.setImpatience(name, 0.25 * (self._level - 1.0))
        for key, values in BY_LEVEL.items():
            vehicle.setParameter(name, key, str(np.interp(self._level, (1, 2, 3), values)))
        for key in () if agent.changes_lanes else ("lcSpeedGain", "lcKeepRight"):
            vehicle.setParameter(name, f"laneChangeModel.{key}", "0")


def _built(network: PlainNetwork, traffic_side: Side) -> Path:
    """The network's file, which is kept between runs."""
    version, files = session.library().getVersion()[1], network.files()
    options = [*NETCONVERT, *["--lefthand"] * (traffic_side == Side.LEFT)]
    name = hashlib.sha256(repr((files, options, version)).encode()).hexdigest()[:16]
    if not (built := cache_folder("sumo") / f"{name}.net.xml").is_file():
        import sumo

        with tempfile.TemporaryDirectory() as folder:
            for option, content in files.items():
                Path(folder, option).write_bytes(content)
                options += [f"--{option}", option]
            command = [str(Path(sumo.SUMO_HOME, "bin", "netconvert")), *options, "-o", "built"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode:
                raise InputError(f"SUMO cannot build a network of this map: {done.stderr[:300]}")
            with replacing(built) as stream:
                stream.write(Path(folder, "built").read_bytes())
    return built
