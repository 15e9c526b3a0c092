"""From an action's element to its reader."""

import dataclasses
from collections.abc import Callable, Mapping

from epsilon.formats.openscenario.actions import controllers, general, lateral, longitudinal, routing
from epsilon.formats.openscenario.actions.action import Action
from epsilon.formats.openscenario.actions.speed_profile import read_speed_profile
from epsilon.formats.openscenario.actions.synchronize import read_synchronize
from epsilon.formats.openscenario.document.node import Node

Reader = Callable[[Node], Action]


def _one_of(readers: Mapping[str, Reader]) -> Reader:
    def read(parent: Node) -> Action:
        node = parent.child(*readers)
        action = readers[node.tag](node)
        return dataclasses.replace(action, origin=action.origin or node.origin)

    return read


read_private = _one_of(
    {
        "LongitudinalAction": _one_of(
            {
                "SpeedAction": longitudinal.read_speed,
                "SpeedProfileAction": read_speed_profile,
                "LongitudinalDistanceAction": longitudinal.read_longitudinal_distance,
            }
        ),
        "LateralAction": _one_of(
            {
                "LaneChangeAction": lateral.read_lane_change,
                "LaneOffsetAction": lateral.read_lane_offset,
                "LateralDistanceAction": lateral.read_lateral_distance,
            }
        ),
        "RoutingAction": _one_of(
            {
                "AssignRouteAction": routing.read_assign_route,
                "AcquirePositionAction": routing.read_acquire_position,
                "RandomRouteAction": routing.read_random_route,
                "FollowTrajectoryAction": routing.read_follow_trajectory,
            }
        ),
        "TeleportAction": routing.read_teleport,
        "SynchronizeAction": read_synchronize,
        "ControllerAction": controllers.read_controller_action,
        "ActivateControllerAction": controllers.read_activate,
        "AppearanceAction": general.read_appearance,
        "VisibilityAction": general.read_visibility,
        "TrailerAction": general.read_trailer_action,
    }
)
_read_global = _one_of(
    {
        "EnvironmentAction": general.read_environment,
        "EntityAction": general.read_entity_action,
        "ParameterAction": general.read_value_action,
        "VariableAction": general.read_value_action,
        "InfrastructureAction": general.read_infrastructure,
        "SetMonitorAction": general.read_monitor,
    }
)


def read_global(node: Node) -> Action:
    return dataclasses.replace(_read_global(node), private=False)
