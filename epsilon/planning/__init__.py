"""From an observation to a trajectory: intention, behaviour and motion."""
