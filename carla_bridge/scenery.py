"""The parked vehicles that are baked into a town. They are no actors, so no snapshot shows them."""

from typing import Any

import carla

LABELS = ("Car", "Truck", "Bus", "Motorcycle", "Bicycle")
MESH_NAMES = ("_SM_", "_Inst_")  # the server also lists the actors that were there when a tile loaded


def baked_vehicles(world: Any) -> list[Any]:
    """Each is a `carla.EnvironmentObject`, whose box is in the world's frame."""
    things = (world.get_environment_objects(getattr(carla.CityObjectLabel, label)) for label in LABELS)
    return [thing for some in things for thing in some if any(part in thing.name for part in MESH_NAMES)]
