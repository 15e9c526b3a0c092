# Everything as it is.
_target_: epsilon.perception.IdealPerception
