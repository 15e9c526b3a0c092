"""The lights of a network, and the right of way that remains between them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from epsilon.core.lane import Light
from epsilon.road.sumo.network import Link, Network

Head = tuple[str, int]  # a controller, and a place in its states

# Any other letter lets a car go: green, or a light that is off and leaves the junction's own rules in force.
_COLOURS = {
    "r": Light.RED,
    "R": Light.RED,
    "u": Light.RED,
    "y": Light.YELLOW,
    "Y": Light.YELLOW,
    "s": Light.DARK,
}


def colour_of(state: str, index: int) -> Light:
    return _COLOURS.get(state[index : index + 1], Light.GREEN)


class Heads:
    """SUMO gives each link a light. Those of one edge that always show the same are one head here."""

    def __init__(self, network: Network, links: Iterable[Link]) -> None:
        self._colours: dict[Head, tuple[Light, ...]] = {}
        self.of: dict[Link, Head] = {}
        alike: dict[object, Head] = {}
        for link in links:
            if link.light is not None:
                controller, index = link.light
                colours = tuple(colour_of(state, index) for state in network.states.get(controller, ()))
                head = self.of[link] = alike.setdefault((link.source.edge, controller, colours), link.light)
                self._colours[head] = colours

    def go_together(self, link: Link, other: Link) -> bool:
        """False if their lights are never green at once, so that they need no rule."""
        one, another = self.of.get(link), self.of.get(other)
        if one is None or another is None or one[0] != another[0]:
            return True
        return (Light.GREEN, Light.GREEN) in zip(self._colours[one], self._colours[another], strict=True)

    def phases(self) -> Mapping[Head, int]:
        """For scenarios that time the lights themselves: few of the programs' phases that serve all heads."""
        waiting: dict[str, list[Head]] = defaultdict(list)
        for head in self._colours:
            waiting[head[0]].append(head)
        phases: dict[Head, int] = {}
        for heads in waiting.values():
            turn = 0
            while heads:
                served = self._most_green(heads) or heads[:1]
                phases |= dict.fromkeys(served, turn)
                heads, turn = [head for head in heads if head not in served], turn + 1
        return phases

    def _most_green(self, heads: Sequence[Head]) -> list[Head]:
        count = len(self._colours[heads[0]])
        green = ([head for head in heads if self._colours[head][k] == Light.GREEN] for k in range(count))
        return max(green, key=len, default=[])
