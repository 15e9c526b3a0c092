"""A server that speaks CARLA's protocol to the unmodified client, for tests and dry runs.

It shares no model with the rest of the project, and works in CARLA's frame: x forward, y to the right.
"""

from carla_bridge.standin.process import StandIn, launch

__all__ = ["StandIn", "launch"]
