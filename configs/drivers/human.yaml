# Each with traits and a will of its own, following by a model fitted to NGSIM.
_target_: epsilon.simulation.drivers.human.HumanDrivers
