# Repeats the recorded driver whose place the ego took. Only for recordings.
_target_: epsilon.planning.baselines.human.HumanPlanner
