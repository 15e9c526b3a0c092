# Alert and alike: the improved IDM, with MOBIL for lane changes.
_target_: epsilon.simulation.drivers.idm.IdmDrivers
