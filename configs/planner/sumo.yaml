# In a .sumocfg scenario, SUMO's own driver keeps the car: the reference for the planners.
_target_: epsilon.planning.baselines.sumo.SumoDriver
