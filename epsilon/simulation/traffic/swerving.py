"""Moving aside within the lane, for something that stands in it or comes towards the driver."""

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.simulation.traffic.agents import Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.neighbours import PULL_OUT_ROOM, SQUEEZE

NOTICE = 4.0  # s before they would meet, at which a driver starts to move aside
OVERHANG = 0.15  # m by which its side may be over the edge of its lane, with the wheels still in it


@compiled
def wanted_swerve(settings: DriverSettings, agent: Agent, seen: Table[Neighbour], lane_width: float) -> float:
    """Metres to the left of its own line. It does not swerve for what leaves no room to get by."""
    edge = max(0.5 * (lane_width - agent.width) + OVERHANG, abs(agent.offset))
    least, greatest = -edge, edge
    for k in range(len(seen)):
        if seen[k].to_be_passed and _is_near(agent, seen[k]):
            touching = seen[k].reach + 0.5 * agent.width
            if seen[k].d < 0.0 and seen[k].d + touching + SQUEEZE < edge:
                least = max(least, min(seen[k].d + touching + settings.passing_margin, edge))
            elif seen[k].d > 0.0 and seen[k].d - touching - SQUEEZE > -edge:
                greatest = min(greatest, max(seen[k].d - touching - settings.passing_margin, -edge))
    wanted = clamp(agent.offset, least, greatest) if least <= greatest else 0.5 * (least + greatest)
    return wanted - agent.offset


@compiled
def _is_near(agent: Agent, neighbour: Neighbour) -> bool:
    reach = 2.0 * PULL_OUT_ROOM + NOTICE * (agent.speed - neighbour.speed) if neighbour.ahead else 0.0
    return neighbour.gap <= reach
