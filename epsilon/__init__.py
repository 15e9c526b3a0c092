"""The EPSILON driving planner and a closed-loop test bench for it."""
