"""Where each driver goes: its itinerary, renewed as it drives and when it changes lanes."""

import functools
from dataclasses import dataclass

import numpy as np

from epsilon.core.lane import Lane
from epsilon.road.graph import Chain, LaneGraph
from epsilon.simulation.topology import place_on
from epsilon.simulation.traffic.itinerary import Itinerary

BEHIND = 80  # m of a driver's own line in its view
AHEAD = 320  # m
ITINERARIES_KEPT = 128
STRAIGHT_ON = 2.0  # how much likelier the straightest branch is than any other


@dataclass
class Journey:
    itinerary: Itinerary
    base: int  # m along the itinerary at which the driver's view begins
    roams: bool
    router: "Router"  # that planned it


class Router:
    def __init__(self, graph: LaneGraph, rng: np.random.Generator) -> None:
        self.graph, self._rng = graph, rng
        self.itinerary = functools.lru_cache(ITINERARIES_KEPT)(functools.partial(Itinerary, graph))

    @functools.cached_property
    def against_the_traffic(self) -> "Router":
        """For a wrong-way driver: the same lanes, each the other way round, and with no rules."""
        graph = self.graph
        lanes = (
            Lane(
                lane.id,
                lane.centre[::-1],
                lane.width[::-1],
                left=lane.right,
                right=lane.left,
                successors=graph.predecessors(lane.id),
                speed_limit=lane.speed_limit,
            )
            for lane in graph
        )
        return Router(LaneGraph(lanes), self._rng)

    def plan(self, lanes: Chain, s: float, roams: bool, came_from: Chain = ()) -> tuple[Journey, float]:
        """From `s` metres along `lanes[0]`, keeping to `lanes`. Also gives that place along the itinerary."""
        graph = self.graph
        chain = list(graph.chain(lanes[0], 0.0, BEHIND - s, prefer=came_from))
        first, ahead = len(chain) - 1, graph[lanes[0]].length - s
        while ahead < AHEAD and (options := graph.successors(chain[-1])):
            step = len(chain) - first
            chain.append(lanes[step] if step < len(lanes) else self._branch(options, roams))
            ahead += graph[chain[-1]].length
        itinerary = self.itinerary(tuple(chain))
        along = itinerary.starts[first] + s
        return Journey(itinerary, max(int(along) - BEHIND, 0), roams, self), along

    def renew(self, journey: Journey, along: float) -> tuple[Journey, float]:
        index, s = place_on(journey.itinerary.path, along)
        chain = journey.itinerary.chain
        return self.plan(chain[index:], s, journey.roams, chain[:index])

    def beside(self, journey: Journey, along: float, side: int) -> tuple[Journey, float] | None:
        """The journey from the next lane, if there is one."""
        index, s = place_on(journey.itinerary.path, along)
        own = journey.itinerary.chain[index]
        lane = self.graph.neighbour(own, side)
        if lane is None:
            return None
        return self.plan((lane,), s * self.graph[lane].length / self.graph[own].length, journey.roams)

    def _branch(self, options: list[int], roams: bool) -> int:
        if len(options) == 1:
            return options[0]
        options = sorted(options, key=lambda option: abs(self.graph.turn(option)))
        if not roams:
            return options[0]
        return options[max(int(self._rng.uniform(1.0 - STRAIGHT_ON, len(options))), 0)]
