# The careful and competent driver of UN Regulation 157. It keeps its lane, and only brakes.
_target_: epsilon.planning.baselines.R157Planner
