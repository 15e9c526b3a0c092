"""EPSILON as a driver in a CARLA world that somebody else runs."""

from carla_bridge.versions import require_client

require_client()

from carla_bridge.agent.epsilon_agent import EpsilonAgent  # noqa: E402 (it imports carla)

__all__ = ["EpsilonAgent"]
