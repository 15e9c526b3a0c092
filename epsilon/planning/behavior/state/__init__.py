"""The vehicles' states in a rollout, and their places in the Frenet frame of the ego's lane."""
