"""Moving aside within the lane, for something that stands in it or comes towards the driver."""

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.simulation.traffic.agents import EGO_ROW, Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.neighbours import PULL_OUT_ROOM, SAME_WAY, SQUEEZE, has_waited_for

NOTICE = 4.0  # s before they would meet, at which a driver starts to move aside
OVERHANG = 0.15  # m by which its side may be over the edge of its lane, with the wheels still in it


@compiled
def wanted_swerve(
    settings: DriverSettings, agents: Table[Agent], agent: Agent, seen: Table[Neighbour], lane_width: float
) -> float:
    """Metres to the left of its own line. It does not swerve for what leaves no room to get by."""
    edge = max(0.5 * (lane_width - agent.width) + OVERHANG, abs(agent.offset))
    least, greatest = -edge, edge
    for k in range(len(seen)):
        if _is_to_be_passed(settings, agent, agents[seen[k].row], seen[k]):
            touching = seen[k].reach + 0.5 * agent.width
            if seen[k].d < 0.0 and seen[k].d + touching + SQUEEZE < edge:
                least = max(least, min(seen[k].d + touching + settings.passing_margin, edge))
            elif seen[k].d > 0.0 and seen[k].d - touching - SQUEEZE > -edge:
                greatest = min(greatest, max(seen[k].d - touching - settings.passing_margin, -edge))
    wanted = clamp(agent.offset, least, greatest) if least <= greatest else 0.5 * (least + greatest)
    return wanted - agent.offset


@inlined
def _is_to_be_passed(settings: DriverSettings, agent: Agent, other: Agent, neighbour: Neighbour) -> bool:
    reach = 2.0 * PULL_OUT_ROOM + NOTICE * (agent.speed - neighbour.speed) if neighbour.ahead else 0.0
    if neighbour.gap > reach or other.kind == ActorKind.PEDESTRIAN:
        return False
    if neighbour.row == EGO_ROW:
        stays_put = neighbour.stands and neighbour.alignment < SAME_WAY
        return stays_put or neighbour.alignment < -SAME_WAY or has_waited_for(settings, agent, neighbour)
    return not other.drives or (neighbour.alignment < -SAME_WAY and other.offset != 0.0)
