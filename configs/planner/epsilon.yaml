# The paper's planner.
_target_: epsilon.planning.planner.EpsilonPlanner
