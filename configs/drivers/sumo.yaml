# SUMO's drivers. It needs the extra `sumo`.
_target_: epsilon.simulation.drivers.sumo.SumoDrivers
