# IDM for speed and MOBIL for lane changes.
_target_: epsilon.planning.baselines.IdmMobilPlanner
