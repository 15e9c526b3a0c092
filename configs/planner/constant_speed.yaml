# Keeps its lane and its starting speed, and heeds nothing.
_target_: epsilon.planning.baselines.ConstantSpeedPlanner
