# PDM-Closed, the winner of the nuPlan challenge: 15 IDM proposals in its lane, rolled out and scored.
_target_: epsilon.planning.baselines.PdmClosedPlanner
